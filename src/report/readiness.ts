import { sliceOf, type Envelope } from '../contract/envelope';
import { plural } from '../formats/text';
import { dockerfile } from '../probes/container/dockerfile';
import { observed, runtimeTrace } from '../probes/container/runtime-trace';
import { needsFromDockerfile } from './needs/from-dockerfile';
import { needsFromSource } from './needs/from-source';
import { gapsOfTrace, needsFromTrace } from './needs/from-trace';
import { NEED_KINDS, type Need, type NeedKind, type Place } from './needs/need';

export type { Need, NeedKind, Place };

const MOST_OF_A_KIND = 20;
const STATIC_PROBES = ['shell_usage', 'certificate', 'image_contents', 'process_calls'];

export const NEED_LABELS: Record<NeedKind, string> = {
  shell: 'shell',
  package_manager: 'package manager',
  binary: 'outside program',
  shared_library: 'shared library',
  certificates: 'certificates',
};

export interface Readiness {
  /** The Dockerfile. */
  path: string;
  /** Whether a trace is stale is told by the status of `runtime_trace`. */
  basis: 'static' | 'trace';
  /** One sentence. It never calls a migration safe. */
  summary: string;
  needs: Need[];
  /** How many more there are than `needs` lists. */
  omitted: number;
  /** How many there are of each kind, listed or not. */
  counts: Record<NeedKind, number>;
  /** What the evidence says nothing about, a sentence each. */
  notExercised: string[];
}

export const describePlace = (place: Place): string =>
  place.kind === 'scenario' ? `scenario ${place.scenario}` : `${place.path}:${place.line}`;

/** "shell (2), certificates (1)"; empty with no needs. */
export const describeCounts = (counts: Readiness['counts']): string =>
  NEED_KINDS.flatMap((kind) => (counts[kind] > 0 ? `${NEED_LABELS[kind]} (${counts[kind]})` : [])).join(', ');

/** One thing is listed once for each kind of evidence, where that first shows it. */
function distinct(needs: readonly Need[]): Need[] {
  const byThing = new Map<string, Need>();
  for (const need of needs) {
    const key = [need.kind, need.seenAt.kind, need.what].join(' ');
    if (!byThing.has(key)) byThing.set(key, need);
  }
  return [...byThing.values()];
}

/** What each Dockerfile's image would miss on a minimal base image. */
export function readinessOf(envelope: Envelope): Readiness[] {
  const dockerfiles = sliceOf(envelope, dockerfile)?.dockerfiles.filter(({ stages }) => stages.length > 0) ?? [];
  if (dockerfiles.length === 0) return [];
  const anyTrace = observed(sliceOf(envelope, runtimeTrace));
  const sourceNeedsOf = needsFromSource(envelope);
  const notRun = STATIC_PROBES.filter((name) => envelope.probes[name]?.state !== 'ran');
  return dockerfiles.map((facts): Readiness => {
    const trace = anyTrace?.dockerfile === facts.path ? anyTrace : undefined;
    const source = sourceNeedsOf(facts);
    const all = distinct([
      ...(trace ? needsFromTrace(trace) : []),
      ...needsFromDockerfile(envelope, facts),
      ...source.needs,
    ]);
    const byKind = NEED_KINDS.map((kind) => [kind, all.filter((need) => need.kind === kind)] as const);
    const needs = byKind.flatMap(([, ofKind]) => ofKind.slice(0, MOST_OF_A_KIND));
    const counts = Object.fromEntries(byKind.map(([kind, { length }]) => [kind, length])) as Readiness['counts'];
    const evidence = trace ? 'A trace and static evidence show' : 'Static evidence alone shows';
    return {
      path: facts.path,
      basis: trace ? 'trace' : 'static',
      summary: `${evidence} ${all.length > 0 ? `needs for: ${describeCounts(counts)}` : 'no needs, which does not prove that there are none'}.`,
      needs,
      omitted: all.length - needs.length,
      counts,
      notExercised: [
        ...(trace
          ? gapsOfTrace(trace)
          : [
              'Anything at run time, such as the libraries and certificates that it loads: the image has not been traced.',
              "What dependencies start, and the base image's own ENTRYPOINT and HEALTHCHECK.",
            ]),
        ...(source.unplaced > 0
          ? [
              `${plural(source.unplaced, 'source line')} that could start a program, but that no COPY ties to this image. A bundle or a binary built elsewhere may hold such lines.`,
            ]
          : []),
        ...(notRun.length > 0 ? [`Evidence from ${notRun.join(', ')}, which did not run.`] : []),
      ],
    };
  });
}
