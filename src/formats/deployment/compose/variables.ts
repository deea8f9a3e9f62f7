export type Variables = Pick<ReadonlyMap<string, string>, 'get'>;

const MOST_NESTING = 16;
const MOST_CHARACTERS = 4096;

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

function substitute(expression: string, variables: Variables, nesting: number): string {
  const [, name, operator = '', operand = ''] = /^([A-Za-z_]\w*)(?:(:?[-+?])(.*))?$/s.exec(expression) ?? [];
  if (name === undefined || nesting > MOST_NESTING) return `\${${expression}}`;
  const value = variables.get(name);
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
  if (operator.endsWith('+')) return isSet ? interpolate(operand, variables, nesting + 1) : '';
  if (operator.endsWith('-') && !isSet) return interpolate(operand, variables, nesting + 1);
  return value ?? `\${${name}}`;
}

/** Fills in variables as Compose does. One that only the environment could supply stays as `${NAME}`. */
export function interpolate(written: string, variables: Variables, nesting = 0): string {
  const text = written.slice(0, MOST_CHARACTERS);
  let result = '';
  let at = 0;
  for (let sign = text.indexOf('$'); sign !== -1; sign = text.indexOf('$', at)) {
    result += text.slice(at, sign);
    if (text[sign + 1] === '{') {
      const close = closingBrace(text, sign + 1);
      if (close === -1) return result + text.slice(sign);
      result += substitute(text.slice(sign + 2, close), variables, nesting);
      at = close + 1;
    } else {
      const name = /^[A-Za-z_]\w*/.exec(text.slice(sign + 1))?.[0];
      result += name === undefined ? '$' : substitute(name, variables, nesting);
      at = sign + 1 + (name?.length ?? Number(text[sign + 1] === '$'));
    }
  }
  return (result + text.slice(at)).slice(0, MOST_CHARACTERS);
}

/** A value that was hidden as a secret reads as one that only the environment could supply. */
export const withoutSecrets = (variables: Variables): Variables => ({
  get(name) {
    const value = variables.get(name);
    return value?.includes('<REDACTED:') ? `\${${name}}` : value;
  },
});

/** Whether all of the text can be filled in. A `$$` is a plain `$`, and needs nothing. */
export const isFullyKnown = (written: string, variables: Variables): boolean =>
  written.length <= MOST_CHARACTERS && !interpolate(written.replaceAll('$$', ''), variables).includes('${');

function closingQuote(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === text[open]) return at;
  }
  return text.length;
}

/**
 * The variables of a .env file. Each value passes through `screen` before a later line can take it in.
 * A line can also take in those of `outer`, which win.
 */
export function readEnvFile(
  text: string,
  screen = (_name: string, value: string) => value,
  outer?: Variables,
): Map<string, string> {
  const variables = new Map<string, string>();
  const visible: Variables = { get: (name) => outer?.get(name) ?? variables.get(name) };
  const assignment = /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*[=:][ \t]*(.*)/gm;
  for (let match = assignment.exec(text); match; match = assignment.exec(text)) {
    const [, name = '', rest = ''] = match;
    let value = rest.replace(/[ \t]#.*/, '').trim();
    const quote = /^["']/.exec(rest)?.[0];
    if (quote) {
      const open = assignment.lastIndex - rest.length;
      assignment.lastIndex = closingQuote(text, open);
      value = text.slice(open + 1, assignment.lastIndex).replaceAll(`\\${quote}`, quote);
    }
    if (quote === '"') value = value.replaceAll('\\$', () => '$$');
    variables.set(name, screen(name, quote === "'" ? value : interpolate(value, visible)));
  }
  return variables;
}
