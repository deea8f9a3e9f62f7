// The answer to what an image holds at a path.
import type { Site } from '../../files';
import type { Artifact } from './snapshot';

interface Arrival {
  /** The COPY that last brought it. */
  copiedAt: Site | undefined;
  /** A later step may have changed it. */
  isAltered: boolean;
}

export type Found =
  /** `absent` is proof: the base is known to lack it, and no step could have supplied it. */
  | { kind: 'absent' | 'unknown' }
  /** The base or one of its packages supplies it. */
  | { kind: 'system' }
  /** `text` is undefined for a binary; `source` is null for a heredoc. */
  | ({ kind: 'file'; source: string | null; text: string | undefined; locate: (span: Site['span']) => Site } & Arrival)
  | ({ kind: 'artifact'; artifact: Artifact } & Arrival);

export type TextFile = Extract<Found, { kind: 'file' }> & { text: string };

export const ABSENT: Found = { kind: 'absent' };
export const UNKNOWN: Found = { kind: 'unknown' };
export const SYSTEM: Found = { kind: 'system' };

export const isText = (found: Found): found is TextFile => found.kind === 'file' && found.text !== undefined;

const SUREST_FIRST: Found['kind'][] = ['file', 'artifact', 'system', 'unknown', 'absent'];

const rank = ({ kind }: Found) => SUREST_FIRST.indexOf(kind);

/** Of two that are as sure, the first. */
export function surest(all: Found[]): Found {
  return all.reduce((best, next) => (rank(next) < rank(best) ? next : best), ABSENT);
}
