// Make's variables, and those of its functions that put names and paths together.
import { nameOf } from '../../text/slash-path';
import { dirname, outputOf, usualValueOf } from './shell-run';
import { isKnown, pathFrom, UNKNOWN } from './written';

const LONGEST_VALUE = 16_384;
const MOST_NESTING = 24;
const MOST_CHARACTERS = 20_000_000;

/** Variables that hold for one expansion only: a target's own, and those of `call` and `foreach`. */
export type Locals = ReadonlyMap<string, string>;

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** The offset of the first of `wanted` that is outside brackets, or -1. */
export function findOutside(text: string, wanted: string, from = 0): number {
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    const character = text.charAt(at);
    if (depth === 0 && wanted.includes(character)) return at;
    if (character === '(' || character === '{') depth++;
    if ((character === ')' || character === '}') && depth > 0) depth--;
  }
  return -1;
}

function splitArguments(text: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let comma = findOutside(text, ','); comma !== -1; comma = findOutside(text, ',', start)) {
    parts.push(text.slice(start, comma));
    start = comma + 1;
  }
  return [...parts, text.slice(start)];
}

/** What `%` stands for in a word that fits the pattern. */
export function stemOf(pattern: string, word: string): string | undefined {
  const [before = '', after] = pattern.split('%');
  if (after === undefined) return word === pattern ? '' : undefined;
  const fits = word.length >= pattern.length - 1 && word.startsWith(before) && word.endsWith(after);
  return fits ? word.slice(before.length, word.length - after.length) : undefined;
}

const eachWord = (text: string, change: (word: string) => string) => wordsOf(text).map(change).join(' ');

const patsubst = (from: string, to: string, text: string) =>
  eachWord(text, (word) => {
    const stem = stemOf(from.trim(), word);
    return stem === undefined ? word : to.replace('%', () => stem);
  });

export class MakeVariables {
  /** As written, to be expanded on use. */
  private readonly values = new Map<string, string>();
  private nesting = 0;
  private characters = 0;

  constructor(private readonly folder: string) {}

  written(name: string): string | undefined {
    return this.values.get(name);
  }

  set(name: string, written: string): void {
    this.values.set(name, written.length > LONGEST_VALUE ? UNKNOWN : written);
  }

  expand(text: string, locals: Locals = new Map()): string {
    this.characters += text.length + 20;
    if (!text.includes('$')) return text;
    if (this.nesting >= MOST_NESTING || this.characters > MOST_CHARACTERS) return UNKNOWN;
    this.nesting++;
    let result = '';
    let at = 0;
    for (
      let dollar = text.indexOf('$');
      dollar !== -1 && result.length <= LONGEST_VALUE;
      dollar = text.indexOf('$', at)
    ) {
      const next = text.charAt(dollar + 1);
      const isBracketed = next === '(' || next === '{';
      const end = isBracketed ? findOutside(text, ')}', dollar + 2) : dollar + 1;
      if (end === -1) break;
      result += text.slice(at, dollar);
      result += next === '$' ? '$' : this.reference(isBracketed ? text.slice(dollar + 2, end) : next, locals);
      at = end + 1;
    }
    this.nesting--;
    return result.length > LONGEST_VALUE ? UNKNOWN : result + text.slice(at);
  }

  private valueOf(name: string, locals: Locals): string {
    const written = locals.get(name) ?? this.values.get(name);
    return written === undefined ? (usualValueOf(name) ?? UNKNOWN) : this.expand(written, locals);
  }

  private reference(text: string, locals: Locals): string {
    const call = /^([a-z-]+)\s+/.exec(text);
    if (call) return this.callFunction(call[1] ?? '', text.slice(call[0].length), locals);
    const [name = '', change] = this.expand(text, locals).split(':');
    const value = this.valueOf(name, locals);
    if (change === undefined) return value;
    const [from = '', to = ''] = change.split('=');
    return from.includes('%') ? patsubst(from, to, value) : patsubst(`%${from}`, `%${to}`, value);
  }

  private callFunction(name: string, text: string, locals: Locals): string {
    if (name === 'shell') return outputOf(this.expand(text, locals), { folder: this.folder });
    const written = splitArguments(text);
    const argument = (index: number) => this.expand(written[index] ?? '', locals);
    const given = (more: [string, string][]) => {
      this.characters += locals.size;
      return new Map([
        ...locals,
        ...more.map(([key, value]): [string, string] => [key, value.replaceAll('$', '$$$$')]),
      ]);
    };
    const first = argument(0);
    switch (name) {
      case 'call':
        return this.valueOf(first.trim(), given(written.map((_, index) => [String(index), argument(index)])));
      case 'foreach':
        return eachWord(argument(1), (word) => this.expand(written.slice(2).join(','), given([[first.trim(), word]])));
      case 'if':
        return isKnown(first) ? argument(first.trim() ? 1 : 2) : UNKNOWN;
      case 'or':
        return first.trim() || argument(1);
      case 'subst':
        return first ? argument(2).replaceAll(first, argument(1).slice(0, 256)) : argument(2);
      case 'patsubst':
        return patsubst(first, argument(1), argument(2));
      case 'addprefix':
        return patsubst('%', `${first}%`, argument(1));
      case 'addsuffix':
        return patsubst('%', `%${first}`, argument(1));
      case 'strip':
        return first.trim();
      case 'firstword':
        return wordsOf(first)[0] ?? '';
      case 'lastword':
        return wordsOf(first).at(-1) ?? '';
      case 'dir':
        return eachWord(first, (word) => (word.endsWith('/') ? word : `${dirname(word)}/`));
      case 'notdir':
        return eachWord(first, (word) => (isKnown(nameOf(word)) ? nameOf(word) : UNKNOWN));
      case 'abspath':
      case 'realpath':
        return eachWord(first, (word) => pathFrom(this.folder, word));
      case 'info':
      case 'warning':
      case 'eval':
        return '';
      default:
        return UNKNOWN;
    }
  }
}
