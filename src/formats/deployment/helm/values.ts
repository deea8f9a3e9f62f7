import { compareText } from '../../text';
import { entriesAt, isMapping } from '../../text/loose-values';
import { readYaml, type YamlPath } from '../../text/yaml';
import { WrittenYaml } from '../written';
import { HOLE, TooMuchWork, Traced, type Origin } from './traced';

export class Literal {
  constructor(
    readonly value: number | boolean,
    readonly origin?: Origin,
  ) {}
}

/** With `HOLE` as a key, it may have entries that are not known. */
export type Dictionary = Map<string, Value>;
/** What a template computes with. A string is `Traced`. */
export type Value = null | Traced | Literal | Value[] | Dictionary;

export const UNKNOWN = Traced.of(HOLE);

const MOST_NODES = 20_000;
const MOST_DEPTH = 64;
const OLD_BOOLEAN = /^(?:(?<isTrue>[yY]|[yY]es|YES|[oO]n|ON)|[nN]|[nN]o|NO|[oO]ff|OFF)$/;

export const isUnknown = (value: Value | undefined): boolean => value instanceof Traced && !value.isCertain;

export function member(value: Value, key: string): Value {
  if (value instanceof Map) return value.get(key) ?? (value.has(HOLE) ? UNKNOWN : null);
  return value === null ? null : UNKNOWN;
}

/** Undefined when it cannot be told. */
export function truthOf(value: Value): boolean | undefined {
  if (value === null) return false;
  if (value instanceof Literal) return Boolean(value.value);
  if (Array.isArray(value)) return value.length > 0;
  if (value instanceof Map) return value.has(HOLE) ? undefined : value.size > 0;
  if (value.pieces.some(({ text, isDoubtful }) => !isDoubtful && text.replaceAll(HOLE, '') !== '')) return true;
  return value.text === '' ? false : undefined;
}

/** A value that is absent by default is one that each installation supplies, so it prints as unknown. */
export function printed(value: Value | undefined): Traced {
  if (value instanceof Literal) return Traced.of(String(value.value), value.origin);
  return value instanceof Traced ? value : UNKNOWN;
}

export function quoted(text: Traced): Traced {
  const escaped = text.replaceAll('\\', '\\\\').replaceAll('"', '\\"').replaceAll('\n', '\\n');
  return Traced.join(['"', escaped, '"']);
}

export const sortedEntries = (dictionary: Dictionary) => [...dictionary].sort(([a], [b]) => compareText(a, b));

/** A template can make a value hold itself, so each walk over one counts its steps. */
function walkLimit(): (depth: number) => void {
  let nodes = 0;
  return (depth) => {
    if (++nodes > MOST_NODES || depth > MOST_DEPTH) throw new TooMuchWork();
  };
}

function scalarYaml(value: Traced | Literal | null): Traced {
  if (value === null) return Traced.of('null');
  if (value instanceof Literal || value.text === HOLE) return printed(value);
  // Single quotes leave a template within the text as it is, for `tpl`.
  return value.text.includes('\n') ? quoted(value) : Traced.join(["'", value.replaceAll("'", "''"), "'"]);
}

export function toYaml(value: Value, depth = 0, step = walkLimit()): Traced {
  step(depth);
  if (!Array.isArray(value) && !(value instanceof Map)) return scalarYaml(value);
  const nested = (each: Value) => toYaml(each, depth + 1, step).replaceAll('\n', '\n  ');
  const entry = ([key, each]: [string, Value]) => {
    if (key === HOLE) return [UNKNOWN];
    const isBlock = (Array.isArray(each) && each.length > 0) || (each instanceof Map && each.size > 0);
    return [/^[\w./-]+$/.test(key) ? key : JSON.stringify(key), isBlock ? ':\n  ' : ': ', nested(each)];
  };
  const lines = Array.isArray(value) ? value.map((item) => ['- ', nested(item)]) : sortedEntries(value).map(entry);
  if (lines.length === 0) return Traced.of(Array.isArray(value) ? '[]' : '{}');
  return Traced.join(lines.flatMap((line) => ['\n', ...line]).slice(1));
}

export function toJson(value: Value, depth = 0, step = walkLimit()): Traced {
  step(depth);
  if (value instanceof Traced) return value.text === HOLE ? value : quoted(value);
  if (value === null || value instanceof Literal) return scalarYaml(value);
  const nested = (each: Value) => toJson(each, depth + 1, step);
  const enclosed = (open: string, items: (Traced | string)[][], close: string) =>
    Traced.join([open, ...items.flatMap((item) => [',', ...item]).slice(1), close]);
  if (Array.isArray(value))
    return enclosed(
      '[',
      value.map((item) => [nested(item)]),
      ']',
    );
  if (value.has(HOLE)) return UNKNOWN;
  return enclosed(
    '{',
    sortedEntries(value).map(([key, each]) => [JSON.stringify(key), ':', nested(each)]),
    '}',
  );
}

export function deepCopy(value: Value, depth = 0, step = walkLimit()): Value {
  step(depth);
  if (Array.isArray(value)) return value.map((item) => deepCopy(item, depth + 1, step));
  if (!(value instanceof Map)) return value;
  return new Map([...value].map(([key, each]) => [key, deepCopy(each, depth + 1, step)]));
}

/** Lays the values of a parent chart over those of its subchart. */
export function overlaid(base: Value, over: Value): Value {
  if (!(base instanceof Map) || !(over instanceof Map)) return over;
  return new Map([...base, ...[...over].map(([key, each]) => [key, overlaid(base.get(key) ?? null, each)] as const)]);
}

/** A values.yaml or a Chart.yaml, with the place of each scalar. Unknown when it is not valid. */
export function readValues(path: string, text: string): Value {
  const { documents, problems } = readYaml(text);
  const [document] = documents;
  if (problems.length > 0) return UNKNOWN;
  if (!document) return new Map();
  const written = new WrittenYaml(document, text);
  const step = walkLimit();
  const convert = (value: unknown, keys: YamlPath): Value => {
    step(keys.length);
    if (Array.isArray(value)) return value.map((item, index) => convert(item, [...keys, index]));
    if (isMapping(value)) return new Map(entriesAt(value).map(([key, each]) => [key, convert(each, [...keys, key])]));
    if (value === null) return null;
    const origin = { path, ...written.valueSpan(keys) };
    if (typeof value === 'number' || typeof value === 'boolean') return new Literal(value, origin);
    if (typeof value !== 'string') return UNKNOWN;
    // Helm reads YAML 1.1, in which a bare `no` is false.
    const boolean = OLD_BOOLEAN.exec(text.slice(origin.start, origin.end));
    return boolean?.[0] === value
      ? new Literal(boolean.groups?.isTrue !== undefined, origin)
      : Traced.of(value, origin);
  };
  try {
    return convert(document.value, []);
  } catch (error) {
    if (error instanceof TooMuchWork) return UNKNOWN;
    throw error;
  }
}
