import { z } from 'zod';
import { confidenceOrNone, count } from '../contract/measures';
import { scenarioResult } from '../contract/outcome';
import { baseView } from '../model/base/view';

export const SCENARIOS = ['startup', 'smoke_test', 'healthcheck', 'shutdown', 'error_path'] as const;
export type ScenarioName = (typeof SCENARIOS)[number];

const text = z.string();
const texts = z.array(text);
const scenarioName = z.enum(SCENARIOS);

export type Scenario = z.infer<typeof scenarioResult>;

const execution = z.strictObject({
  scenario: scenarioName,
  path: text,
  argv: texts,
  interpreter: text.nullable().describe('For a script, the program that its first line names.'),
  is_shell: z.boolean(),
  count,
});
export type Execution = z.infer<typeof execution>;

const exercise = z.strictObject({
  scenario: scenarioName,
  kind: z.enum(['request', 'command']),
  what: text,
  result: z.int().nullable().describe('The HTTP status or the exit code; null with no answer.'),
});
export type Exercise = z.infer<typeof exercise>;

const buildInputs = z.strictObject({
  context: text,
  definition_files: texts.describe('The Dockerfile, and the Compose file that builds it.'),
  ignore_files: texts.describe('The first of these that exists applies.'),
  sources: texts.describe('What the build copies or mounts from its context.'),
  digest: text.describe('Of the names of those files, the content of tracked text, and the size of the rest.'),
  other_content_digest: text.describe('Of the content of the rest: binary, very large and git-ignored files.'),
  other_times_digest: text.describe('Of their times. Their content is read again only when this differs.'),
});
export type BuildInputs = z.infer<typeof buildInputs>;

export const runtimeTraceSlice = z.strictObject({
  confidence: confidenceOrNone,
  engine: z.enum(['docker', 'podman']).nullable(),
  dockerfile: text.nullable().describe('The Dockerfile that was built.'),
  target: text.nullable().describe('The stage that was built, when it is not the last.'),
  image_digest: text.nullable().describe("The image's id, as sha256:…; null when none was built."),
  image_ref: text
    .nullable()
    .describe("Its tag in the engine's store, where it stays until the next trace replaces it."),
  traced_at: text.nullable(),
  build_inputs: buildInputs.nullable(),
  base: baseView.optional().describe('The outside image that it is built on. Absent for scratch, or if unreadable.'),
  scenarios: z.array(scenarioResult),
  exercised: z.array(exercise),
  pid1: text.nullable().describe('The program that process 1 ran last.'),
  executions: z.array(execution),
  binaries_executed: texts,
  shared_libs_loaded: texts,
  cert_paths_read: texts,
  first_read_in: z.record(text, scenarioName).describe('The scenario that first read each library and certificate.'),
  shell_invocations: count,
  files_read_at_runtime: z.strictObject({
    count,
    paths: texts.describe('All but /proc, /sys and /dev, up to 5000. The raw trace has every one.'),
  }),
  network_endpoints_touched: z.strictObject({
    inbound: texts,
    outbound: texts.describe('Tried: there is no network.'),
  }),
  stopped_on_sigterm: z
    .boolean()
    .nullable()
    .describe("Whether SIGTERM, or the image's STOPSIGNAL, stopped it in time; null when that was not tried."),
  trace_coverage_confidence: confidenceOrNone,
});
export type RuntimeTraceSlice = z.infer<typeof runtimeTraceSlice>;

export const NO_TRACE: RuntimeTraceSlice = {
  confidence: 'unavailable',
  engine: null,
  dockerfile: null,
  target: null,
  image_digest: null,
  image_ref: null,
  traced_at: null,
  build_inputs: null,
  scenarios: [],
  exercised: [],
  pid1: null,
  executions: [],
  binaries_executed: [],
  shared_libs_loaded: [],
  cert_paths_read: [],
  first_read_in: {},
  shell_invocations: 0,
  files_read_at_runtime: { count: 0, paths: [] },
  network_endpoints_touched: { inbound: [], outbound: [] },
  stopped_on_sigterm: null,
  trace_coverage_confidence: 'unavailable',
};

/** The slice, if the image's program was seen to run. Otherwise its empty lists and zeros say nothing. */
export const observed = (slice: RuntimeTraceSlice | undefined): RuntimeTraceSlice | undefined =>
  slice && slice.trace_coverage_confidence !== 'unavailable' ? slice : undefined;

export const isSharedLibrary = (path: string): boolean => /\.(so(\.\d+[a-z]?){0,5}|node)$/.test(path);

/** A file of the certificate store that distributions keep, as opposed to one that the application brings. */
export const isSystemCertificate = (path: string): boolean =>
  /^\/(etc\/(ssl\/(certs\/.|cert\.pem|ca-bundle)|pki\/(tls\/(certs\/.|cert\.pem)|(ca-trust|java)\/.)|ca-certificates\/.)|usr\/(local\/)?(share\/ca-certificates\/.|(lib\/)?ssl\/(certs\/.|cert\.pem)))/.test(
    path,
  );

/** Judged by name. A server's own certificate and its keys are no authorities. */
export const isCertificate = (path: string): boolean =>
  isSystemCertificate(path) ||
  (/(\.(pem|crt|cer)|\/cacerts)$/i.test(path) &&
    !/key|privat|dhparam|fullchain|^(server|client|tls)\./i.test(path.slice(path.lastIndexOf('/') + 1)));

/** The id of the image that was built. */
export function tracedImageOf({ dockerfile, target }: RuntimeTraceSlice): string | null {
  return dockerfile !== null && target !== null ? `${dockerfile}#${target}` : dockerfile;
}
