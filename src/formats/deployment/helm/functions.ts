// The functions of Go templates, Sprig and Helm that charts commonly use. Any other gives an unknown value.
import { answer, plain, plainText, type TemplateFunction } from './arguments';
import { TEXT_FUNCTIONS } from './text-functions';
import { HOLE, TooMuchWork, Traced } from './traced';
import { deepCopy, isUnknown, Literal, member, printed, truthOf, UNKNOWN, type Dictionary, type Value } from './values';

const MOST_ITEMS = 10_000;

const negated = (truth: boolean | undefined) => (truth === undefined ? undefined : !truth);

function areEqual(a: Value = null, b: Value = null): boolean | undefined {
  if (isUnknown(a) || isUnknown(b)) return undefined;
  if (a === null || b === null) return a === b;
  return plain(a) === undefined ? undefined : plain(a) === plain(b);
}

function isAny(truths: (boolean | undefined)[]): boolean | undefined {
  if (truths.includes(true)) return true;
  return truths.includes(undefined) ? undefined : false;
}

/** `or` and `and` give the first argument that decides, and otherwise the last. */
const firstThatIs =
  (truth: boolean): TemplateFunction =>
  (args) => {
    const decisive = args.findIndex((each) => truthOf(each) === truth);
    const before = decisive === -1 ? args.slice(0, -1) : args.slice(0, decisive);
    if (before.every((each) => truthOf(each) !== undefined)) return args.at(decisive) ?? null;
    return decisive === -1 || truth ? UNKNOWN : new Literal(false);
  };

const onNumbers =
  (compute: (a: number, b: number) => number | boolean): TemplateFunction =>
  (args) => {
    const [a, b] = args.map(plain);
    return args.length === 2 && typeof a === 'number' && typeof b === 'number' ? answer(compute(a, b)) : UNKNOWN;
  };

function dictionaryOf(args: Value[]): Dictionary {
  const keys = args.filter((_, index) => index % 2 === 0);
  return new Map(keys.map((key, index) => [plainText(key) ?? HOLE, args[2 * index + 1] ?? null]));
}

function item(collection: Value, key: Value): Value {
  const name = plainText(key);
  if (name === undefined) return UNKNOWN;
  return Array.isArray(collection) ? (collection[Number(name)] ?? UNKNOWN) : member(collection, name);
}

function concatenated(lists: Value[]): Value {
  if (!lists.every((list) => Array.isArray(list))) return UNKNOWN;
  if (lists.reduce((length, list) => length + list.length, 0) > MOST_ITEMS) throw new TooMuchWork();
  return lists.flat();
}

/** Go's name for a kind of value. A number's depends on where it was written. */
function kindOf(value: Value = null): string | undefined {
  if (value === null) return 'invalid';
  if (value instanceof Map) return 'map';
  if (Array.isArray(value)) return 'slice';
  return { string: 'string', boolean: 'bool', number: 'number' }[typeof plain(value) as string];
}

function isOfKind([name, value]: Value[]): Value {
  const [asked, kind] = [plainText(name), kindOf(value)];
  if (asked === undefined || kind === undefined) return UNKNOWN;
  if (kind === 'number' && /^(int|float)/.test(asked)) return UNKNOWN;
  const askedKind = asked.replace(/^map\[.*/, 'map').replace(/^\[\].*/, 'slice');
  return answer(askedKind === kind);
}

function toInteger([value = null]: Value[]): Value {
  const text = value === null ? '0' : plainText(value);
  return text !== undefined && /^-?\d+$/.test(text)
    ? new Literal(Number(text), printed(value).pieces[0]?.origin)
    : UNKNOWN;
}

function lengthOf([value]: Value[]): Value {
  if (Array.isArray(value)) return answer(value.length);
  if (value instanceof Map) return answer(value.has(HOLE) ? undefined : value.size);
  return answer(plainText(value)?.length);
}

function hasKey([dictionary, key]: Value[]): Value {
  const name = plainText(key);
  if (!(dictionary instanceof Map) || name === undefined || dictionary.has(HOLE)) return UNKNOWN;
  return answer(dictionary.has(name));
}

function ternary([whenTrue = null, whenFalse = null, condition = null]: Value[]): Value {
  const truth = truthOf(condition);
  if (truth === undefined) return UNKNOWN;
  return truth ? whenTrue : whenFalse;
}

const or = firstThatIs(true);

export const FUNCTIONS = new Map<string, TemplateFunction>(
  Object.entries({
    and: firstThatIs(false),
    or,
    coalesce: or,
    default: ([fallback = null, value = null]) => or([value, fallback]),
    required: ([, value = null]) => (value === null || plain(value) === '' ? UNKNOWN : value),
    not: ([value = null]) => answer(negated(truthOf(value))),
    empty: ([value = null]) => answer(negated(truthOf(value))),
    ternary,
    eq: ([value, ...others]) => answer(isAny(others.map((other) => areEqual(value, other)))),
    ne: ([a, b]) => answer(negated(areEqual(a, b))),
    lt: onNumbers((a, b) => a < b),
    le: onNumbers((a, b) => a <= b),
    gt: onNumbers((a, b) => a > b),
    ge: onNumbers((a, b) => a >= b),
    add: onNumbers((a, b) => Math.trunc(a) + Math.trunc(b)),
    int: toInteger,
    int64: toInteger,
    len: lengthOf,
    kindIs: isOfKind,
    typeIs: isOfKind,
    ...TEXT_FUNCTIONS,
    list: (args) => args,
    dict: dictionaryOf,
    index: ([collection = null, ...keys]) => keys.reduce(item, collection),
    get: ([dictionary = null, key = null]) => item(dictionary, key) ?? Traced.of(''),
    hasKey,
    has: ([needle, list]) =>
      Array.isArray(list) ? answer(isAny(list.map((each) => areEqual(needle, each)))) : UNKNOWN,
    omit: ([dictionary, ...keys]) =>
      dictionary instanceof Map && !keys.some(isUnknown)
        ? new Map([...dictionary].filter(([key]) => !keys.map(plainText).includes(key)))
        : UNKNOWN,
    append: ([list = null, last = null]) => concatenated([list, [last]]),
    concat: concatenated,
    deepCopy: ([value = null]) => deepCopy(value),
  } satisfies Record<string, TemplateFunction>),
);
