import { closest, distance } from 'fastest-levenshtein';

/** The known name that a word is most likely a slip for. */
export function likelyMeant(word: string, known: readonly string[]): string | undefined {
  if (known.length === 0 || word.length > 64) return undefined;
  const nearest = closest(word, known);
  const sorted = (text: string) => text.split('').sort().join('');
  const edits = distance(word, nearest);
  // Two swapped letters count as two edits.
  return edits <= (word.length > 6 || sorted(word) === sorted(nearest) ? 2 : 1) ? nearest : undefined;
}
