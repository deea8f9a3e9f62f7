import { z } from 'zod';
import { count, severity } from './measures';

export const STDERR_TAIL_BYTES = 4096;

export const scannerOutcome = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('ran'),
    findings: z.array(
      z.strictObject({
        kind: z.literal('finding'),
        id: z.string(),
        severity,
        metadata: z.record(z.string(), z.unknown()),
      }),
    ),
  }),
  z.strictObject({
    kind: z.literal('skipped'),
    reason: z.enum(['tool_missing', 'tool_unhealthy', 'upstream_unavailable']),
  }),
  z.strictObject({
    kind: z.literal('failed'),
    exit_code: z.int(),
    stderr_tail: z.string().max(STDERR_TAIL_BYTES),
    reason: z.enum(['invalid_json', 'sbom_artifact_missing']).nullable(),
  }),
]);
export type ScannerOutcome = z.infer<typeof scannerOutcome>;
export type NotRunOutcome = Exclude<ScannerOutcome, { kind: 'ran' }>;

/** Why a probe did not run, for the causes that are treated differently from others with the same outcome. */
export const cause = z.enum(['not_installed', 'not_traced', 'timed_out']);
export type Cause = z.infer<typeof cause>;

export const RAN: ScannerOutcome = { kind: 'ran', findings: [] };

const reasonOf = <Kind extends string>(kind: Kind) =>
  z.strictObject({ kind: z.literal(kind), detail: z.string().optional() });

export const scenarioResult = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('completed'),
    scenario_name: z.string(),
    artifact_uri: z.string(),
    wall_clock_ms: count,
    syscalls_observed: count,
    shared_libs_count: count,
  }),
  z.strictObject({
    kind: z.literal('failed'),
    scenario_name: z.string(),
    reason: z.discriminatedUnion('kind', [
      reasonOf('strace_unavailable'),
      reasonOf('docker_build_failed'),
      reasonOf('scenario_timeout'),
      reasonOf('image_digest_unresolved'),
      reasonOf('container_failed'),
    ]),
    remedy: z.string().optional(),
  }),
  z.strictObject({
    kind: z.literal('skipped'),
    scenario_name: z.string(),
    reason: z.discriminatedUnion('kind', [
      reasonOf('no_dockerfile'),
      reasonOf('image_build_unavailable'),
      reasonOf('nothing_to_exercise'),
    ]),
    remedy: z.string().optional(),
  }),
]);
