import type { Assignment, ParameterExpansionPart, Word, WordPart } from 'unbash';
import type { Span } from '../../contract/positions';

const LONGEST_VALUE = 8192;
/** An array is kept as one text, with this between its members. */
const MEMBER_BREAK = '\x1f';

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
  private readonly values = new Map<string, string | null | undefined>();
  /** For each open scope, what the variables that were set in it held before. */
  private readonly scopes: Map<string, string | null | undefined>[] = [];
  /** What each command substitution printed, by where it ends. */
  readonly outputs = new Map<number, string>();

  constructor(
    private readonly outer: ShellLookup = () => null,
    /** Undefined when they are not known. */
    public parameters?: readonly ShellWord[],
    /** Takes the place of what is unknown or unset, so that the rest of a value is kept. */
    private readonly standIn?: string,
  ) {}

  set(name: string, value: string | null | undefined): void {
    const scope = this.scopes.at(-1);
    if (scope && !scope.has(name)) scope.set(name, this.get(name));
    this.values.set(name, value);
  }

  /** What a subshell sets ends with it. After a branch, a variable that it set has either of two values. */
  within(kind: 'subshell' | 'branch', read: () => void): void {
    const scope = new Map<string, string | null | undefined>();
    this.scopes.push(scope);
    read();
    this.scopes.pop();
    for (const [name, before] of scope) {
      const isChanged = this.get(name) !== before;
      this.values.set(name, before);
      if (kind === 'branch' && isChanged) this.set(name, null);
    }
  }

  valueOf({ name, value, append, index, pos, end, text }: Assignment): ShellWord {
    const span = { start: pos, end };
    if (index || (this.standIn === undefined && (append || value.type !== 'Word')))
      return { text, isKnown: false, ...span };
    const before = this.get(name);
    const pieces = append && before !== undefined ? [known(before ?? this.standIn ?? '')] : [];
    if (value.type === 'Word') pieces.push(this.fill(value));
    else
      for (const member of value.elements)
        for (const word of this.expand(member)) pieces.push(known(MEMBER_BREAK), word);
    return { ...joined(pieces), ...span };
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
    let texts = isSplit ? piece.text.split(/\s+/).filter(Boolean) : [piece.text];
    if (/\[[@*]\]/.test(word.text)) texts = texts.flatMap((text) => text.split(MEMBER_BREAK)).filter(Boolean);
    return texts.map((text) => ({ text, isKnown: piece.isKnown, ...span }));
  }

  get(name: string): string | null | undefined {
    if (/^[1-9]$/.test(name) && this.parameters) {
      const parameter = this.parameters[Number(name) - 1];
      return parameter && (parameter.isKnown ? parameter.text : null);
    }
    if (name === '0' && this.standIn !== undefined) return this.outer(name);
    if (!/^[A-Za-z_]/.test(name)) return null;
    return this.values.has(name) ? this.values.get(name) : this.outer(name);
  }

  private fill(word: Word): Piece {
    return word.parts ? joined(word.parts.map((part) => this.fillPart(part))) : known(word.value);
  }

  private fillPart(part: WordPart): Piece {
    const unknown = this.standIn === undefined ? { text: part.text, isKnown: false } : known(this.standIn);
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
        return value === null ? unknown : known(value ?? this.standIn ?? '');
      }
      case 'CommandExpansion': {
        const output = part.script && this.outputs.get(part.script.end);
        return output === undefined ? unknown : known(output);
      }
      case 'ParameterExpansion':
        return this.fillParameter(part) ?? unknown;
      default:
        return unknown;
    }
  }

  private fillParameter({ parameter, prefix, index, operation }: ParameterExpansionPart): Piece | undefined {
    const value = this.get(parameter);
    const isWhole = !index || /^[@*]$/.test(index.text) || (index.text === '0' && !value?.includes(MEMBER_BREAK));
    if (value === null || prefix || !isWhole) return undefined;
    if (!operation) return known(value ?? this.standIn ?? '');
    if (operation.type === 'Remove' && operation.operator + operation.operand.text === '%/*' && value?.includes('/'))
      return known(value.slice(0, value.lastIndexOf('/')));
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
