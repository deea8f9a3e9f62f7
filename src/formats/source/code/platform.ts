// Code that runs only on Windows or macOS says nothing of an image.
import type { Span } from '../../../contract/positions';
import type { Code } from './code';

const OTHER_SYSTEM = `["'](?:win32|[wW]indows|nt|[dD]arwin)["']`;
const IS_OTHER = new RegExp(String.raw`^\(?(?:[\w.()]+ ===? ${OTHER_SYSTEM}|(?:is_?[wW]in|IS_WIN)\w*(?:\(\))?)\)?$`);
const IS_NOT_OTHER = new RegExp(String.raw`^\(?[\w.()]+ !==? ${OTHER_SYSTEM}\)?$`);
const OPENS_OTHER_BRANCH = new RegExp(
  String.raw`(?:\bif \(?[\w.()]+ ===?|(?<!:\s{0,40})\bcase) ${OTHER_SYSTEM}\)?(?::| \{)\s*\n[^\n]*$`,
);

/** The condition and the two results of `a ? b : c`, or of Python's `b if a else c`. */
export function readConditional(code: Code, span: Span): { condition?: Span; yes?: Span; no?: Span } | undefined {
  const [condition, yes, no] = code.split(span, [' ? ', ' : ']);
  if (yes) return { condition, yes, no };
  const [first, middle, last] = code.split(span, [' if ', ' else ']);
  return middle && { condition: middle, yes: first, no: last };
}

/** Whether a condition holds on Linux; undefined when it is about something else. */
export function holdsOnLinux(condition: string): boolean | undefined {
  if (IS_OTHER.test(condition)) return false;
  return IS_NOT_OTHER.test(condition) ? true : undefined;
}

/** Whether the line before this one opens a branch for another system. */
export const isForOtherSystem = (code: Code, offset: number): boolean =>
  OPENS_OTHER_BRANCH.test(code.text.slice(Math.max(0, offset - 300), offset));
