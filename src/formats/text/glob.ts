// The globs that users write in Codegenie's own files.
import { hasWildcard, Wildcard, type WildcardSyntax } from './wildcards';

export type PathTest = (path: string) => boolean;

const MOST_ALTERNATIVES = 256;
const LONGEST_GLOB = 1024;
const SYNTAX: WildcardSyntax = { setNegators: '!^', globstar: 'folders', namesMayBeLiteral: true };

function expandBraces(glob: string): string[] {
  const finished: string[] = [];
  const pending = [glob];
  for (let next = pending.pop(); next !== undefined && finished.length < MOST_ALTERNATIVES; next = pending.pop()) {
    const group = /\{([^{},]*,[^{}]*)\}/.exec(next);
    if (!group) {
      finished.push(next);
      continue;
    }
    const before = next.slice(0, group.index);
    const after = next.slice(group.index + group[0].length);
    pending.push(...(group[1] ?? '').split(',').map((choice) => before + choice.trim() + after));
  }
  return finished;
}

function compile(glob: string): PathTest {
  if (!hasWildcard(glob)) return (path) => path === glob || path.startsWith(glob.replace(/\/?$/, '/'));
  const toFiles = glob.replace(/\/$/, '/**').replace(/(^|\/)\*\*$/, '$1**/*');
  const wildcard = new Wildcard(toFiles, SYNTAX);
  return (path) => wildcard.matches(path);
}

function anyOf(globs: readonly string[]): PathTest {
  const fromRoot = globs.map((glob) => glob.replaceAll('\\', '/').replace(/^\.?\//, ''));
  const tests = fromRoot.flatMap(expandBraces).map(compile);
  return (path) => tests.some((test) => test(path));
}

/**
 * Matches paths from the repository's root, case-sensitively and dot-files included: `*`, `**`, `?`, `[a-z]` and `{a,b}`.
 * A folder stands for all that is in it. A glob that starts with `!` takes paths away from the others.
 */
export function globMatcher(globs: string | readonly string[]): PathTest {
  const all = [globs].flat().map((glob) => glob.slice(0, LONGEST_GLOB));
  const wanted = all.filter((glob) => !glob.startsWith('!'));
  const unwanted = all.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const isWanted = wanted.length > 0 ? anyOf(wanted) : () => unwanted.length > 0;
  const isUnwanted = anyOf(unwanted);
  return (path) => isWanted(path) && !isUnwanted(path);
}
