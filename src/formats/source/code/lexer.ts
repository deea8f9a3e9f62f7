// Tells code from comments and strings, in one pass and with no syntax tree. Broken text gives a poorer answer, never an error.
import type { Span } from '../../../contract/positions';

const MOST_NESTING = 8;
const PARTNERS = new Map(Object.entries({ '(': ')', '[': ']', '{': '}', '<': '>' }));

export interface StringForm {
  /** A pattern with no capturing group. */
  opens: RegExp;
  /** When left out, the opener's last character or the partner of that bracket. */
  closes?: string;
  isMultiline?: boolean;
  /** A backslash escapes nothing. */
  isRaw?: boolean;
  /** What opens code inside it, such as `${`. A closing brace ends that code. */
  interpolates?: string;
}

export interface Syntax {
  /** What is neither code nor a string worth reading: comments, regular expressions, heredocs. */
  ignored: RegExp[];
  /** The first form that fits is taken. */
  strings: StringForm[];
}

export interface Literal extends Span {
  content: Span;
  /** Each interpolation, with its marks. */
  holes: Span[];
}

export interface Lexed {
  ignored: Span[];
  /** By where they start. */
  literals: Map<number, Literal>;
}

export const LINE_COMMENT = /\/\/.*/;
export const HASH_COMMENT = /#.*/;
export const BLOCK_COMMENT = /\/\*[^]*?(?:\*\/|$(?![^]))/;
/** A slash opens a regular expression where no value stands before it. */
export const REGEX_LITERAL =
  /\/(?<=(?:[(,=:[!&|?{;~]|=>|return|when|if) {0,2}\/)(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.){0,100}\]){1,300}\//;
export const CHARACTER_LITERAL = /'(?:[^'\\\n]|\\[^\n][^'\n]{0,8})'/;

class Lexer {
  readonly lexed: Lexed = { ignored: [], literals: new Map() };
  private readonly token: RegExp;

  constructor(
    private readonly text: string,
    private readonly syntax: Syntax,
  ) {
    const strings = syntax.strings.map(({ opens }) => `(${opens.source})`);
    this.token = new RegExp([...strings, ...syntax.ignored.map(({ source }) => source), '[{}]'].join('|'), 'gm');
  }

  /** Reads to the end of the text or, inside a string, to the end of the interpolation. */
  readCode(from: number, nesting: number): number {
    let braces = 0;
    for (let at = from; ;) {
      this.token.lastIndex = at;
      const match = this.token.exec(this.text);
      if (!match) return this.text.length;
      at = match.index + match[0].length;
      if (match[0] === '{') braces++;
      else if (match[0] === '}') {
        if (braces-- === 0 && nesting > 0) return at;
      } else {
        const form = this.syntax.strings.find((_, index) => match[index + 1] !== undefined);
        if (form) at = this.readString({ start: match.index, end: at }, form, nesting);
        else this.lexed.ignored.push({ start: match.index, end: at });
      }
    }
  }

  private readString(opener: Span, form: StringForm, nesting: number): number {
    const { text } = this;
    const last = text.charAt(opener.end - 1);
    const closer = form.closes ?? PARTNERS.get(last) ?? last;
    const holes: Span[] = [];
    let brackets = 0;
    let at = opener.end;
    while (at < text.length && (form.isMultiline || text[at] !== '\n')) {
      if (text.startsWith(closer, at) && brackets-- === 0) break;
      if (text[at] === last && PARTNERS.has(last)) brackets++;
      if (text[at] === '\\' && !form.isRaw) at += 2;
      else if (form.interpolates === '{' && text.startsWith('{{', at)) at += 2;
      else if (form.interpolates && text.startsWith(form.interpolates, at) && nesting < MOST_NESTING) {
        const start = at;
        at = this.readCode(at + form.interpolates.length, nesting + 1);
        holes.push({ start, end: at });
      } else at++;
    }
    const content = { start: opener.end, end: Math.min(at, text.length) };
    const end = text.startsWith(closer, at) ? at + closer.length : content.end;
    this.lexed.literals.set(opener.start, { start: opener.start, end, content, holes });
    return end;
  }
}

export function lex(text: string, syntax: Syntax): Lexed {
  const lexer = new Lexer(text, syntax);
  lexer.readCode(0, 0);
  return lexer.lexed;
}
