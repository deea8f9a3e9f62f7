import { z } from 'zod';
import { count } from './measures';
import { cause } from './outcome';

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

export const probeStatus = z.strictObject({
  name: z.string(),
  state: z.enum(['fresh', 'stale', 'skipped', 'failed']),
  freshness: freshness
    .nullable()
    .describe('Null for a probe that was skipped: it has no evidence to be fresh or stale.'),
  detail: z.string().nullable().describe('The reason, in plain words.'),
  cause_kind: cause.optional().describe('The same as a code, for the causes that have one.'),
  remedy: z.string().nullable(),
  warnings: z.array(z.string()),
});
export type ProbeStatus = z.infer<typeof probeStatus>;
