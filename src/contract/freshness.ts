import { z } from 'zod';
import { count } from './measures';

const staleReason = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('digest_mismatch'), expected: z.string(), actual: z.string() }),
  z.strictObject({ kind: z.literal('commits_behind'), n: count, last_indexed: z.string() }),
  z.strictObject({ kind: z.literal('coverage_gap'), files_indexed: count, files_in_repo: count }),
  z.strictObject({ kind: z.literal('indexer_error'), message: z.string() }),
]);
export type StaleReason = z.infer<typeof staleReason>;

export const freshness = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('fresh') }),
  z.strictObject({ kind: z.literal('stale'), reason: staleReason }),
]);
export type Freshness = z.infer<typeof freshness>;
