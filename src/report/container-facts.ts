// An image as the agents' tools and `explain` give it.
import { sliceOf, type Envelope } from '../contract/envelope';
import { isShell } from '../formats/source/shell';
import { certificate } from '../probes/container/certificate';
import { dockerfile, stageLineage } from '../probes/container/dockerfile';
import { imageContents } from '../probes/container/image-contents';
import { observed, runtimeTrace, tracedImageOf } from '../probes/container/runtime-trace';
import { breaksElsewhere } from './breaks-elsewhere';
import { briefFinding, filterFindings, orAbsent } from './finding-list';
import { commandLine, minimalImageOf, type ImageFacts } from './images';
import { stageOutlines } from './stages';

export function briefImage(image: ImageFacts) {
  const { id, role, language, base, user, runs_as_root, ports, readiness } = image;
  return {
    id,
    dockerfile: image.dockerfile,
    role,
    language: language ?? undefined,
    base: base.reference,
    end_of_life: base.end_of_life ?? undefined,
    user: user ?? (image.set_at.user ? 'not known' : 'not set'),
    runs_as_root,
    starts: commandLine(image),
    ports: ports.join(', ') || undefined,
    depends_on: orAbsent(image.depends_on),
    verdict: readiness.verdict,
  };
}

function traceOf(envelope: Envelope, { id }: ImageFacts) {
  const trace = observed(sliceOf(envelope, runtimeTrace));
  if (!trace || tracedImageOf(trace)?.toLowerCase() !== id.toLowerCase()) return null;
  return {
    scenarios: trace.scenarios.map(({ scenario_name, kind }) => `${scenario_name}: ${kind}`),
    shell_invocations: trace.shell_invocations,
    stopped_on_sigterm: trace.stopped_on_sigterm,
    binaries_executed: trace.binaries_executed,
    shared_libs_loaded: trace.shared_libs_loaded,
    cert_paths_read: trace.cert_paths_read,
    outbound: trace.network_endpoints_touched.outbound,
  };
}

function startOf({ command, is_shell_form }: ImageFacts) {
  if (command === null) return { start_form: 'absent' };
  const [program = ''] = command;
  // A shell that is told to `exec` makes way for that program.
  const replaced = isShell(program) ? /^exec\s+(\S+)/.exec(command.at(-1) ?? '')?.[1] : undefined;
  return { start_form: is_shell_form ? 'shell' : 'exec', pid1: replaced ?? program };
}

/** How one image is built and started, and what it would miss on a minimal base. */
export function containerFacts(envelope: Envelope, image: ImageFacts) {
  const { id, dockerfile: path, context, target, base } = image;
  const facts = sliceOf(envelope, dockerfile)?.dockerfiles.find((each) => each.path === path);
  const lineage = facts ? stageLineage(facts, facts.stages[image.stage_index]) : [];
  const build = sliceOf(envelope, imageContents)?.images.find((each) => each.id === id);
  const stageAt = (line: number) => facts?.stages.findLastIndex((stage) => stage.line <= line) ?? -1;
  const certificates = sliceOf(envelope, certificate)?.static_evidence.filter(
    (each) => each.path === path && image.stages_used.includes(stageAt(each.line)),
  );
  return {
    ...briefImage(image),
    base_facts: {
      known: base.known,
      os: base.os,
      libc: base.libc,
      has_shell: base.has_shell,
      built_by: base.built_by ?? undefined,
    },
    ...startOf(image),
    workdir: image.workdir ?? undefined,
    healthcheck: image.healthcheck,
    env_names: orAbsent(image.env_names),
    build: { context, target: target ?? undefined, ignore_file: build?.ignore_file ?? null },
    stages: stageOutlines(envelope)[path],
    copies: facts?.copy_directives
      .filter(({ stage_index }) => lineage.some(({ index }) => index === stage_index))
      .map(
        ({ line, from_stage, sources, destination }) =>
          `line ${line}: ${sources.join(' ')} -> ${destination}${from_stage === null ? '' : ` (from ${from_stage})`}`,
      ),
    services: orAbsent(image.deployments.map(({ name, path: source, line }) => `${name} (${source}:${line})`)),
    certificates: orAbsent(certificates?.map(({ line, kind, detail }) => `line ${line}: ${kind}, ${detail}`)),
    findings: [
      ...filterFindings(breaksElsewhere(envelope, image), {}),
      ...filterFindings(envelope.findings, { path, severity: 'low' }),
    ].map(briefFinding),
    minimal_image: minimalImageOf(image),
    trace: traceOf(envelope, image),
  };
}
