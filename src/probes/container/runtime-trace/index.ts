import { NotRun } from '../../../contract/errors';
import type { Sighting } from '../../../contract/finding';
import type { NotRunOutcome } from '../../../contract/outcome';
import { defineProbe, type ProbeContext, type ProbeResult } from '../../../contract/probe';
import { dockerfile } from '../dockerfile';
import { imageContents } from '../image-contents';
import { buildInputsChanged, describeInputs } from './build-inputs';
import { TracedContainer } from './container';
import { engineOptions, ENGINES, findEngine } from './engines';
import { collectEvidence } from './evidence';
import { tracedFindings } from './findings';
import { assertNative, buildImage } from './image';
import { assembleKit, STRACE } from './kit';
import { Obstacle } from './obstacle';
import { planBuild } from './plan';
import { ScenarioRun } from './scenarios';
import { readOverrides, SCENARIOS_FILE, scenariosFile, scenariosInputs, type Overrides } from './scenarios-file';
import { NO_TRACE, runtimeTraceSlice, type RuntimeTraceSlice } from './slice';

export { ENGINES } from './engines';
export * from './slice';

const NAME = 'runtime_trace';

type Context = ProbeContext<RuntimeTraceSlice, undefined>;

/** Fills `slice` in as it goes, so that an obstacle loses nothing of what came before it. */
async function trace(
  context: Context,
  overrides: Overrides,
  slice: RuntimeTraceSlice,
): Promise<ProbeResult<RuntimeTraceSlice>> {
  const { repository, upstream, reportStep, signal } = context;
  const plan = planBuild(repository, upstream(dockerfile)?.dockerfiles ?? [], upstream(imageContents), overrides);
  slice.dockerfile = plan.facts.path;
  slice.target = plan.target;
  const kit = await assembleKit(context);
  const engine = await findEngine(context);
  slice.engine = engine.name;

  reportStep(`building ${plan.facts.path} with ${engine.name}`);
  slice.traced_at = new Date().toISOString();
  slice.build_inputs = await describeInputs(repository, plan, engine.name);
  const image = await buildImage(engine, repository, plan);
  slice.image_digest = image.digest;
  slice.image_ref = image.reference;
  assertNative(image);
  const argv = [...image.entrypoint, ...(overrides.args?.map(String) ?? image.cmd)];
  if (argv.length === 0)
    throw new Obstacle(
      'container_failed',
      'the image has no ENTRYPOINT or CMD',
      `Add one, or set "args" in ${SCENARIOS_FILE}.`,
    );

  const container = new TracedContainer(engine, kit, image, overrides, context.scratch);
  try {
    reportStep('creating the container');
    await container.start(argv);
    const run = new ScenarioRun(container, image, overrides, signal);
    await run.run(reportStep);
    const { facts, raw, warnings } = await collectEvidence(container, run.phases);
    if (facts.pid1 === null) throw await run.whyNothingWasSeen();
    // From here on a failed scenario is a warning: there is still evidence, and an image to scan.
    Object.assign(slice, facts);
    slice.exercised = run.exercised;
    slice.stopped_on_sigterm = run.outlivedStopBy === null ? null : run.outlivedStopBy === 0;
    // A failed shutdown is a finding instead.
    const failures = run.phases.flatMap(({ name, obstacle }) =>
      obstacle && name !== 'shutdown' && obstacle.reason !== 'nothing_to_exercise'
        ? `${name}: ${obstacle.message}. ${obstacle.remedy}`
        : [],
    );
    return {
      slice,
      confidence: facts.confidence === 'unavailable' ? 'low' : facts.confidence,
      findings: tracedFindings(NAME, plan, image, run, facts.pid1),
      warnings: [...plan.warnings, ...failures, ...warnings],
      raw,
    };
  } finally {
    await container.remove(signal.aborted);
  }
}

/** A probe that did not run has no findings, and a setting that was left out may be the very cause. */
const asAside = ([first]: Sighting[]) =>
  first ? ` See also ${first.path}:${first.range.start.line}: ${first.message}` : '';

function emptySlice(outcome: NotRunOutcome): RuntimeTraceSlice {
  const hasTimedOut = outcome.kind === 'failed' && outcome.stderr_tail === `${NAME}.timeout`;
  const timeout = new Obstacle(
    'scenario_timeout',
    'the whole trace timed out',
    `Raise timeouts.${NAME} in .codegenie/config.yaml.`,
  );
  return { ...NO_TRACE, scenarios: hasTimedOut ? timeout.scenarios : [] };
}

export const runtimeTrace = defineProbe({
  name: NAME,
  layer: 'C',
  description: 'What the built image really runs, loads and reads, under strace. Only with `--runtime`.',
  category: 'hardening',
  categoryOfRule: (rule) => (rule === 'healthcheck-cannot-run' ? 'breaks' : undefined),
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
    context.repository.observations.isUnrepeatable = true;
    const { overrides, findings } = readOverrides(NAME, context.files);
    const slice = { ...NO_TRACE };
    try {
      const result = await trace(context, overrides, slice);
      return { ...result, findings: [...findings, ...(result.findings ?? [])] };
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      throw new NotRun(error.outcome, error.message, error.remedy + asAside(findings), {
        ...slice,
        scenarios: error.scenarios,
      });
    }
  },
});
