// What an image holds at a path. `absent` is proof: the base is known to lack it, and no step could have supplied it.
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import { hasWildcard, Wildcard } from '../../../formats/text/wildcards';
import type { Answer, Base } from '../../base/base';
import type { Supply } from '../../base/packages';
import { sitesIn, type Files, type Site } from '../../files';
import { isGitIgnored } from '../../git-ignored';
import { absoluteIn, isWithin, relativeTo, spellingsOf, USUAL_PATH } from './paths';
import {
  isUnresolved,
  newestFirst,
  type Artifact,
  type BuildContext,
  type Change,
  type Copy,
  type Snapshot,
} from './snapshot';

const MOST_STEPS = 20_000;
const MOST_DEPTH = 12;

/** Programs that come from a system's packages, and not from a language's tools or a folder of source. */
const SYSTEM_PROGRAM =
  /^((ba|a|da|z)?sh|env|curl|wget|nc|netcat|apt(-get)?|apk|yum|(micro)?dnf|git|ps|pgrep|gosu|su-exec|sudo|tini|dumb-init|envsubst|psql|pg_isready|mysql(admin)?|redis-cli|(user|group)add|add(user|group)|sleep|cat|ls|test|kill|grep)$/;
const SYSTEM_DATA = /^\/(etc|tmp|usr\/share\/zoneinfo|(usr\/)?lib(64)?\/(ld|libc)[.-])/;
const SETTLES_DOUBT = new Set<Change['kind']>(['copy', 'inline', 'artifact', 'packages']);
const ARCHIVE = /\.(tar(\.\w+)?|t[gbx]z2?)$/;

interface Arrival {
  /** The COPY that last brought it. */
  copiedAt: Site | undefined;
  /** A later step may have changed it. */
  isAltered: boolean;
}

export type Found =
  | { kind: 'absent' | 'unknown' }
  /** The base or one of its packages supplies it. */
  | { kind: 'system' }
  /** `text` is undefined for a binary; `source` is null for a heredoc. */
  | ({ kind: 'file'; source: string | null; text: string | undefined; locate: (span: Site['span']) => Site } & Arrival)
  | ({ kind: 'artifact'; artifact: Artifact } & Arrival);

const ABSENT: Found = { kind: 'absent' };
const UNKNOWN: Found = { kind: 'unknown' };

/** What a base, and a package of its system, have to say about the thing that is sought. */
export interface Sought {
  inBase: (base: Base, path: string) => Answer;
  inPackage: (supplied: Supply, path: string) => boolean;
}

const isSystemFile = (path: string) => SYSTEM_PROGRAM.test(nameOf(path)) || SYSTEM_DATA.test(path);

const isAt = (place: string, path: string) => spellingsOf(path).some((spelling) => isWithin(place, spelling));

class Search {
  private steps = 0;

  constructor(
    private readonly files: Files,
    private readonly sought: Sought,
  ) {}

  in(snapshot: Snapshot, path: string, depth = 0): Found {
    if (depth > MOST_DEPTH || isUnresolved(path)) return UNKNOWN;
    let isInDoubt = false;
    let isAltered = false;
    for (const change of newestFirst(snapshot)) {
      if (++this.steps > MOST_STEPS) return UNKNOWN;
      // Once there is doubt, only a step that brings a known file or package can settle it.
      if (isAltered && !SETTLES_DOUBT.has(change.kind)) continue;
      const found = this.after(change, path, depth);
      if (found.kind === 'file' || found.kind === 'artifact')
        return { ...found, isAltered: found.isAltered || isAltered };
      if (found.kind === 'system') return found;
      if (found.kind === 'unknown') isInDoubt = true;
      if (found.kind === 'unknown' && change.kind !== 'tooling' && change.kind !== 'packages') isAltered = true;
    }
    const answer = snapshot.base ? this.sought.inBase(snapshot.base, path) : null;
    if (answer) return { kind: 'system' };
    return answer === null || isInDoubt ? UNKNOWN : ABSENT;
  }

  /** What one change by itself puts at the path. */
  private after(change: Change, path: string, depth: number): Found {
    switch (change.kind) {
      case 'opaque':
        return UNKNOWN;
      case 'tooling':
        return isSystemFile(path) && !change.argv.some((word) => word.includes(nameOf(path))) ? ABSENT : UNKNOWN;
      case 'write':
        return isAt(change.path, path) || isWithin(path, change.path) || isUnresolved(change.path) ? UNKNOWN : ABSENT;
      case 'folder':
        return isWithin(path, change.path) ? { kind: 'system' } : ABSENT;
      case 'packages':
        return this.amongPackages(change, path);
      case 'inline': {
        const { text, locate, site } = change;
        return isAt(change.path, path)
          ? { kind: 'file', source: null, text, locate, copiedAt: site, isAltered: false }
          : ABSENT;
      }
      case 'artifact': {
        const { artifact } = change;
        const isIt = artifact.isInFolder ? folderOf(path) === artifact.path : isAt(artifact.path, path);
        const isBuilt = artifact.kind === 'binary' && artifact.isInFolder && /\.\w+$/.test(path) ? false : isIt;
        return isBuilt && !isSystemFile(path)
          ? { kind: 'artifact', artifact, copiedAt: undefined, isAltered: false }
          : ABSENT;
      }
      case 'copy':
        return surest(spellingsOf(path).map((spelling) => this.copied(change, spelling, depth)));
      default:
        return ABSENT;
    }
  }

