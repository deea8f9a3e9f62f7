import { statSync, type Stats } from 'node:fs';

export type StatFacts = Pick<Stats, 'size' | 'mtimeMs' | 'ctimeMs' | 'ino'>;

export const statSignature = ({ size, mtimeMs, ctimeMs, ino }: StatFacts): string => `${size}:${mtimeMs}:${ctimeMs}:${ino}`;

function statOf(location: string): Stats | undefined {
  try {
    return statSync(location, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Every place beyond the inventory that a gather looked at, and what was there. */
export class Observations {
  readonly seen = new Map<string, Stats | undefined>();
  /** Set when the result rests on something that no file shows, such as a network answer. */
  isUnrepeatable = false;

  look(location: string): Stats | undefined {
    const stats = statOf(location);
    if (!this.seen.has(location)) this.seen.set(location, stats);
    return stats;
  }
}
