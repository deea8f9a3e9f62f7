import { HOLE, Traced } from './traced';
import { UNKNOWN } from './values';

const isBlank = ({ text }: Traced) => text.trim() === '';
const isWholeObject = ({ text }: Traced) => /^kind:/m.test(text) && /^spec:/m.test(text);

/** The output of a condition that could not be decided: one branch, in doubt, and a hole where the other would be. */
export function eitherOf(first: Traced, second: Traced): Traced {
  if (first.text === second.text && first.isCertain && second.isCertain) return first;
  const [kept, dropped] = isBlank(first) ? [second, first] : [first, second];
  // Whether the object is there has no bearing on what it says.
  if (isWholeObject(kept) && (isBlank(dropped) || isWholeObject(dropped))) return kept;
  if (isBlank(dropped)) return kept.asDoubtful();
  if (!kept.text.includes('\n') && !dropped.text.includes('\n')) return UNKNOWN;
  const indents = dropped.text.split('\n').map((line) => line.search(/\S/));
  const indent = indents.reduce((least, each) => (each === -1 ? least : Math.min(least, each)), Infinity);
  const end = kept.text.trimEnd().length;
  return Traced.join([kept.slice(0, end).asDoubtful(), `\n${' '.repeat(indent)}${HOLE}`, kept.slice(end)]);
}
