import { z } from 'zod';
import { lineNumber, type Confidence } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import { programName, simpleCommands } from '../../formats/source/shell';
import { containerConfidence, dockerfile, stageLineage, type DockerfileFacts } from './dockerfile';
import { isSystemCertificate, observed, runtimeTrace } from './runtime-trace';

const evidence = z.strictObject({
  path: z.string(),
  line: lineNumber,
  kind: z.enum(['ca_file_copied', 'ca_package_installed', 'ca_store_updated', 'ca_variable_set']),
  detail: z.string(),
  in_final_image: z.boolean(),
});
type Evidence = z.infer<typeof evidence>;

const CA_LOCATION =
  /(^|\/)(ssl\/certs|ca-certificates|ca-trust|pki\/tls\/certs)(\/|$)|(^|[/._-])(root[_-]?)?ca(certs?|[_-][\w-]+)?\.(crt|pem|cer)$|(^|\/)cacerts$/i;
const CA_VARIABLES = [
  'NODE_EXTRA_CA_CERTS',
  'SSL_CERT_FILE',
  'SSL_CERT_DIR',
  'REQUESTS_CA_BUNDLE',
  'CURL_CA_BUNDLE',
  'AWS_CA_BUNDLE',
];

function commandEvidence([program = '', ...args]: string[]): Pick<Evidence, 'kind' | 'detail'>[] {
  const name = programName(program);
  const importsCertificate = name === 'keytool' && args.some((arg) => arg.startsWith('-import'));
  if (/^update-ca-(certificates|trust)$/.test(name) || importsCertificate)
    return [{ kind: 'ca_store_updated', detail: name }];
  const installed =
    args.includes('install') || args.includes('add')
      ? args.find((arg) => /^ca-certificates(-\w+)?($|[=~])/.test(arg))
      : undefined;
  return installed ? [{ kind: 'ca_package_installed', detail: installed }] : [];
}

function staticEvidence(facts: DockerfileFacts): Evidence[] {
  const shipped = new Set(stageLineage(facts).map(({ index }) => index));
  const at = (line: number, stage: number) => ({ path: facts.path, line, in_final_image: shipped.has(stage) });
  return [
    ...facts.copy_directives
      .filter(({ sources, destination }) => [...sources, destination].some((location) => CA_LOCATION.test(location)))
      .map(({ line, stage_index, sources, destination }): Evidence => ({
        ...at(line, stage_index),
        kind: 'ca_file_copied',
        detail: `${sources.join(' ')} to ${destination}`,
      })),
    ...facts.run_commands.flatMap(({ command, line, stage_index }) =>
      simpleCommands(command)
        .flatMap(commandEvidence)
        .map((found) => ({ ...at(line, stage_index), ...found })),
    ),
    ...facts.stages.flatMap(({ env, env_lines, index, line }) =>
      CA_VARIABLES.filter((name) => name in env).map((name): Evidence => ({
        ...at(env_lines[name] ?? line, index),
        kind: 'ca_variable_set',
        detail: `${name}=${env[name] ?? ''}`,
      })),
    ),
  ].sort((a, b) => a.line - b.line);
}

/** Only a trace can say which certificates are read. Without one, the source is unknown. */
const untraced = (static_evidence: Evidence[]) => ({
  confidence: static_evidence.length > 0 ? ('low' as const) : ('unavailable' as const),
  cert_paths_read: [],
  certificate_source: 'unknown' as const,
  static_evidence,
});

function sourceOf(pathsRead: readonly string[]) {
  if (pathsRead.length === 0) return 'absent' as const;
  return pathsRead.some(isSystemCertificate) ? ('ca-certificates' as const) : ('vendored' as const);
}

export const certificate = defineProbe({
  name: 'certificate',
  layer: 'C',
  description: 'Where each image gets its certificate authorities, as far as its Dockerfile and a trace show.',
  requires: [dockerfile.name, runtimeTrace.name],
  cache: 'whole',
  slice: z.strictObject({
    confidence: containerConfidence,
    cert_paths_read: z.array(z.string()),
    certificate_source: z.enum(['ca-certificates', 'vendored', 'absent', 'unknown']),
    traced_dockerfile: z.string().optional().describe('The Dockerfile whose image read them.'),
    static_evidence: z.array(evidence),
  }),
  emptySlice: () => untraced([]),
  run({ upstream }) {
    const slice = untraced(upstream(dockerfile)?.dockerfiles.flatMap(staticEvidence) ?? []);
    const trace = observed(upstream(runtimeTrace));
    if (!trace?.dockerfile) return { slice, confidence: 'low' };
    const { cert_paths_read, dockerfile: traced_dockerfile } = trace;
    const certificate_source = sourceOf(cert_paths_read);
    // Many programs read their bundle only for the first TLS connection, which a trace with no network may never see.
    const confidence: Confidence =
      certificate_source !== 'absent' ? 'high' : trace.confidence === 'low' ? 'low' : 'medium';
    return { slice: { ...slice, confidence, cert_paths_read, certificate_source, traced_dockerfile }, confidence };
  },
});
