import { sliceOf, type Envelope } from '../contract/envelope';
import { groupBy } from '../formats/text/lists';
import { likeliestFirst } from '../model/image/likeliest';
import { certificate } from '../probes/container/certificate';
import { dockerfile, stageLineage } from '../probes/container/dockerfile';
import { entrypoint } from '../probes/container/entrypoint';
import { buildContextOf, imageContents } from '../probes/container/image-contents';
import { observed, runtimeTrace } from '../probes/container/runtime-trace';
import { serviceTopology } from '../probes/operations/service-topology';
import { startedBy, type ContainerSummary } from './containers';
import { briefFinding, filterFindings, orAbsent } from './finding-list';
import { describePlace, readinessOf } from './readiness';
import { shortImage } from './tally';

function briefContainer(container: ContainerSummary) {
  const { user, ports } = container.stages.at(-1) ?? {};
  return {
    dockerfile: container.path,
    base: container.base,
    user: user?.text ?? 'not set',
    starts: startedBy(container) ?? undefined,
    ports: ports?.text,
  };
}

/** The service's own come first, since a list may be cut. */
export const briefContainers = (containers: readonly ContainerSummary[]) =>
  likeliestFirst(containers).map((each) => ({ ...briefContainer(each), base: each.base && shortImage(each.base) }));

function traceOf(envelope: Envelope, path: string) {
  const trace = observed(sliceOf(envelope, runtimeTrace));
  if (trace?.dockerfile !== path) return null;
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

/** What a Dockerfile's image would miss on a minimal base; undefined for any other file. */
export function minimalImageOf(envelope: Envelope, path: string) {
  if (!sliceOf(envelope, dockerfile)?.dockerfiles.some((each) => each.path === path)) return undefined;
  const readiness = readinessOf(envelope).find((each) => each.path === path);
  if (!readiness) return undefined;
  // Many places share one remedy, which is told once.
  const needs = [...groupBy(readiness.needs, ({ kind, replacement }) => kind + replacement).values()].map((group) => ({
    kind: group[0].kind,
    replacement: group[0].replacement,
    seen: group.map(({ seenAt, what }) => `${describePlace(seenAt)}: ${what}`),
  }));
  const { basis, summary, omitted, notExercised } = readiness;
  return { basis, summary, needs, more_places: omitted || undefined, not_exercised: notExercised };
}

/** How one image is built and started, and what it would miss on a minimal base. */
export function containerFacts(envelope: Envelope, container: ContainerSummary) {
  const { path } = container;
  const isOwn = (each: { path: string }) => each.path === path;
  const facts = sliceOf(envelope, dockerfile)?.dockerfiles.find(isOwn);
  const lineage = facts ? stageLineage(facts) : [];
  const start = sliceOf(envelope, entrypoint)?.entrypoints.find(isOwn);
  const images = sliceOf(envelope, imageContents);
  const build = images && buildContextOf(images, path);
  const healthcheck = lineage.findLast((stage) => stage.healthcheck)?.healthcheck;
  const services = sliceOf(envelope, serviceTopology)?.services.filter((service) => service.dockerfile === path);
  const certificates = sliceOf(envelope, certificate)?.static_evidence.filter(isOwn);
  return {
    ...briefContainer(container),
    start_form: start?.form,
    pid1: start?.pid1 ?? undefined,
    workdir: lineage.findLast((stage) => stage.workdir)?.workdir ?? undefined,
    healthcheck: healthcheck?.kind === 'cmd' ? healthcheck.cmd : null,
    env_names: orAbsent([...new Set(lineage.flatMap(({ env }) => Object.keys(env)))]),
    build: build && { context: build.context, target: build.target ?? undefined, ignore_file: build.ignoreFile },
    stages: container.stages.map(({ name, base, line }) => ({ name, base, line })),
    copies: facts?.copy_directives
      .filter(({ stage_index }) => lineage.some(({ index }) => index === stage_index))
      .map(
        ({ line, from_stage, sources, destination }) =>
          `line ${line}: ${sources.join(' ')} -> ${destination}${from_stage === null ? '' : ` (from ${from_stage})`}`,
      ),
    services: orAbsent(services?.map(({ name, source, line }) => `${name} (${source}:${line})`)),
    certificates: orAbsent(certificates?.map(({ line, kind, detail }) => `line ${line}: ${kind}, ${detail}`)),
    findings: filterFindings(envelope.findings, { path, severity: 'low' }).map(briefFinding),
    minimal_image: minimalImageOf(envelope, path),
    trace: traceOf(envelope, path),
  };
}
