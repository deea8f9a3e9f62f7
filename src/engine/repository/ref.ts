import path from 'node:path';
import { UserError } from '../../contract/errors';
import type { Executable } from '../../contract/tools';
import { withoutLocalPaths } from '../platform/locations';
import { runTool } from '../tools/runner';
import { MEGABYTE } from './file';

const TIMEOUT_MS = 120_000;
/** Well within what the runner takes from one program. A larger file is beyond every probe's limit. */
const BATCH_BYTES = 32 * MEGABYTE;
const SUBMODULE_MODE = '160000';
const LINK_MODE = '120000';

function kindOfMode(mode: string | undefined) {
  if (mode === SUBMODULE_MODE) return 'submodule';
  return mode === LINK_MODE ? 'link' : 'file';
}

/** A commit can be made to hold names that no checkout would write. */
const UNSAFE_PATH = /(^|[\\/])(\.{1,2}|\.git|)([\\/]|$)/i;

export interface RefEntry {
  kind: 'file' | 'link' | 'submodule';
  /** Of the blob, or of a submodule's commit. */
  id: string;
}

/** A commit, read straight from git's objects: nothing is checked out, so no filter, hook or diff driver runs. */
export class GitRef {
  private constructor(
    private readonly git: Executable,
    private readonly folder: string,
    /** As the user wrote it. */
    readonly name: string,
    readonly commit: string,
    private readonly signal?: AbortSignal,
  ) {}

  static async resolve(git: Executable, folder: string, name: string, signal?: AbortSignal): Promise<GitRef> {
    const asked = new GitRef(git, folder, name, '', signal);
    if (/^(-|\^|\s*$)|\p{Cc}/u.test(name)) throw asked.refusal('that is not the name of a branch, tag or commit');
    const isShallow = (await asked.ask(['rev-parse', '--is-shallow-repository'])).stdout.trim() === 'true';
    const { exitCode, stdout } = await asked.run(['rev-parse', '--verify', '--quiet', `${name}^{commit}`]);
    if (exitCode === 0) return new GitRef(git, folder, name, stdout.trim(), signal);
    throw asked.refusal(
      isShallow
        ? 'this clone is shallow and has no such commit. Fetch it, or the whole history ("git fetch --unshallow"; "fetch-depth: 0" on GitHub)'
        : 'this repository has no such branch, tag or commit. A branch of the remote is written as origin/main, once it is fetched',
    );
  }

  /** What the commit holds below the folder, by relative path. */
  async entries(): Promise<Map<string, RefEntry>> {
    const { stdout } = await this.ask(['ls-tree', '-r', '-z', this.commit]);
    const entries = new Map<string, RefEntry>();
    for (const [, mode, id = '', relative = ''] of stdout.matchAll(/(\d+) \w+ (\w+)\t([^\0]*)\0/g)) {
      const kind = kindOfMode(mode);
      if (!UNSAFE_PATH.test(relative)) entries.set(relative, { kind, id });
    }
    return entries;
  }

  submodule(relative: string, { id }: RefEntry): GitRef {
    return new GitRef(this.git, path.join(this.folder, relative), `${this.name} in ${relative}`, id, this.signal);
  }

  /** The content of these blobs, but for those too large to scan. */
  async *blobs(ids: Iterable<string>): AsyncGenerator<[id: string, content: Buffer]> {
    for (const batch of await this.inBatches([...new Set(ids)])) {
      const { stdoutBytes: output } = await this.ask(['cat-file', '--batch'], batch);
      for (let at = 0; at < output.length;) {
        const start = output.indexOf('\n', at) + 1;
        const { id, size } = this.header(output.toString('latin1', at, start - 1));
        yield [id, output.subarray(start, start + size)];
        at = start + size + 1;
      }
    }
  }

  refusal(cause: string): UserError {
    return new UserError(`Cannot compare with "${this.name}": ${cause}.`);
  }

  private async inBatches(ids: readonly string[]): Promise<string[][]> {
    if (ids.length === 0) return [];
    const { stdout } = await this.ask(['cat-file', '--batch-check'], ids);
    const batches: string[][] = [];
    let room = -1;
    for (const line of stdout.trimEnd().split('\n')) {
      const { id, size } = this.header(line);
      if (size > BATCH_BYTES) continue;
      if (size > room) {
        batches.push([]);
        room = BATCH_BYTES;
      }
      batches.at(-1)?.push(id);
      room -= size + line.length;
    }
    return batches;
  }

  private header(line: string): { id: string; size: number } {
    const [id = '', type, size] = line.split(' ');
    if (type !== 'blob') throw this.incomplete();
    return { id, size: Number(size) };
  }

  private incomplete(): UserError {
    return this.refusal('this clone lacks some of its files. Fetch that commit in full, without --filter');
  }

  private async ask(args: readonly string[], lines?: readonly string[]) {
    const result = await this.run(args, lines);
    if (result.ending === 'exited' && result.exitCode === 0) return result;
    if (/promisor|lazy fetch|not a tree object/.test(result.stderr)) throw this.incomplete();
    if (result.stderr.includes('not a git repository')) throw this.refusal('this folder is not in a git repository');
    const cause = /^fatal: (.*)/m.exec(result.stderr)?.[1] ?? result.ending.replaceAll('_', ' ');
    throw this.refusal(`git failed, ${withoutLocalPaths(cause, [this.folder])}`);
  }

  private run(args: readonly string[], lines?: readonly string[]) {
    return runTool(this.git, ['--no-pager', '-c', 'core.fsmonitor=', ...args], {
      cwd: this.folder,
      timeoutMs: TIMEOUT_MS,
      signal: this.signal,
      input: lines && `${lines.join('\n')}\n`,
      // A partial clone would fetch what it lacks, through a program that its config names.
      env: { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none', GIT_TERMINAL_PROMPT: '0' },
    });
  }
}
