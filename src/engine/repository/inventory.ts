import { lstatSync, realpathSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { describeError, errorCode, UserError } from '../../contract/errors';
import type { Repository } from '../../contract/repository';
import { compareText } from '../../formats/text';
import type { Bucket, Cache } from '../cache/cache';
import { digestOfValue } from '../platform/digest';
import { cacheFolder, isInside, toPosix } from '../platform/locations';
import { pacer } from '../platform/pacer';
import { redact } from '../redaction';
import type { Config } from './config';
import { examine, DiskFile, resolveInside, SOURCE_MAX_BYTES, type FileFacts } from './file';
import type { Git } from './git';
import { isSettled, Observations, statFacts, statSignature, utcDay } from './observations';
import { UserFiles } from './outside';
import { ignoreRules, walkFiles } from './walk';

/** Installed dependencies and our own output are never the repository's content, ignored or not. */
const NEVER_LISTED = /(^|\/)(\.git|\.hg|\.svn|node_modules|site-packages|__pycache__|\.codegenie\/context)(\/|$)/;

export function resolveRoot(directory: string): string {
  try {
    const root = realpathSync.native(directory);
    if (!statSync(root).isDirectory()) throw new Error('it is a file, not a directory');
    return root;
  } catch (error) {
    throw new UserError(`${directory}: ${describeError(error)}`);
  }
}

/** The one list of files that serves every probe of a gather. */
export class Inventory implements Repository {
  readonly warnings: string[] = [];
  readonly outside: UserFiles;
  readonly today = utcDay();
  private readonly byPath = new Map<string, DiskFile>();
  private readonly folderIsReal = new Map<string, boolean>();
  private readonly substitutes = new Map<string, string | null>();
  private readonly known: Bucket;
  readonly isExcluded: (path: string) => boolean;
  files: readonly DiskFile[] = [];
  commit: string | null = null;
  /** A digest of what git listed, and of the commit. */
  gitAnswers = '';

  private constructor(
    readonly root: string,
    readonly config: Config,
    readonly git: Git | null,
    cache: Cache,
    readonly observations: Observations,
  ) {
    this.outside = new UserFiles(observations);
    this.known = cache.bucket([root, 'files'], 'facts');
    const cacheInside = isInside(root, cacheFolder()) ? [`/${toPosix(path.relative(root, cacheFolder()))}/`] : [];
    const patterns = [...config.exclude.map((pattern) => pattern.replace(/^\.\//, '/')), ...cacheInside];
    const excluded = ignoreRules(patterns);
    this.isExcluded = (relative) => NEVER_LISTED.test(relative) || (patterns.length > 0 && excluded.ignores(relative));
  }

  static async list(
    root: string,
    config: Config,
    git: Git | null,
    cache: Cache,
    observations: Observations,
    signal?: AbortSignal,
  ) {
    const repository = new Inventory(root, config, git, cache, observations);
    const [listed, commit] = await Promise.all([git?.listFiles(), git?.head()]);
    // A folder that its enclosing repository ignores lists as empty.
    const paths = listed?.length ? listed : repository.walk('');
    const pause = pacer(signal);
    for (const relative of paths) {
      repository.add(relative);
      await pause();
    }
    repository.commit = commit ?? null;
    repository.gitAnswers = digestOfValue(listed, commit);
    repository.files = [...repository.byPath.values()].sort((a, b) => compareText(a.path, b.path));
    if (listed?.length) repository.warnOfUnreadIgnoreFiles();
    repository.warnings.sort();
    return repository;
  }

  /** The same repository with this one file in it. */
  narrowedTo(file: DiskFile, cache: Cache): Inventory {
    const narrow = new Inventory(this.root, this.config, null, cache, new Observations());
    narrow.byPath.set(file.path, file);
    narrow.files = [file];
    return narrow;
  }

  /** The same repository with these versions of some of its files. */
  holding(files: readonly DiskFile[], cache: Cache): Inventory {
    const edited = new Inventory(this.root, this.config, null, cache, new Observations());
    edited.files = this.files.map((each) => files.find(({ path }) => path === each.path) ?? each);
    for (const each of edited.files) edited.byPath.set(each.path, each);
    return edited;
  }

  get name(): string {
    return path.basename(this.root);
  }

  get(relative: string): DiskFile | undefined {
    return this.byPath.get(relative);
  }

  open(relative: string, maxBytes = SOURCE_MAX_BYTES): DiskFile | undefined {
    try {
      const substitute = this.substitutes.get(path.posix.normalize(relative));
      if (substitute === null) return undefined;
      if (substitute) return this.describe(relative, substitute, lstatSync(substitute), maxBytes, null);
      const unresolved = path.join(this.root, relative);
      if (!this.observations.look(unresolved)) return undefined;
      const location = resolveInside(this.root, relative);
      const stats = lstatSync(location);
      const linkTarget = location === unresolved ? null : toPosix(path.relative(this.root, location));
      return stats.isFile() ? this.describe(relative, location, stats, maxBytes, linkTarget) : undefined;
    } catch {
      return undefined;
    }
  }

  /** From now on each path reads as the file at that location, or as absent for null. Shows an earlier commit. */
  substitute(locations: ReadonlyMap<string, string | null>): void {
    for (const [relative, location] of locations) {
      this.substitutes.set(relative, location);
      const file = this.open(relative);
      if (file) this.byPath.set(relative, file);
      else this.byPath.delete(relative);
    }
    this.files = [...this.byPath.values()].sort((a, b) => compareText(a.path, b.path));
  }

  /** What `echo > .gitignore` writes in Windows PowerShell. */
  private warnOfUnreadIgnoreFiles(): void {
    for (const file of this.files.filter(({ path }) => path === '.gitignore' || path.endsWith('/.gitignore'))) {
      if (file.kind === 'text' && !file.changedSinceListed() && file.bytes(4).includes(0))
        this.warnings.push(`${file.path}: git cannot read UTF-16, so what it names is not ignored; save it as UTF-8`);
    }
  }

  private walk(start: string): string[] {
    return walkFiles(this.root, start, this.isExcluded, this.warnings, this.observations);
  }

  private add(relative: string): void {
    if (this.isExcluded(relative)) return;
    const location = path.join(this.root, relative);
    try {
      // git still lists a tracked file whose folder has since become a link.
      if (!this.isRealFolder(path.dirname(location))) {
        this.observations.look(location);
        return;
      }
      const stats = lstatSync(location);
      if (stats.isDirectory()) {
        // A submodule or a nested clone.
        for (const nested of this.walk(relative.replace(/\/?$/, '/'))) this.add(nested);
        return;
      }
      const file = stats.isFile()
        ? this.describe(relative, location, stats, SOURCE_MAX_BYTES, null)
        : this.open(relative);
      if (file) this.byPath.set(relative, file);
    } catch (error) {
      this.observations.look(location);
      // A tracked file may simply have been deleted; a name that is not UTF-8 cannot be opened.
      if (relative.includes('\ufffd')) this.warnings.push(`${relative}: not read, its name is not valid UTF-8`);
      else if (errorCode(error) !== 'ENOENT') this.warnings.push(`${relative}: not read, ${describeError(error)}`);
    }
  }

  private isRealFolder(folder: string): boolean {
    const isReal = this.folderIsReal.get(folder) ?? isInside(this.root, realpathSync.native(folder));
    this.folderIsReal.set(folder, isReal);
    return isReal;
  }

  private describe(relative: string, location: string, stats: Stats, maxBytes: number, linkTarget: string | null) {
    const signature = statSignature(stats);
    let facts = stats.size <= maxBytes ? (this.known.get(relative, signature) as FileFacts | undefined) : undefined;
    if (!facts) {
      const isWorthKeeping = isSettled(stats);
      facts = examine(location, stats.size, maxBytes);
      if (isWorthKeeping && facts.kind !== 'refused') this.known.set(relative, signature, redact(facts));
    }
    return new DiskFile(relative, location, statFacts(stats), facts, linkTarget);
  }
}
