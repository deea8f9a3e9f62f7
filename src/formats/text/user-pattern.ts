const POSIX_CLASSES: Record<string, string | undefined> = {
  '[:alnum:]': 'A-Za-z0-9',
  '[:alpha:]': 'A-Za-z',
  '[:blank:]': ' \\t',
  '[:digit:]': '0-9',
  '[:lower:]': 'a-z',
  '[:space:]': '\\s',
  '[:upper:]': 'A-Z',
  '[:xdigit:]': '0-9A-Fa-f',
};
const OTHER_DIALECTS: Record<string, string | undefined> = {
  ...POSIX_CLASSES,
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?![^])',
  '(?P<': '(?<',
};

/**
 * A regular expression in which `^` and `$` match at each line. What people bring from Python, Go and grep is understood,
 * since JavaScript would silently read `\A` as the letter. Throws the cause when it is not valid.
 */
export function compilePattern(pattern: string): RegExp {
  const [prefix = '', flags = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = pattern
    .slice(prefix.length)
    .replace(/\\.|\[:[a-z]+:\]|\(\?P</gs, (token) => OTHER_DIALECTS[token] ?? token);
  try {
    return new RegExp(source, [...new Set(`gm${flags}${/\\p\{/i.test(source) ? 'u' : ''}`)].join(''));
  } catch (error) {
    throw new Error((error as Error).message.split(': ').at(-1)?.toLowerCase(), { cause: error });
  }
}
