import type { Span } from '../../../contract/positions';
import { lex, type Literal, type Syntax } from './lexer';

/** How far an expression or a list of arguments is followed. */
const LONGEST_EXPRESSION = 2000;
const MOST_MATCHES = 2000;
const FILLER = '"';
const ENDS_UNFINISHED = /(?:[=+|&?:.\\]|=>)\s*$/;
const STARTS_CONTINUED = /^\s*(?:[+?:.]|\|\||&&)/;

/** `text` with each of the spans overwritten. They are in order and do not overlap. */
function overwritten(text: string, spans: readonly Span[], replace: (part: string) => string): string {
  let result = '';
  let at = 0;
  for (const { start, end } of spans) {
    result += text.slice(at, start) + replace(text.slice(start, end));
    at = end;
  }
  return result + text.slice(at);
}

/** The parts of a string that are not code. The braces of an interpolation stay, so that brackets still pair up. */
function quotedParts(text: string, { start, end, holes }: Literal): Span[] {
  const parts: Span[] = [];
  let at = start;
  for (const hole of holes) {
    parts.push({ start: at, end: text.indexOf('{', hole.start) });
    at = hole.end;
  }
  return [...parts, { start: at, end }];
}

/** A source file in two forms that keep its offsets, so that patterns and brackets are not misled by prose. */
export class Code {
  /** With comments blanked. */
  readonly text: string;
  /** Also with strings blanked, as runs of quotation marks. */
  readonly skeleton: string;
  readonly literals: ReadonlyMap<number, Literal>;

  constructor(source: string, syntax: Syntax) {
    const { ignored, literals } = lex(source, syntax);
    const quoted = [...literals.values()].flatMap((literal) => quotedParts(source, literal));
    quoted.sort((a, b) => a.start - b.start);
    this.literals = literals;
    this.text = overwritten(source, ignored, (part) => part.replace(/[^\n]+/g, (line) => ' '.repeat(line.length)));
    this.skeleton = overwritten(this.text, quoted, (part) => FILLER.repeat(part.length));
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  /** The matches that start in code or at the start of a string. */
  matches(pattern: RegExp | string): RegExpExecArray[] {
    const found: RegExpExecArray[] = [];
    for (const match of this.text.matchAll(new RegExp(pattern, 'gm'))) {
      const isInString = this.skeleton[match.index] === FILLER && !this.literals.has(match.index);
      if (!isInString && found.push(match) === MOST_MATCHES) break;
    }
    return found;
  }

  trimmed(span: Span): Span {
    const part = this.skeleton.slice(span.start, span.end);
    const start = span.end - part.trimStart().length;
    return { start, end: start + part.trim().length };
  }

  /** Where `stops` first holds outside all brackets, or where a bracket closes that opened before `from`. */
  private scan(from: number, limit: number, stops: (at: number) => boolean): number {
    const end = Math.min(limit, from + LONGEST_EXPRESSION, this.skeleton.length);
    let depth = 0;
    for (let at = from; at < end; at++) {
      const character = this.skeleton.charAt(at);
      if (depth === 0 && stops(at)) return at;
      if ('([{'.includes(character)) depth++;
      else if (')]}'.includes(character) && depth-- === 0) return at;
    }
    return end;
  }

  /** What stands between the bracket at `open` and its partner. */
  inside(open: number): Span {
    return { start: open + 1, end: this.scan(open + 1, Infinity, () => false) };
  }

  /** Up to one of `enders`, or to the end of a line that does not go on. */
  expressionAt(start: number, enders = ',;'): Span {
    const { skeleton } = this;
    const endsLine = (at: number) => {
      const before = skeleton.slice(Math.max(0, at - 40), at);
      const goesOn = ENDS_UNFINISHED.test(before) || /,\s*$/.test(before);
      return !goesOn && !STARTS_CONTINUED.test(skeleton.slice(at, at + 80));
    };
    const stops = (at: number) => enders.includes(skeleton.charAt(at)) || (skeleton[at] === '\n' && endsLine(at));
    return this.trimmed({ start, end: this.scan(start, Infinity, stops) });
  }

  /** The trimmed parts between those separators that stand outside all brackets. */
  split(span: Span, separators: readonly string[]): Span[] {
    const separatorAt = (at: number) => separators.find((separator) => this.skeleton.startsWith(separator, at));
    const parts: Span[] = [];
    for (let start = span.start; start < span.end;) {
      const end = this.scan(start, span.end, (at) => separatorAt(at) !== undefined);
      parts.push(this.trimmed({ start, end }));
      const separator = separatorAt(end);
      if (separator === undefined) break;
      start = end + separator.length;
    }
    return parts.filter(({ start, end }) => start < end);
  }

  /** The arguments that follow a function's name, with or without brackets, and where they end. */
  argumentsAt(offset: number): { list: Span[]; end: number } {
    const hasBrackets = this.skeleton[offset] === '(';
    const span = hasBrackets ? this.inside(offset) : this.expressionAt(offset, ';');
    return { list: this.split(span, [',']), end: hasBrackets ? span.end + 1 : span.end };
  }
}
