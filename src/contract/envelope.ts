import { z } from 'zod';
import { finding, type Finding } from './finding';
import { confidence, count } from './measures';
import { cause } from './outcome';
import type { AnyProbe } from './probe';

export const SCHEMA_VERSION = 1;

const entryFields = {
  layer: z.string(),
  version: z.string(),
  confidence,
  state: z.enum(['ran', 'skipped', 'failed']),
  cause: z.string().nullable().describe('Why it was skipped or failed.'),
  cause_kind: cause.optional().describe('The same as a code, for the causes that have one.'),
  remedy: z.string().nullable(),
  inputs_digest: z.string().nullable().describe('A digest of the files that it read.'),
  warnings: z.array(z.string()),
  errors: z.array(z.string()),
};

export type ProbeEntry = z.infer<z.ZodObject<typeof entryFields>> & { slice: unknown };

export interface Envelope {
  schema_version: typeof SCHEMA_VERSION;
  repo: { name: string; git_commit: string | null };
  warnings: string[];
  probes: Record<string, ProbeEntry>;
  findings: Finding[];
}

export const envelopeSchema = (probes: readonly AnyProbe[]) =>
  z.strictObject({
    schema_version: z.literal(SCHEMA_VERSION),
    repo: z.strictObject({ name: z.string(), git_commit: z.string().nullable() }),
    warnings: z.array(z.string()).describe('Paths that could not be listed.'),
    probes: z.strictObject(
      Object.fromEntries(probes.map(({ name, slice }) => [name, z.strictObject({ ...entryFields, slice }).optional()])),
    ),
    findings: z.array(finding),
  });

const probeRun = z.strictObject({
  duration_ms: count,
  cache: z.enum(['hit', 'partial', 'miss', 'none']),
  files_scanned: count.describe('Files that the cache could not answer for.'),
  tool_version: z.string().nullable(),
});
export type ProbeRun = z.infer<typeof probeRun>;

export const runRecord = z.strictObject({
  started_at: z.string(),
  duration_ms: count,
  probes: z.record(z.string(), probeRun),
});
export type RunRecord = z.infer<typeof runRecord>;

/** A probe's slice; undefined unless it ran. */
export function sliceOf<Slice>(
  envelope: Pick<Envelope, 'probes'> | undefined,
  probe: { name: string; slice: z.ZodType<Slice> },
) {
  const entry = envelope?.probes[probe.name];
  return entry?.state === 'ran' ? (entry.slice as Slice) : undefined;
}
