/** Reading parsed YAML whose shape nobody has checked: a value of the wrong kind reads as absent. */

export type Mapping = Record<string, unknown>;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export const valueAt = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (isMapping(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined), value);

export function textAt(value: unknown, ...keys: string[]): string | undefined {
  const found = valueAt(value, ...keys);
  return typeof found === 'string' || typeof found === 'number' || typeof found === 'boolean'
    ? String(found)
    : undefined;
}

export function listAt(value: unknown, ...keys: string[]): unknown[] {
  const found = valueAt(value, ...keys);
  return Array.isArray(found) ? found : [];
}

export const textsAt = (value: unknown, ...keys: string[]): string[] =>
  listAt(value, ...keys).flatMap((item) => textAt(item) ?? []);

export function entriesAt(value: unknown, ...keys: string[]): [string, unknown][] {
  const found = valueAt(value, ...keys);
  return isMapping(found) ? Object.entries(found) : [];
}

/** The entries of a mapping whose values are scalars. */
export const textEntriesAt = (value: unknown, ...keys: string[]): [string, string][] =>
  entriesAt(value, ...keys).flatMap(([key, member]): [string, string][] => {
    const text = textAt(member);
    return text === undefined ? [] : [[key, text]];
  });

/** Undefined for text that is not JSON. */
export function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
