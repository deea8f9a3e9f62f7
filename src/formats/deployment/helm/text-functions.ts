import { answer, plainText, type TemplateFunction } from './arguments';
import { HOLE, Traced } from './traced';
import { printed, quoted, toJson, toYaml, UNKNOWN, type Value } from './values';

const DEEPEST_INDENT = 200;

/** For a function of a known word and then a text. */
const onText =
  (compute: (word: string, text: Traced) => Value): TemplateFunction =>
  ([first, text]) => {
    const word = plainText(first);
    return word === undefined ? UNKNOWN : compute(word, printed(text));
  };

const textTest = (test: (word: string, text: string) => boolean) =>
  onText((word, text) => (text.isCertain ? answer(test(word, text.text)) : UNKNOWN));

const recased =
  (change: (text: string) => string): TemplateFunction =>
  ([value]) =>
    new Traced(printed(value).pieces.map((piece) => ({ ...piece, text: change(piece.text) })));

function indented(width: string, text: Traced): Traced {
  const padding = ' '.repeat(Math.min(Math.max(Number(width) || 0, 0), DEEPEST_INDENT));
  return Traced.join([padding, text.replaceAll('\n', `\n${padding}`)]);
}

const joined = (items: Traced[], separator: string) => Traced.join(items.flatMap((item) => [separator, item]).slice(1));

function printf([format, ...args]: Value[]): Value {
  const template = printed(format);
  const parts: (Traced | string)[] = [];
  let at = 0;
  for (const { 0: verb, index } of template.text.matchAll(/%./gs)) {
    if (!/^%[svdqt%]$/.test(verb)) return UNKNOWN;
    const argument = verb === '%%' ? Traced.of('%') : printed(args.shift());
    parts.push(template.slice(at, index), verb === '%q' ? quoted(argument) : argument);
    at = index + verb.length;
  }
  return Traced.join([...parts, template.slice(at)]);
}

function replace([search, replacement, text]: Value[]): Value {
  const [from, to] = [plainText(search), plainText(replacement)];
  if (!from || to === undefined) return UNKNOWN;
  const replaced = printed(text).replaceAll(from, to);
  const expected = printed(text).text.replaceAll(from, () => to);
  return replaced.text === expected ? replaced : UNKNOWN;
}

export const TEXT_FUNCTIONS = {
  toString: ([value]: Value[]) => printed(value),
  print: (args) =>
    args.length === 1 || args.every((each) => each instanceof Traced) ? Traced.join(args.map(printed)) : UNKNOWN,
  printf,
  quote: (args) => joined(args.map(printed).map(quoted), ' '),
  squote: ([value]) => Traced.join(["'", printed(value), "'"]),
  toYaml: ([value = null]) => toYaml(value),
  toJson: ([value = null]) => toJson(value),
  indent: onText(indented),
  nindent: onText((width, text) => Traced.join(['\n', indented(width, text)])),
  trim: ([value]) => printed(value).trim(),
  trunc: onText((length, text) => (Number(length) >= 0 ? text.slice(0, Number(length)) : UNKNOWN)),
  trimPrefix: onText((prefix, text) => (text.text.startsWith(prefix) ? text.slice(prefix.length) : text)),
  trimSuffix: onText((suffix, text) =>
    text.slice(0, text.text.length - (text.text.endsWith(suffix) ? suffix.length : 0)),
  ),
  lower: recased((text) => text.toLowerCase()),
  upper: recased((text) => text.toUpperCase()),
  replace,
  contains: textTest((part, text) => text.includes(part)),
  hasPrefix: textTest((prefix, text) => text.startsWith(prefix)),
  hasSuffix: textTest((suffix, text) => text.endsWith(suffix)),
  join: ([separator, list]) =>
    Array.isArray(list) ? joined(list.map(printed), plainText(separator) ?? HOLE) : UNKNOWN,
} satisfies Record<string, TemplateFunction>;
