import { NotRun } from '../../../contract/errors';
import type { Sighting } from '../../../contract/finding';
import type { Cause, NotRunOutcome } from '../../../contract/outcome';
import { defineProbe } from '../../../contract/probe';
import { buildInputsChanged } from '../../../runtime/build/inputs';
import { engineOptions, ENGINES } from '../../../runtime/engines';
import { Obstacle } from '../../../runtime/obstacle';
import { NO_TRACE, runtimeTraceSlice, type RuntimeTraceSlice } from '../../../runtime/record';
import { scenariosFile } from '../../../runtime/scenarios/settings';
import { traceImage } from '../../../runtime/trace';
import { STRACE } from '../../../runtime/tracer/kit';
import { dockerfile } from '../dockerfile';
import { imageContents } from '../image-contents';
import { HEALTHCHECK_CANNOT_RUN, tracedFindings } from './findings';
import { planBuild } from './plan';
import { readOverrides, scenariosInputs } from './scenarios-file';

export * from '../../../runtime/record';

const NAME = 'runtime_trace';

/** A probe that did not run has no findings, and a setting that was left out may be the very cause. */
const asAside = ([first]: Sighting[]) =>
  first ? ` See also ${first.path}:${first.range.start.line}: ${first.message}` : '';

function emptySlice(_outcome: NotRunOutcome, cause?: Cause): RuntimeTraceSlice {
  const timeout = new Obstacle(
    'scenario_timeout',
    'the whole trace timed out',
    `Raise timeouts.${NAME} in .codegenie/config.yaml.`,
  );
  return { ...NO_TRACE, scenarios: cause === 'timed_out' ? timeout.scenarios : [] };
}

export const runtimeTrace = defineProbe({
  name: NAME,
  layer: 'C',
  description: 'What the built image really runs, loads and reads, under strace. Only with `--runtime`.',
  category: 'hardening',
  categoryOfRule: (rule) => (rule === HEALTHCHECK_CANNOT_RUN ? 'breaks' : undefined),
  heaviness: 'heavy',
  requires: [dockerfile.name, imageContents.name],
  timeoutSeconds: 1800,
  needsRuntime: true,
  slice: runtimeTraceSlice,
  otherTools: [ENGINES.docker, ENGINES.podman, STRACE],
  userOptions: engineOptions,
  fileSchemas: { 'scenarios-file': scenariosFile },
  inputs: scenariosInputs,
  freshness: buildInputsChanged,
  emptySlice,
  async run(context) {
    const { repository, upstream } = context;
    repository.observations.isUnrepeatable = true;
    const { overrides, findings } = readOverrides(NAME, context.files);
    const slice = { ...NO_TRACE };
    try {
      const plan = planBuild(repository, upstream(dockerfile)?.dockerfiles ?? [], upstream(imageContents), overrides);
      const trace = await traceImage(context, plan, overrides, slice);
      return {
        slice,
        confidence: slice.confidence === 'unavailable' ? 'low' : slice.confidence,
        findings: [...findings, ...tracedFindings(NAME, plan, trace, slice.pid1)],
        warnings: [...plan.warnings, ...trace.warnings],
        raw: trace.raw,
      };
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      const reached = { ...slice, scenarios: error.scenarios };
      throw new NotRun(error.outcome, error.message, error.remedy + asAside(findings), reached).because(error.kind);
    }
  },
});
