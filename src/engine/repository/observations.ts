import { statSync, type Stats } from 'node:fs';
import type { Observer } from '../../contract/repository';

export type StatFacts = Pick<Stats, 'size' | 'mtimeMs' | 'ctimeMs' | 'ino'>;

export const statSignature = ({ size, mtimeMs, ctimeMs, ino }: StatFacts): string =>
  `${size}:${mtimeMs}:${ctimeMs}:${ino}`;

export const statFacts = ({ size, mtimeMs, ctimeMs, ino }: StatFacts): StatFacts => ({ size, mtimeMs, ctimeMs, ino });

export const isSameStat = (a: StatFacts, b: StatFacts): boolean =>
  a.ctimeMs === b.ctimeMs && a.mtimeMs === b.mtimeMs && a.size === b.size && a.ino === b.ino;

/**
 * A file can change again within one tick of the file system's clock and keep its times, so they prove nothing until
 * that tick is over. Times in whole seconds tell of a coarse clock.
 */
export const isSettled = ({ mtimeMs, ctimeMs }: StatFacts, at = Date.now()): boolean =>
  at - Math.max(mtimeMs, ctimeMs) > (ctimeMs % 1000 === 0 || mtimeMs % 1000 === 0 ? 2000 : 100);

export function statOf(location: string): Stats | undefined {
  try {
    return statSync(location, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** As 2026-09-01. */
export const utcDay = (): string => new Date(Date.now()).toISOString().slice(0, 10);

/** Every place beyond the inventory that a gather looked at, and what was there. */
export class Observations implements Observer {
  readonly startedAt = Date.now();
  readonly seen = new Map<string, StatFacts | undefined>();
  isUnrepeatable = false;

  look(location: string): Stats | undefined {
    const stats = statOf(location);
    if (!this.seen.has(location)) this.seen.set(location, stats && statFacts(stats));
    return stats;
  }
}
