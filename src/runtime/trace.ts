import type { ProbeContext } from '../contract/probe';
import { observeBase } from './base/observe';
import { assertNative, buildImage, type Image } from './build/image';
import { describeInputs } from './build/inputs';
import type { BuildPlan } from './build/plan';
import { findEngine } from './engines';
import { Obstacle } from './obstacle';
import type { RuntimeTraceSlice } from './record';
import { ScenarioRun } from './scenarios/run';
import { SCENARIOS_FILE, type Overrides } from './scenarios/settings';
import { TracedContainer } from './tracer/container';
import { collectEvidence } from './tracer/evidence';
import { assembleKit } from './tracer/kit';

type Facilities = Pick<
  ProbeContext<unknown, undefined>,
  'repository' | 'scratch' | 'useTool' | 'reportStep' | 'signal'
>;

export interface Trace {
  image: Image;
  run: ScenarioRun;
  raw: unknown;
  warnings: string[];
}

/** A failed shutdown is left out: it is a finding instead. */
const failuresOf = ({ phases }: ScenarioRun): string[] =>
  phases.flatMap(({ name, obstacle }) =>
    obstacle && name !== 'shutdown' && obstacle.reason !== 'nothing_to_exercise'
      ? `${name}: ${obstacle.message}. ${obstacle.remedy}`
      : [],
  );

/**
 * Builds the image and runs its scenarios under strace. It fills `record` in as it goes, so that an `Obstacle` loses
 * nothing of what came before it.
 */
export async function traceImage(
  facilities: Facilities,
  plan: BuildPlan,
  overrides: Overrides,
  record: RuntimeTraceSlice,
): Promise<Trace> {
  const { repository, scratch, reportStep, signal } = facilities;
  record.dockerfile = plan.dockerfile;
  record.target = plan.target;
  const kit = await assembleKit(facilities);
  const engine = await findEngine(facilities);
  record.engine = engine.name;

  // Before the build, since the base is what most often explains one that fails.
  const base = await observeBase(facilities, engine, plan);
  if (base.view) record.base = base.view;

  reportStep(`building ${plan.dockerfile} with ${engine.name}`);
  record.traced_at = new Date().toISOString();
  record.build_inputs = await describeInputs(repository, plan, engine.name);
  const image = await buildImage(engine, repository, plan);
  record.image_digest = image.digest;
  record.image_ref = image.reference;
  assertNative(image);
  const argv = [...image.entrypoint, ...(overrides.args?.map(String) ?? image.cmd)];
  if (argv.length === 0)
    throw new Obstacle(
      'container_failed',
      'the image has no ENTRYPOINT or CMD',
      `Add one, or set "args" in ${SCENARIOS_FILE}.`,
    );

  const container = new TracedContainer(engine, kit, image, overrides, scratch);
  try {
    reportStep('creating the container');
    await container.start(argv);
    const run = new ScenarioRun(container, image, overrides, signal);
    await run.run(reportStep);
    const { facts, raw, warnings } = await collectEvidence(container, run.phases);
    if (facts.pid1 === null) throw await run.whyNothingWasSeen();
    // From here on a failed scenario is a warning: there is still evidence, and an image to scan.
    Object.assign(record, facts);
    record.exercised = run.exercised;
    record.stopped_on_sigterm = run.outlivedStopBy === null ? null : run.outlivedStopBy === 0;
    return { image, run, raw, warnings: [...base.warnings, ...failuresOf(run), ...warnings] };
  } finally {
    await container.remove(signal.aborted);
  }
}