  private amongPackages({ supplied }: Extract<Change, { kind: 'packages' }>, path: string): Found {
    if (supplied.some((each) => each && this.sought.inPackage(each, path))) return { kind: 'system' };
    // Only the programs that Codegenie watches for are listed for a package.
    return supplied.every(Boolean) && isSystemFile(path) ? ABSENT : UNKNOWN;
  }

  private copied(copy: Copy & { site: Site }, path: string, depth: number): Found {
    const { origin, destination, site } = copy;
    if (isUnresolved(destination)) return UNKNOWN;
    if (path !== destination && isWithin(path, destination)) return { kind: 'system' };
    const inside = relativeTo(destination, path);
    if (inside === undefined) return ABSENT;
    if (origin.kind === 'elsewhere' || copy.parents || copy.unresolved.length > 0) return UNKNOWN;
    const from = (source: string): Found =>
      origin.kind === 'context'
        ? this.inContext(origin.context, source, path)
        : this.in(origin.snapshot, joinPath('/', source), depth + 1);
    const found = surest(copy.sources.flatMap((source) => this.ofSource(copy, source, inside, from)));
    if (found.kind !== 'file' && found.kind !== 'artifact') return found;
    return { ...found, copiedAt: copy.isInstruction ? site : found.copiedAt };
  }

  /** A source is a file that keeps its name or takes the destination's, or a folder whose contents are copied. */
  private ofSource(copy: Copy, source: string, inside: string, from: (source: string) => Found): Found[] {
    if (isUnresolved(source) || (copy.unpacks && ARCHIVE.test(source))) return [UNKNOWN];
    const name = nameOf(source);
    if (hasWildcard(source)) {
      const isNamed = new Wildcard(name, { setNegators: '^', globstar: 'none' }).matches(inside);
      const named = isNamed && !hasWildcard(folderOf(source)) ? from(joinPath(folderOf(source), inside)) : ABSENT;
      const areFiles = /\.\w+\*?$/.test(name);
      return [named, areFiles && !isNamed && inside !== '' ? ABSENT : UNKNOWN];
    }
    // The build fails unless its source is there, so that much is sure to arrive.
    const itself = () => orUnknown(from(source));
    if (inside === '') return [copy.into_folder ? UNKNOWN : itself()];
    if (this.isFile(copy, source, from)) return inside === name ? [itself()] : [];
    return [from(joinPath(source, inside)), ...(inside === name ? [itself()] : [])];
  }

  private isFile(copy: Copy, source: string, from: (source: string) => Found): boolean {
    if (copy.programs.includes(nameOf(source)) && copy.into_folder && !/\/$/.test(source)) {
      const isFolder =
        copy.origin.kind === 'context' && this.files.kindOf(joinPath(copy.origin.context.folder, source)) === 'folder';
      if (!isFolder) return true;
    }
    if (/\.(jar|war|sh|json|ya?ml|toml|conf|crt|pem|js|py|txt|zip)$/.test(source)) return true;
    const found = from(source);
    return (
      found.kind === 'file' ||
      (found.kind === 'artifact' && found.artifact.kind === 'binary' && !found.artifact.isInFolder)
    );
  }

  private inContext({ folder, isIgnored }: BuildContext, source: string, sought: string): Found {
    const path = joinPath(folder, source);
    const kind = this.files.kindOf(path);
    if (kind === 'file' && !isIgnored(source)) {
      const text = this.files.text(path);
      const locate = (span: Site['span']) => sitesIn(path, text ?? '')(span);
      return { kind: 'file', source: path, text, locate, copiedAt: undefined, isAltered: false };
    }
    // Anything else may be built on the host before the image is.
    return kind === 'absent' && isSystemFile(sought) && !isGitIgnored(this.files, path) ? ABSENT : UNKNOWN;
  }
}

const orUnknown = (found: Found): Found => (found.kind === 'absent' ? UNKNOWN : found);

const SURENESS: Found['kind'][] = ['file', 'artifact', 'system', 'unknown', 'absent'];

const surest = (all: Found[]): Found =>
  all.reduce((best, next) => (SURENESS.indexOf(next.kind) < SURENESS.indexOf(best.kind) ? next : best), ABSENT);

export const find = (files: Files, snapshot: Snapshot, path: string, sought: Sought): Found =>
  new Search(files, sought).in(snapshot, path);

const PROGRAM: Sought = {
  inBase: (base, path) => base.hasProgram(path),
  inPackage: ({ programs }, path) => programs.includes(nameOf(path)) && /\/s?bin$/.test(folderOf(path)),
};

/** A file by its path, which may be relative to the working folder. */
export function findFile(files: Files, snapshot: Snapshot, written: string): Found {
  const path = absoluteIn(snapshot.workdir, written);
  return path === null ? UNKNOWN : find(files, snapshot, path, PROGRAM);
}

/** A program as a shell or the engine would find it: by its path, or by its name on the PATH. */
export function findProgram(files: Files, snapshot: Snapshot, name: string): Found {
  if (name.includes('/')) return findFile(files, snapshot, name);
  const { base, env } = snapshot;
  const folders = (env.get('PATH') ?? USUAL_PATH).split(':');
  const added: Sought = { ...PROGRAM, inBase: (each, path) => each.hasProgram(path) ?? each.hasProgram(name) };
  const candidates = folders.map((folder) => absoluteIn(snapshot.workdir, joinPath(folder, name)));
  let found = ABSENT;
  for (const path of candidates) {
    found = surest([found, path === null ? UNKNOWN : find(files, snapshot, path, added)]);
    if (found.kind !== 'absent' && found.kind !== 'unknown') return found;
  }
  return base?.hasProgram(name) ? { kind: 'system' } : found;
}
