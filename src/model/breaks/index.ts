// The `breaks` rules: an image, as it is built or run here, fails. Each finding needs proof.
import { targetStage } from '../../formats/container/dockerfile/stages';
import { isWhollyRead } from '../../formats/container/dockerfile/template';
import { likelyMeant } from '../../formats/text/spelling';
import type { Files } from '../files';
import type { Deployment, Image } from '../image/image';
import { languageOfProgram } from '../image/language';
import { argvOf, launchesOf, runOf, siteOf } from '../image/run';
import type { ImageBuild } from '../image/shipping/rules';
import { stagesDrawnOn } from '../image/stage/evaluate';
import type { Workshop } from '../image/workshop';
import { fault, type Fault } from '../rules';
import type { Container } from '../service/container';
import type { SourceEvidence } from '../source/evidence';
import { binaryFaults } from './built-elsewhere';
import { doubledEntrypoint } from './commands';
import { copyFaults } from './copies';
import { unexpandedVariables } from './exec-variables';
import { nodeModuleFaults } from './node-modules';
import { programFaults } from './programs';
import { pythonPackageFaults } from './python-packages';
import { heredocFaults, ignoreFileFaults } from './saved-files';
import { FAILURES, type RunSubject, type Subject } from './subject';
import { usersOfRun, usersOfStep } from './users';

function buildFaults(subject: Subject): Fault[] {
  const { files, build, stage: target } = subject;
  const ofSteps = stagesDrawnOn(target).flatMap((stage) =>
    stage.steps.flatMap((step) => {
      const ofUsers = usersOfStep(files, stage, step);
      const ofPrograms = step.walk ? programFaults(step.walk, { files, stage, purpose: 'build' }) : [];
      return [...ofUsers, ...ofPrograms, ...heredocFaults(files, step), ...copyFaults(files, build, step)];
    }),
  );
  return [...ofSteps, ...ignoreFileFaults(subject)];
}

/** Packages matter only where their runtime starts. */
function packageFaults(subject: RunSubject): Fault[] {
  const { start } = subject.run;
  if (!start) return [];
  const languages = start.walk.invocations.map(({ argv, found }) =>
    found.kind === 'artifact' ? found.artifact.language : languageOfProgram(argv[0] ?? ''),
  );
  return [
    ...(languages.includes('node') ? nodeModuleFaults(subject) : []),
    ...(languages.includes('python') ? pythonPackageFaults(subject, start) : []),
  ];
}

function runFaults(subject: RunSubject): Fault[] {
  const { files, stage, run } = subject;
  const doubled = doubledEntrypoint(subject);
  const ofLaunches = launchesOf(run)
    // A WebAssembly module is not started by the kernel, and has rules of its own.
    .filter((launch) => !argvOf(launch)[0]?.endsWith('.wasm'))
    .filter(({ isSure, purpose }) => isSure && (purpose !== 'start' || doubled.length === 0))
    .flatMap((launch) => [
      ...programFaults(launch.walk, { files, stage, purpose: launch.purpose, parts: launch.parts }),
      ...unexpandedVariables(subject, launch),
      ...binaryFaults(subject, launch),
    ]);
  return [...doubled, ...ofLaunches, ...packageFaults(subject), ...usersOfRun(subject)];
}

const isSame = (a: Fault, b: Fault) => a.rule === b.rule && a.path === b.path && a.span.start === b.span.start;

export class Inspection {
  constructor(
    private readonly workshop: Workshop,
    private readonly evidence: SourceEvidence,
  ) {}

  /** An argument whose value is not known proves nothing, and nor does a Dockerfile with a line that was not understood. */
  private subjectOf(build: ImageBuild): Subject | undefined {
    const { workshop, evidence } = this;
    if (!isWhollyRead(workshop.read(build.dockerfile).build.dockerfile)) return undefined;
    const unknown = (build.unknown_args ?? []).map((name) => [name, `\${${name}}`] as const);
    const stage = workshop.build({ ...build, args: { ...build.args, ...Object.fromEntries(unknown) } });
    return stage && { files: workshop.files, build, stage, evidence };
  }

  private faultsWhenRun(build: ImageBuild, container?: Container): Fault[] {
    const subject = this.subjectOf(build);
    return subject ? runFaults({ ...subject, run: runOf(subject.files, subject.stage, container) }) : [];
  }

  /** A container that could run any of several builds is broken only if it is with each. */
  private faultsOfDeployment({ container, builds, isSure }: Deployment): Fault[] {
    if (!isSure || container.has_unread_settings) return [];
    const [first = [], ...others] = builds.map((build) => this.faultsWhenRun(build, container));
    return first.filter((each) => others.every((faults) => faults.some((other) => isSame(each, other))));
  }

  faultsOf({ builds, deployments, role }: Image): Fault[] {
    const ofBuilds = builds.flatMap((build) => {
      const subject = this.subjectOf(build);
      return subject ? buildFaults(subject) : [];
    });
    // Where its deployments are known, how it would run without them does not count.
    const isDeployed = deployments.some(({ isSure, container }) => isSure && !container.has_unread_settings);
    const ofItself = isDeployed || role === 'export' ? [] : builds.flatMap((build) => this.faultsWhenRun(build));
    return [...ofBuilds, ...ofItself, ...deployments.flatMap((each) => this.faultsOfDeployment(each))];
  }
}

export function targetFaults(files: Files, workshop: Workshop, { build }: Container): Fault[] {
  if (!build?.target || files.text(build.dockerfile) === undefined) return [];
  const parsed = workshop.read(build.dockerfile).build;
  if (parsed.stages.length === 0 || !isWhollyRead(parsed.dockerfile) || targetStage(parsed, build.target)) return [];
  const names = parsed.stages.flatMap(({ name }) => name ?? []);
  const meant = likelyMeant(build.target, names);
  const hint =
    meant === undefined
      ? `Its named stages are: ${names.slice(0, 8).join(', ') || 'none'}.`
      : `Did you mean "${meant}"?`;
  return [
    fault(
      'unknown-target',
      siteOf(files, build.at),
      `${FAILURES.build}: ${build.dockerfile} has no stage "${build.target}". ${hint}`,
    ),
  ];
}
