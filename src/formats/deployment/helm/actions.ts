// The words of Go's template language: what stands between `{{` and `}}`.
import type { Traced } from './traced';
import { Literal, UNKNOWN, type Value } from './values';

export class BrokenTemplate extends Error {}

export type Operand =
  | { kind: 'constant'; value: Value }
  | { kind: 'function'; name: string }
  /** The variable `.` is the value in scope. */
  | { kind: 'variable'; name: string; fields: string[] }
  | { kind: 'group'; pipeline: Pipeline; fields: string[] };

export interface Pipeline {
  /** The variables that take its result, which is then not printed. */
  variables: string[];
  /** They are declared further out, as with `=`. */
  isAssignment: boolean;
  commands: Operand[][];
}

export interface Token {
  text: string;
  start: number;
}

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|` + '`[^`]*`' + String.raw`|'(?:[^'\\\n]|\\.)*'`;
const CLOSING_GROUP = String.raw`\)(?:\.\w+)*`;
const WORD = String.raw`[A-Za-z_]\w*|[$.][\w.]*|[+-]?\d[\w.]*`;
const TOKEN = new RegExp(String.raw`\s*(${STRING}|${CLOSING_GROUP}|:=|[=|(,]|${WORD})`, 'y');
const CLOSE = /(?<trims>\s+-)?\s*\}\}/y;
const MOST_NESTING = 32;

/** The tokens of the action whose content starts at an offset, and where the action ends. */
export function readAction(text: string, start: number): { tokens: Token[]; end: number; trimsAfter: boolean } {
  const tokens: Token[] = [];
  let at = start;
  if (/^\s?\/\*/.test(text.slice(at, at + 3))) {
    const commentEnd = text.indexOf('*/', at);
    if (commentEnd === -1) throw new BrokenTemplate();
    at = commentEnd + 2;
  }
  for (;;) {
    CLOSE.lastIndex = at;
    const close = CLOSE.exec(text);
    if (close) return { tokens, end: CLOSE.lastIndex, trimsAfter: close.groups?.trims !== undefined };
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[1];
    if (token === undefined) throw new BrokenTemplate();
    at = TOKEN.lastIndex;
    tokens.push({ text: token, start: at - token.length });
  }
}

function unescaped(text: Traced): Value {
  if (/\\[^\\"nt]/.test(text.text) || /\\\\["nt]/.test(text.text)) return UNKNOWN;
  return text.replaceAll('\\"', '"').replaceAll('\\n', '\n').replaceAll('\\t', '\t').replaceAll('\\\\', '\\');
}

function operandOf({ text, start }: Token, source: Traced): Operand {
  const constant = (value: Value): Operand => ({ kind: 'constant', value });
  const content = () => source.slice(start + 1, start + text.length - 1);
  const origin = () => source.slice(start, start + text.length).pieces[0]?.origin;
  if (text.startsWith('"')) return constant(unescaped(content()));
  if (text.startsWith('`')) return constant(content());
  if (text.startsWith("'")) return constant(UNKNOWN);
  if (text === 'nil') return constant(null);
  if (text === 'true' || text === 'false') return constant(new Literal(text === 'true', origin()));
  if (/^[+-]?\d/.test(text)) return constant(/^0\d/.test(text) ? UNKNOWN : new Literal(Number(text), origin()));
  if (/^\w/.test(text)) return { kind: 'function', name: text };
  const [name = '', ...fields] = text.split('.');
  return { kind: 'variable', name: name === '' ? '.' : name, fields: fields.filter(Boolean) };
}

/** Takes the tokens of one pipeline from the front of the list, up to a closing parenthesis. */
export function readPipeline(tokens: Token[], source: Traced, nesting = 0): Pipeline {
  if (nesting > MOST_NESTING) throw new BrokenTemplate();
  const operatorAt = tokens[1]?.text === ',' ? 3 : 1;
  const operator = tokens[operatorAt]?.text;
  const head = operator === ':=' || operator === '=' ? tokens.splice(0, operatorAt + 1) : [];
  const commands: Operand[][] = [[]];
  while (tokens[0] && !tokens[0].text.startsWith(')')) {
    const [token] = tokens.splice(0, 1) as [Token];
    if (token.text === '|') {
      commands.push([]);
    } else if (token.text === '(') {
      const pipeline = readPipeline(tokens, source, nesting + 1);
      const close = tokens.shift();
      if (!close) throw new BrokenTemplate();
      commands.at(-1)?.push({ kind: 'group', pipeline, fields: close.text.split('.').slice(1) });
    } else {
      commands.at(-1)?.push(operandOf(token, source));
    }
  }
  const variables = head.map(({ text }) => text).filter((text) => text.startsWith('$'));
  return { variables, isAssignment: operator === '=', commands };
}
