import { Traced } from './traced';
import { Literal, UNKNOWN, type Value } from './values';

export type TemplateFunction = (args: Value[]) => Value;

export const answer = (value: boolean | number | undefined): Value =>
  value === undefined ? UNKNOWN : new Literal(value);

/** Undefined for anything but a scalar that is fully known. */
export function plain(value: Value | undefined): string | number | boolean | undefined {
  if (value instanceof Literal) return value.value;
  return value instanceof Traced && value.isCertain ? value.text : undefined;
}

export const plainText = (value: Value | undefined) => plain(value)?.toString();
