// What an expression holds, as far as its own file shows. The languages write these few forms much alike.
import type { Span } from '../../../contract/positions';
import type { Code } from './code';
import type { Literal } from './lexer';
import { holdsOnLinux, readConditional } from './platform';
import type { Parameter, Scopes } from './scopes';

/** Stands in a value's text for each part that only the running program knows. */
export const UNKNOWN = '\u2026';

export interface Value {
  /** For a list, its items with spaces between. */
  text: string;
  items?: Value[] | undefined;
  /** It starts with this parameter of an enclosing function. */
  parameter?: Parameter | undefined;
  /** It starts with a default, which a setting or a caller can replace. */
  isDefault?: boolean | undefined;
  /** It starts with the path of the running interpreter or program. */
  isOwnProgram?: boolean | undefined;
}

const MOST_STEPS = 120;
const MOST_ITEMS = 8;
const LONGEST_TEXT = 2000;
export const NOT_KNOWN: Value = { text: UNKNOWN };

const NOISE = /^(?:await |new (?=Ur[il]\()|\.\.\.|\*|&|\w+ ?=(?![=>]) ?|\w+: )/;
const OWN_PROGRAM = /^(?:process\.(?:execPath|argv\[0\])|sys\.executable|os\.(?:Args\[0\]|Executable\(\))|PHP_BINARY)$/;
const NAME = /^(?:this\.|self\.|cls\.|\$this->|self::|static::|@)?[A-Za-z_$][\w$]*/;
const LIST_OPENER =
  /^(?:\[|\[\]string\{|new (?:[sS]tring)? ?\[\] ?\{|vec!\[|(?:List\.of|Arrays\.asList|listOf|arrayOf|array)\()/;
const EMPTY_LIST = /^(?:\[\]|new (?:Array|Linked)?List<\w*>\(\)|mutableListOf<\w*>\(\))$/;
const ADDS_ITEM = /^\.(?:[aA]dd|push|append)\(/;
const CALL = /^(?<callee>[\w$.:\\]*!?)\(/;
/** These give back their first argument, or the same thing in another form. */
const PASSES_ON =
  /^(?:|str|list|append|Path|Paths?\.(?:get|of)|URI(?:\.parse)?|Ur[il]|escapeshell(?:cmd|arg)|shlex\.quote|array_merge|(?:\w+\.)?(?:which(?:\.sync)?|LookPath|find_executable))$/;
const MAKES_LINE = /^(?:shlex\.join|strings\.Join|Shellwords\.join)$/;
const MAKES_LIST = /^(?:shlex\.split|strings\.(?:Fields|Split))$/;
const FORMATS = /^(?:fmt\.Sprintf|[sS]tring\.[fF]ormat|sprintf|format!)$/;
const PLACEHOLDER = /%[sdvq]|\{\w*\}/g;
const JOINS_PATH = /^(?:(?:file|os\.)?path\.[jJ]oin|File\.join|Path\.(?:join|Combine))$/;
/** `os.getenv("NAME", "default")` and its like. */
const READS_SETTING = /(?:env|environ\.get|ENV\.fetch|getProperty|OrDefault)$/i;
const KEEPS_VALUE = /^(?:!|\.\.\.| as \w+|\.(?:freeze|to_s|trim\(\)|strip\(\)|toString\(\)|toArray\(.*\)))?$/;

const listOf = (items: Value[]): Value => ({ ...concatenated(items, ' '), items });

function concatenated(values: Value[], separator = ''): Value {
  const text = values.map((value) => value.text).join(separator);
  return { ...values[0], items: undefined, text: text.slice(0, LONGEST_TEXT) };
}

function wordsOf(line: Value): Value {
  const [first = '', ...others] = line.text.trim().split(/\s+/);
  return listOf([{ ...line, items: undefined, text: first }, ...others.map((text) => ({ text }))]);
}

class Evaluation {
  private steps = 0;

  constructor(
    private readonly code: Code,
    private readonly scopes: Scopes,
  ) {}

  of(whole: Span): Value {
    if (++this.steps > MOST_STEPS) return NOT_KNOWN;
    const { code } = this;
    const noise = NOISE.exec(code.skeleton.slice(whole.start, whole.end))?.[0] ?? '';
    const span = code.trimmed({ start: whole.start + noise.length, end: whole.end });

    const conditional = readConditional(code, span);
    if (conditional) {
      const holds = conditional.condition && holdsOnLinux(code.slice(conditional.condition));
      const branch = holds ? conditional.yes : conditional.no;
      return holds === undefined || !branch ? NOT_KNOWN : this.of(branch);
    }
    const choices = code.split(span, ['||', '??', ' or ', '?:']);
    if (choices.length > 1) return this.ofChoices(choices);
    const terms = code.split(span, ['+', ' . ', ' <> ']);
    if (terms.length <= 1) return this.ofTerm(span);
    const values = terms.slice(0, MOST_ITEMS).map((term) => this.ofTerm(term));
    return values[0]?.items ? listOf(values.flatMap((value) => value.items ?? value)) : concatenated(values);
  }

  private ofChoices(choices: Span[]): Value {
    const values = choices.slice(0, MOST_ITEMS).map((choice) => this.of(choice));
    const known = values.find(({ text }) => !text.startsWith(UNKNOWN));
    return { ...(known ?? NOT_KNOWN), parameter: values[0]?.parameter, isDefault: true };
  }

  private ofTerm(span: Span): Value {
    const { code } = this;
    const written = code.slice(span);
    if (/^\d+$/.test(written)) return { text: written };
    if (OWN_PROGRAM.test(written)) return { ...NOT_KNOWN, isOwnProgram: true };
    const literal = code.literals.get(span.start);
    if (literal) return this.followed(this.ofLiteral(literal), { start: literal.end, end: span.end });

    const opener = LIST_OPENER.exec(written) ?? CALL.exec(written);
    const name = NAME.exec(written)?.[0];
    if (opener) {
      const inside = code.inside(span.start + opener[0].length - 1);
      const parts = code.split(inside, [',']).slice(0, MOST_ITEMS);
      const callee = opener.groups?.callee;
      const isList = callee === undefined || (callee === '' && parts.length > 1);
      const value = isList ? listOf(parts.map((part) => this.of(part))) : this.ofCall(callee, parts);
      if (value) return this.followed(value, { start: inside.end + 1, end: span.end });
    }
    if (name === undefined) return NOT_KNOWN;
    return this.followed(this.ofName(name, span.start), { start: span.start + name.length, end: span.end });
  }

  /** The value after what is written behind it, such as `[0]` or `.split(' ')`. */
  private followed(value: Value, suffix: Span): Value {
    const written = this.code.slice(suffix);
    if (KEEPS_VALUE.test(written)) return value;
    if (written === '[0]') return value.items?.[0] ?? { ...value, text: UNKNOWN };
    if (/^\.(?:split|shellsplit)\b/.test(written)) return wordsOf(value);
    if (/^(?:\.format\(| % )/.test(written)) return { text: value.text.replace(PLACEHOLDER, UNKNOWN) };
    if (!written.startsWith('.join(')) return NOT_KNOWN;
    // Python writes the separator first.
    const list = value.text === ' ' ? this.of(this.code.inside(suffix.start + '.join'.length)) : value;
    return { ...list, items: undefined };
  }

  private ofLiteral({ start, content, holes }: Literal): Value {
    const { code } = this;
    const pieces: Value[] = [];
    let at = content.start;
    for (const hole of holes) {
      if (at < hole.start) pieces.push({ text: code.slice({ start: at, end: hole.start }) });
      pieces.push(this.of({ start: code.text.indexOf('{', hole.start) + 1, end: hole.end - 1 }));
      at = hole.end;
    }
    const value = concatenated([...pieces, { text: code.slice({ start: at, end: content.end }) }]);
    return /^%[wW]/.test(code.text.slice(start, start + 2)) ? wordsOf(value) : value;
  }

  private ofCall(callee: string, parts: Span[]): Value | undefined {
    const valueAt = (index: number) => (parts[index] ? this.of(parts[index]) : NOT_KNOWN);
    if (PASSES_ON.test(callee)) return valueAt(0);
    if (MAKES_LIST.test(callee)) return wordsOf(valueAt(0));
    if (MAKES_LINE.test(callee)) return { ...valueAt(0), items: undefined };
    if (callee === 'implode' || callee === 'String.join') return { ...valueAt(1), items: undefined };
    if (READS_SETTING.test(callee)) return { ...valueAt(1), isDefault: true };
    if (JOINS_PATH.test(callee)) return { text: parts.map((part) => this.of(part).text).join('/') };
    if (!FORMATS.test(callee)) return this.ofResult(callee);
    const between = valueAt(0).text.split(PLACEHOLDER);
    const pieces = between.flatMap((text, index) => (index === 0 ? [{ text }] : [valueAt(index), { text }]));
    return concatenated(between[0] === '' ? pieces.slice(1) : pieces);
  }

  private ofResult(callee: string): Value | undefined {
    const result = this.scopes.resultOf(callee);
    const value = result && this.of(result);
    // That function's parameters are not the caller's.
    return value?.parameter ? NOT_KNOWN : value;
  }

  /** A list that starts empty begins with whatever is added first. */
  private ofFilledList(name: string, filling: Span): Value {
    const { code } = this;
    const written = code.skeleton.slice(filling.start, Math.min(filling.end, filling.start + LONGEST_TEXT));
    const at = written.indexOf(` ${name}.`);
    const adds = at === -1 ? null : ADDS_ITEM.exec(written.slice(at + name.length + 1));
    if (!adds) return NOT_KNOWN;
    const [first] = code.argumentsAt(filling.start + at + name.length + adds[0].length).list;
    return first ? listOf([this.of(first), NOT_KNOWN]) : NOT_KNOWN;
  }

  private ofName(name: string, offset: number): Value {
    const { value, parameter } = this.scopes.definitionOf(name, offset) ?? {};
    if (value && EMPTY_LIST.test(this.code.slice(value)))
      return this.ofFilledList(name, { start: value.end, end: offset });
    if (value) return this.of(value);
    if (!parameter?.fallback) return { ...NOT_KNOWN, parameter };
    return { ...this.of(parameter.fallback), parameter, isDefault: true };
  }
}

export const evaluate = (code: Code, scopes: Scopes, span: Span): Value => new Evaluation(code, scopes).of(span);
