import type { History } from '../../contract/repository';
import type { Executable } from '../../contract/tools';
import { runTool } from '../tools/runner';

const TIMEOUT_MS = 30_000;
const MOST_COMMITS = 2000;

/** Read-only questions. None of these commands runs a hook, filter or pager, and the file monitor is turned off. */
export class Git implements History {
  constructor(
    private readonly executable: Executable,
    private readonly root: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** Tracked and untracked files that are not ignored; null outside a repository. */
  async listFiles(): Promise<string[] | null> {
    const listing = await this.ask('ls-files', '-z', '--cached', '--others', '--exclude-standard');
    return listing === null ? null : [...new Set(listing.split('\0'))].filter(Boolean);
  }

  async head(): Promise<string | null> {
    return (await this.ask('rev-parse', '--verify', '--quiet', 'HEAD'))?.trim() ?? null;
  }

  async commitsSince(commit: string): Promise<number | null> {
    const count = /^[\da-f]+$/.test(commit) ? await this.ask('rev-list', '--count', `${commit}..HEAD`, '--') : null;
    return count === null ? null : Number(count);
  }

  async commitsMentioning(texts: readonly string[]) {
    const search = ['--fixed-strings', '--regexp-ignore-case', ...texts.map((text) => `--grep=${text}`)];
    const format = ['--encoding=UTF-8', '--date=short', '--format=%x00%H %cd %B%x00'];
    // Not `log`, which a repository's config can make check signatures with a program of its choice.
    const listing = await this.ask('rev-list', `--max-count=${MOST_COMMITS}`, ...search, ...format, 'HEAD', '--');
    if (listing === null) return null;
    const commits = [...listing.matchAll(/\0([\da-f]+) (\S+) ([^\0]*)\0/g)];
    return commits.map(([, commit = '', date = '', message = '']) => ({ commit, date, message }));
  }

  private async ask(...args: string[]): Promise<string | null> {
    const result = await runTool(this.executable, ['--no-pager', '-c', 'core.fsmonitor=', ...args], {
      cwd: this.root,
      timeoutMs: TIMEOUT_MS,
      signal: this.signal,
      // A partial clone would fetch a missing commit, through a program that its config names.
      env: { GIT_OPTIONAL_LOCKS: '0', GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none', GIT_TERMINAL_PROMPT: '0' },
    });
    return result.ending === 'exited' && result.exitCode === 0 ? result.stdout : null;
  }
}
