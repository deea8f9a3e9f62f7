import type { Assignment, ParameterExpansionPart, Word, WordPart } from 'unbash';
import type { Span } from '../../contract/positions';

const LONGEST_VALUE = 8192;

/** One argument, without its quotes. */
export interface ShellWord extends Span {
  text: string;
  /** When false, `text` holds a variable or a command as it was written, in place of its value. */
  isKnown: boolean;
}

/** A variable's value: undefined when it is unset, null when nothing can tell. */
export type ShellLookup = (name: string) => string | null | undefined;

type Piece = Pick<ShellWord, 'text' | 'isKnown'>;

const known = (text: string): Piece => ({ text, isKnown: true });

const joined = (pieces: Piece[]): Piece => {
  const text = pieces.map((piece) => piece.text).join('');
  return {
    text: text.slice(0, LONGEST_VALUE),
    isKnown: text.length <= LONGEST_VALUE && pieces.every((piece) => piece.isKnown),
  };
};

/** The variables and parameters of a script at one point, and what they make of its words. */
export class ShellVariables {
  private readonly values = new Map<string, string | null>();

  constructor(
    private readonly outer: ShellLookup = () => null,
    /** Undefined when they are not known. */
    public parameters?: readonly ShellWord[],
  ) {}

  set(name: string, value: string | null): void {
    this.values.set(name, value);
  }

  /** After an assignment that may not run, the variable has either of two values. */
  assign(name: string, value: string | null, isCertain: boolean): void {
    const before = this.get(name);
    this.set(name, isCertain || before === value ? value : null);
  }

  valueOf({ value, append, index, pos, end, text }: Assignment): ShellWord {
    const piece = value.type === 'Word' && !append && !index ? this.fill(value) : { text, isKnown: false };
    return { ...piece, start: pos, end };
  }

  /** A variable outside quotes can give several words, or none. */
  expand(word: Word | Assignment): ShellWord[] {
    const span = { start: word.pos, end: word.end };
    if (word.type === 'Assignment') {
      const value = this.valueOf(word);
      return [{ ...value, text: `${word.name}=${value.text}` }];
    }
    if (this.parameters && /^("?)\$(@|\{@\})\1$|^\$\*$/.test(word.text)) return [...this.parameters];
    const piece = this.fill(word);
    const isSplit = piece.isKnown && word.parts?.every(({ type }) => !/Quoted$/.test(type)) && word.text.includes('$');
    const texts = isSplit ? piece.text.split(/\s+/).filter(Boolean) : [piece.text];
    return texts.map((text) => ({ text, isKnown: piece.isKnown, ...span }));
  }

  private get(name: string): string | null | undefined {
    if (/^[1-9]$/.test(name) && this.parameters) {
      const parameter = this.parameters[Number(name) - 1];
      return parameter && (parameter.isKnown ? parameter.text : null);
    }
    if (!/^[A-Za-z_]/.test(name)) return null;
    return this.values.has(name) ? this.values.get(name) : this.outer(name);
  }

  private fill(word: Word): Piece {
    return word.parts ? joined(word.parts.map((part) => this.fillPart(part))) : known(word.value);
  }

  private fillPart(part: WordPart): Piece {
    const unknown = { text: part.text, isKnown: false };
    switch (part.type) {
      case 'Literal':
      case 'SingleQuoted':
      case 'AnsiCQuoted':
      case 'Glob':
        return known(part.value);
      case 'DoubleQuoted':
      case 'LocaleString':
        return joined(part.parts.map((inner) => this.fillPart(inner)));
      case 'SimpleExpansion': {
        const value = this.get(part.text.slice(1));
        return value === null ? unknown : known(value ?? '');
      }
      case 'ParameterExpansion':
        return this.fillParameter(part) ?? unknown;
      default:
        return unknown;
    }
  }

  private fillParameter({ parameter, prefix, index, operation }: ParameterExpansionPart): Piece | undefined {
    const value = this.get(parameter);
    if (value === null || prefix || index) return undefined;
    if (!operation) return known(value ?? '');
    if (operation.type !== 'Default') return undefined;
    const { operator, operand } = operation;
    const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
    if (operator.endsWith('+')) return isSet ? this.fill(operand) : known('');
    if (isSet) return known(value ?? '');
    if (operator.endsWith('?')) return undefined;
    const fallback = this.fill(operand);
    if (operator.endsWith('=')) this.set(parameter, fallback.isKnown ? fallback.text : null);
    return fallback;
  }
}
