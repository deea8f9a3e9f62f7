import { excerpt } from '../../../engine/redaction';
import { listSome } from '../../../formats/text';
import type { TraceEvidence } from '../../../model/readiness/from-trace';
import { isSystemCertificate, observed, tracedImageOf, type RuntimeTraceSlice } from '../runtime-trace';

function gapsOf({ scenarios, exercised }: RuntimeTraceSlice): string[] {
  const answered = exercised
    .filter(({ kind, result }) => kind === 'request' && result !== null)
    .map(({ what }) => what);
  const unfinished = scenarios.flatMap((each) => {
    if (each.kind === 'completed') return [];
    return `Scenario ${each.scenario_name} ${each.kind === 'failed' ? 'failed' : 'was skipped'}: ${each.reason.detail ?? each.reason.kind}.`;
  });
  return [
    ...unfinished,
    answered.length > 0
      ? `Any request other than ${listSome([...new Set(answered)], 6)}. Add more in .codegenie/scenarios.yaml.`
      : 'Handling a request: none was answered.',
    'Code that needs another service or an outside TLS connection: the container had no network.',
  ];
}

/** What the stored trace shows of an image; undefined when it is of another. */
export function traceEvidence(slice: RuntimeTraceSlice | undefined, image: string): TraceEvidence | undefined {
  const trace = observed(slice);
  if (!trace || tracedImageOf(trace)?.toLowerCase() !== image.toLowerCase()) return undefined;
  return {
    pid1: trace.pid1,
    executions: trace.executions.map((each) => ({ ...each, argv: [excerpt(each.argv.join(' '), 0, 120)] })),
    libraries: trace.shared_libs_loaded,
    systemCertificates: trace.cert_paths_read.filter(isSystemCertificate),
    firstReadIn: trace.first_read_in,
    gaps: gapsOf(trace),
  };
}
