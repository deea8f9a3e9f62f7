import type { Span } from '../../../contract/positions';

const isSpace = (character: string) => /\s/.test(character);

export function skipSpace(text: string, from: number): number {
  let at = from;
  while (at < text.length && isSpace(text.charAt(at))) at++;
  return at;
}

/** Where the word that starts at `from` ends. Quoted and escaped spaces belong to the word. */
export function endOfWord(text: string, from: number, escape: string): number {
  let quote = '';
  for (let at = from; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === escape && quote !== "'") at++;
    else if (character === quote) quote = '';
    else if (quote !== '') continue;
    else if (character === '"' || character === "'") quote = character;
    else if (isSpace(character)) return at;
  }
  return text.length;
}

export function quotedWords(text: string, from: number, escape: string): Span[] {
  const words: Span[] = [];
  for (let start = skipSpace(text, from); start < text.length;) {
    const end = endOfWord(text, start, escape);
    words.push({ start, end });
    start = skipSpace(text, end);
  }
  return words;
}

export const plainWords = (text: string, from: number): Span[] =>
  [...text.slice(from).matchAll(/[^ \t\v\f\r]+/g)].map((match) => ({
    start: from + match.index,
    end: from + match.index + match[0].length,
  }));

/** `$NAME`, or `${NAME<operator><operand>}`. */
export interface Variable {
  name: string;
  operator: string;
  operand: string;
  written: string;
}

function variableAt(text: string, at: number): Variable | undefined {
  if (text[at + 1] !== '{') {
    const [written, name] = /^\$([A-Za-z_]\w*)/.exec(text.slice(at, at + 256)) ?? [];
    return written && name ? { name, operator: '', operand: '', written } : undefined;
  }
  let depth = 0;
  // The bound keeps a line of unclosed braces linear.
  for (let end = at + 1; end < Math.min(text.length, at + 1024); end++) {
    if (text[end] === '{') depth++;
    if (text[end] !== '}' || --depth > 0) continue;
    const written = text.slice(at, end + 1);
    const [, name, operator = '', operand = ''] = /^\$\{(\w+)(:?[-+?]|##?|%%?|\/\/?)?([^]*)\}$/.exec(written) ?? [];
    return name ? { name, operator, operand, written } : undefined;
  }
  return undefined;
}

/** Removes quotes and escapes as the builder does. Variables stay as written unless `substitute` is given. */
export function unquote(text: string, escape: string, substitute = (variable: Variable) => variable.written): string {
  let result = '';
  let quote = '';
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    const variable = character === '$' && quote !== "'" ? variableAt(text, at) : undefined;
    if (variable) {
      result += substitute(variable);
      at += variable.written.length - 1;
    } else if (
      character === escape &&
      (quote === '' || (quote === '"' && `"$${escape}`.includes(text.charAt(at + 1))))
    ) {
      result += text.charAt(++at);
    } else if (character === quote) {
      quote = '';
    } else if (quote === '' && (character === '"' || character === "'")) {
      quote = character;
    } else {
      result += character;
    }
  }
  return result;
}

export function variablesIn(text: string, escape: string): Variable[] {
  const variables: Variable[] = [];
  unquote(text, escape, (variable) => {
    variables.push(variable);
    return '';
  });
  return variables;
}

/** A variable's value: undefined when it is unset, null when only a build could tell. */
export type Lookup = (name: string) => string | null | undefined;

const MAX_EXPANDED_LENGTH = 4096;

function applyOperator({ operator, operand }: Variable, value: string | undefined, expandOperand: () => string | null) {
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
  if (operator.endsWith('-')) return isSet ? value : expandOperand();
  if (operator.endsWith('+')) return isSet ? expandOperand() : '';
  if (operator.endsWith('?')) return isSet ? value : null;
  if (operator === '') return operand === '' ? value : null;
  // Pattern operators are resolved only for literal patterns.
  if (value === undefined || /[*?$\\]/.test(operand)) return null;
  if (operator.startsWith('#')) return value.startsWith(operand) ? value.slice(operand.length) : value;
  if (operator.startsWith('%')) return operand && value.endsWith(operand) ? value.slice(0, -operand.length) : value;
  const [from = '', to = ''] = operand.split('/');
  return operator === '//' ? value.replaceAll(from, () => to) : value.replace(from, () => to);
}

/** The text with its variables filled in, or null when one of them has no known value. */
export function expand(text: string, escape: string, lookup: Lookup): string | null {
  const unknown: Variable[] = [];
  const result = unquote(text, escape, (variable) => {
    const known = lookup(variable.name);
    const value =
      known === null ? null : applyOperator(variable, known, () => expand(variable.operand, escape, lookup));
    if (typeof value !== 'string') unknown.push(variable);
    return value ?? '';
  });
  // Arguments that double each other would otherwise grow without bound.
  return unknown.length === 0 && result.length <= MAX_EXPANDED_LENGTH ? result : null;
}
