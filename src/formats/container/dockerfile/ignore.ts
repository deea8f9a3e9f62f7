import { cleanPath } from '../../text/slash-path';
import { Wildcard } from '../../text/wildcards';

/** The patterns of a .dockerignore, cleaned as the builder cleans them. Each is anchored at the top of the context. */
export function readIgnorePatterns(text: string): string[] {
  return text.split('\n').flatMap((line) => {
    const written = line.trim();
    const sign = written.startsWith('!') ? '!' : '';
    const pattern = written.slice(sign.length).trim();
    return line.startsWith('#') || pattern === '' ? [] : [sign + cleanPath(pattern).replace(/^\/(?=.)/, '')];
  });
}

/** The builder lets `**` reach across folders even beside other characters, so `**.log` is any log file. */
function spellings(pattern: string): string[] {
  if (/^\*\*[^/*?[\\][^*?[\\]*$/.test(pattern)) return [`**/*${pattern.slice(2)}`];
  const led = pattern.replace(/(^|\/)\*\*(?=[^/])/g, '$1**/');
  const glued = /(?<=[^/*])\*\*\/?(?=.)/g;
  return glued.test(led) ? [led.replace(glued, ''), led.replace(glued, '*/**/')] : [led];
}

/** The last pattern that matches a path, or a folder above it, decides. Unlike in git, `!` can reach into an ignored folder. */
export function ignoreMatcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns.flatMap((pattern) => {
    const ignores = !pattern.startsWith('!');
    return spellings(ignores ? pattern : pattern.slice(1)).map((spelling) => ({
      ignores,
      wildcard: new Wildcard(spelling, { setNegators: '^', globstar: 'folders-and-rest' }),
    }));
  });
  return (path) => rules.findLast(({ wildcard }) => wildcard.matchedPart(path) !== undefined)?.ignores ?? false;
}
