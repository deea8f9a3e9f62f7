// A repository writes these globs, so they are not turned into regular expressions, which can backtrack without end.

export type PathTest = (path: string) => boolean;

const MOST_ALTERNATIVES = 256;
const LONGEST_GLOB = 1024;

/** Stands for any run of items. */
const ANY = Symbol('any');
type Step = typeof ANY | ((item: string) => boolean);

/** Goes back only to the latest wildcard, so it takes at most steps × items. */
function fits(steps: readonly Step[], items: ArrayLike<string>): boolean {
  let step = 0;
  let retry: { step: number; item: number } | undefined;
  for (let item = 0; item < items.length;) {
    const next = steps[step];
    if (next === ANY) retry = { step: ++step, item };
    else if (next?.(items[item] ?? '')) [step, item] = [step + 1, item + 1];
    else if (retry) [step, item] = [retry.step, ++retry.item];
    else return false;
  }
  return steps.slice(step).every((rest) => rest === ANY);
}

function characterStep(token: string): Step {
  if (token.startsWith('*')) return ANY;
  if (token === '?') return () => true;
  if (token.length === 1) return (character) => character === token;
  const isNegated = /^\[[!^]./.test(token);
  const ranges = [...token.slice(isNegated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gs)];
  return (character) => ranges.some(([, from = '', to = from]) => character >= from && character <= to) !== isNegated;
}

function nameStep(name: string): Step {
  if (name === '**') return ANY;
  if (/^\*[^*?[]*$/.test(name)) return (actual) => actual.endsWith(name.slice(1));
  const steps = (name.match(/\*+|\[[^\]]+\]|./gs) ?? []).map(characterStep);
  // A folder may really be called [id].
  return (actual) => actual === name || fits(steps, actual);
}

function expandBraces(glob: string): string[] {
  const finished: string[] = [];
  const pending = [glob];
  for (let next = pending.pop(); next !== undefined && finished.length < MOST_ALTERNATIVES; next = pending.pop()) {
    const group = /\{([^{},]*,[^{}]*)\}/.exec(next);
    if (!group) {
      finished.push(next);
      continue;
    }
    const [before, after] = [next.slice(0, group.index), next.slice(group.index + group[0].length)];
    pending.push(...(group[1] ?? '').split(',').map((choice) => before + choice.trim() + after));
  }
  return finished;
}

function compile(glob: string): PathTest {
  if (!/[*?[]/.test(glob)) return (path) => path === glob || path.startsWith(glob.replace(/\/?$/, '/'));
  const whole = glob.replace(/\/$/, '/**').replace(/(^|\/)\*\*$/, '$1**/*');
  const steps = whole.split('/').map(nameStep);
  // Most paths are told apart by how they start or end.
  const start = /^[^*?[]*/.exec(whole)?.[0] ?? '';
  const end = whole.split(/[*?\]]\/?/).at(-1) ?? '';
  return (path) => path.startsWith(start) && path.endsWith(end) && fits(steps, path.split('/'));
}

/**
 * Matches paths from the repository's root, case-sensitively and dot-files included: `*`, `**`, `?`, `[a-z]` and `{a,b}`.
 * A folder stands for all that is in it. A glob that starts with `!` takes paths away from the others.
 */
export function globMatcher(globs: string | readonly string[]): PathTest {
  const tests = (isNegated: boolean) =>
    [globs]
      .flat()
      .filter((glob) => glob.startsWith('!') === isNegated)
      .map((glob) =>
        glob
          .slice(Number(isNegated), LONGEST_GLOB)
          .replaceAll('\\', '/')
          .replace(/^\.?\//, ''),
      )
      .flatMap(expandBraces)
      .map(compile);
  const [wanted, unwanted] = [tests(false), tests(true)];
  return (path) =>
    (wanted.length === 0 ? unwanted.length > 0 : wanted.some((test) => test(path))) &&
    !unwanted.some((test) => test(path));
}
