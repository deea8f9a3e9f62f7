// The small template languages that build files wrap around their commands.
import { UNKNOWN } from './written';

const LONGEST_TEXT = 65_536;
const MOST_VARIABLES = 1000;

export type Variables = ReadonlyMap<string, string>;

/** Replaces each match by the value of its first group that matched. Stops growing at a limit. */
export function fillIn(
  text: string,
  pattern: RegExp,
  valueOf: (inner: string, whole: string) => string | undefined,
): string {
  let length = text.length;
  return text.replace(pattern, (whole, first?: string, second?: string) => {
    const value = valueOf((first ?? second ?? '').trim(), whole) ?? UNKNOWN;
    length += value.length;
    return length > LONGEST_TEXT ? UNKNOWN : value;
  });
}

export const DOUBLE_BRACES = /\{\{-?([^{}]{0,400}?)-?\}\}/g;

/** `$NAME` and `${NAME}`. */
export const fillDollars = (text: string, variables: Variables): string =>
  fillIn(text, /\$\{([^${}]*)\}|\$(\w+)/g, (name) => variables.get(name));

/** Go's `{{.NAME}}`, with or without a `default`. */
export function fillGoTemplate(text: string, variables: Variables): string {
  return fillIn(text, DOUBLE_BRACES, (action) => {
    const piped = /^\.(?<name>[\w.]+)(?:\s*\|\s*default\s+"(?<fallback>[^"]*)")?$/.exec(action);
    const called = /^default\s+"(?<fallback>[^"]*)"\s+\.(?<name>[\w.]+)$/.exec(action);
    const { name = '', fallback } = (piped ?? called)?.groups ?? {};
    return variables.get(name) ?? fallback;
  });
}

/** Adds variables in their order, each filled in from those before it. */
export function withVariables(
  outer: Variables,
  added: readonly (readonly [string, string])[],
  fill: (text: string, variables: Variables) => string = fillDollars,
): Variables {
  if (added.length === 0) return outer;
  const variables = new Map(outer);
  for (const [name, value] of added)
    if (variables.size < MOST_VARIABLES || variables.has(name)) variables.set(name, fill(value, variables));
  return variables;
}
