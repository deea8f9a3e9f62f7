import type { Answer } from './base';

/** What a reference says of a version. */
export interface VersionClue {
  /** As far as it is written: 22, or 22.11. */
  written: string | null;
  /** A tag that moves is at least this. */
  atLeast: string | null;
}

const numbersOf = (version: string) => version.split('.').map(Number);

/** Compares as far as both go, so 3 and 3.12 are level. */
export function compareVersions(left: string, right: string): number {
  const others = numbersOf(right);
  const differences = numbersOf(left).map((number, index) => number - (others[index] ?? number));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export function isAtLeast({ written, atLeast }: VersionClue, bound: string): Answer {
  if (written !== null) {
    const difference = compareVersions(written, bound);
    if (difference !== 0) return difference > 0;
    if (numbersOf(written).length >= numbersOf(bound).length) return true;
  }
  return atLeast !== null && compareVersions(atLeast, bound) >= 0 ? true : null;
}

/** The first `length` numbers; null when it has fewer. */
export function shorten(version: string, length: number): string | null {
  const numbers = version.split('.');
  return numbers.length < length ? null : numbers.slice(0, length).join('.');
}
