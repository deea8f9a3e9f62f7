// HashiCorp's configuration language, as far as Bake files use it.
import { UnreadableFile } from './written';

const MOST_NESTING = 48;

export type Expression =
  | { kind: 'literal'; value: string | number | boolean | null }
  | { kind: 'name'; name: string }
  | { kind: 'template' | 'list'; items: Expression[] }
  | { kind: 'object'; entries: { key: Expression; value: Expression }[] }
  /** A function, an operator, `[]` for a member, or `?` for a choice. */
  | { kind: 'call'; name: string; operands: Expression[] }
  | { kind: 'for'; names: string[]; over: Expression; value: Expression; condition?: Expression }
  | { kind: 'unknown' };

export interface Block {
  type: string;
  name: string;
  offset: number;
  attributes: Map<string, Expression>;
  blocks: Block[];
}

/** The loosest first. */
const OPERATORS = [/\|\|/y, /&&/y, /[=!]=/y, /[<>]=?/y, /[+-]/y, /[*/%]/y];
const NAME = /[A-Za-z_][\w-]*/y;
const BLANK = /\s+|(?:#|\/\/).*|\/\*[^]*?(?:\*\/|$)/y;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

export const literal = (value: string | number | boolean | null): Expression => ({ kind: 'literal', value });
const call = (name: string, ...operands: Expression[]): Expression => ({ kind: 'call', name, operands });

class Parser {
  private at = 0;
  private nesting = 0;

  constructor(private readonly text: string) {}

  body(type: string, name: string, offset: number): Block {
    const block: Block = { type, name, offset, attributes: new Map(), blocks: [] };
    for (let key = this.take(NAME); key !== undefined; key = this.take(NAME)) {
      const start = this.at;
      if (this.take(/=/y)) block.attributes.set(key, this.expression());
      else {
        const label = this.take(/"[^"\n]*"|[\w-]+/y)?.replaceAll('"', '') ?? '';
        this.expect(/\{/y);
        const kind = key;
        block.blocks.push(this.nested(() => this.body(kind, label, start)));
      }
    }
    this.expect(this.nesting === 0 ? /$/y : /\}/y);
    return block;
  }

  /** Reads up to the closing quote, or to the end of the text. */
  template(isQuoted: boolean): Expression {
    const items: Expression[] = [];
    let hasDirective = false;
    while (this.match(isQuoted ? /"/y : /$/y) === undefined) {
      if (this.match(/\$\{~?/y)) {
        items.push(this.expression());
        this.expect(/~?\}/y);
        continue;
      }
      const piece = this.match(isQuoted ? /\$\$\{|%\{[^}]*\}?|\\.|[^"\\$%\n]+|[$%]/y : /\$\$\{|%\{|[^$%]+|[$%]/y);
      if (piece === undefined) throw new UnreadableFile('a string is not closed');
      hasDirective ||= piece.startsWith('%{');
      const isEscape = isQuoted && piece.startsWith('\\');
      items.push(literal(isEscape ? (ESCAPES[piece.slice(1)] ?? piece.slice(1)) : piece.replace('$${', '${')));
    }
    return hasDirective ? { kind: 'unknown' } : { kind: 'template', items };
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private take(pattern: RegExp): string | undefined {
    while (this.match(BLANK));
    return this.match(pattern);
  }

  private expect(pattern: RegExp): string {
    const found = this.take(pattern);
    if (found === undefined) throw new UnreadableFile(`expected ${pattern.source}`);
    return found;
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.nesting > MOST_NESTING) throw new UnreadableFile('nested too deeply');
    const result = read();
    this.nesting--;
    return result;
  }

  private expression(): Expression {
    return this.nested(() => {
      const condition = this.binary(0);
      if (!this.take(/\?/y)) return condition;
      const chosen = this.expression();
      this.expect(/:/y);
      return call('?', condition, chosen, this.expression());
    });
  }

  private binary(level: number): Expression {
    const pattern = OPERATORS[level];
    if (!pattern) return this.unary();
    let left = this.binary(level + 1);
    for (let operator = this.take(pattern); operator; operator = this.take(pattern))
      left = call(operator, left, this.binary(level + 1));
    return left;
  }

  private unary(): Expression {
    const operator = this.take(/[!-]/y);
    if (operator)
      return call(
        operator,
        this.nested(() => this.unary()),
      );
    let value = this.primary();
    for (let step = this.match(/\[\*\]|\[|\.[\w*-]+/y); step; step = this.match(/\[\*\]|\[|\.[\w*-]+/y)) {
      value = call('[]', value, step === '[' ? this.expression() : literal(step.slice(1)));
      if (step === '[') this.expect(/\]/y);
    }
    return value;
  }

  private primary(): Expression {
    const token = this.expect(/["([{]|<<-?\w+\n|\d+(?:\.\d+)?|[A-Za-z_][\w-]*/y);
    if (token === '"') return this.template(true);
    if (token === '(') return this.listUpTo(/\)/y)[0] ?? { kind: 'unknown' };
    if (token === '[') return this.take(/for\s/y) ? this.loop() : { kind: 'list', items: this.listUpTo(/\]/y) };
    if (token === '{') return this.take(/for\s/y) ? this.loop() : this.object();
    if (token.startsWith('<<')) return this.heredoc(token.replace(/\W/g, ''));
    if (/^(\d|(true|false|null)$)/.test(token))
      return literal(JSON.parse(token.replace(/^0+(?=\d)/, '')) as number | boolean | null);
    return this.match(/\(/y)
      ? { kind: 'call', name: token, operands: this.listUpTo(/\)/y) }
      : { kind: 'name', name: token };
  }

  private listUpTo(closer: RegExp): Expression[] {
    const items: Expression[] = [];
    while (!this.take(closer)) {
      const item = this.expression();
      items.push(this.take(/\.\.\./y) ? { kind: 'unknown' } : item);
      this.take(/,/y);
    }
    return items;
  }

  private object(): Expression {
    const entries = [];
    while (!this.take(/\}/y)) {
      const name = this.take(NAME);
      const key = name === undefined ? this.expression() : literal(name);
      this.expect(/[=:]/y);
      entries.push({ key, value: this.expression() });
      this.take(/,/y);
    }
    return { kind: 'object', entries };
  }

  private loop(): Expression {
    const names = [this.expect(NAME)];
    if (this.take(/,/y)) names.push(this.expect(NAME));
    this.expect(/in\b/y);
    const over = this.expression();
    this.expect(/:/y);
    const value = this.expression();
    const isObject = this.take(/=>/y) !== undefined;
    if (isObject) this.expression();
    this.take(/\.\.\./y);
    const condition = this.take(/if\b/y) ? this.expression() : undefined;
    this.expect(/[\]}]/y);
    return isObject ? { kind: 'unknown' } : { kind: 'for', names, over, value, condition };
  }

  private heredoc(marker: string): Expression {
    for (let line = this.match(/[^\n]*\n?/y); line?.trim() !== marker; line = this.match(/[^\n]*\n?/y))
      if (!line) throw new UnreadableFile('a heredoc is not closed');
    return { kind: 'unknown' };
  }
}

/** Throws an `UnreadableFile`. */
export const parseHcl = (text: string): Block => new Parser(text).body('', '', 0);

/** A string of HCL's JSON form. Throws an `UnreadableFile`. */
export const parseTemplate = (text: string): Expression => new Parser(text).template(false);
