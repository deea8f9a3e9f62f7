// Goes through a Dockerfile as the builder would, and keeps what each stage is at each step.
import { Scope } from '../../../formats/container/dockerfile/scope';
import { stageReferences, type Build, type Stage } from '../../../formats/container/dockerfile/stages';
import { findFlag, flagValue, type Instruction } from '../../../formats/container/dockerfile/syntax';
import { programName } from '../../../formats/source/shell';
import type { Base } from '../../base/base';
import { sitesIn, type Files, type Site } from '../../files';
import { bakeAlias } from '../names';
import { readCopy, resolveIn } from './copy';
import { walkRun } from './run';
import { applySetting, settingsOfBase, type Settings } from './settings';
import { isUnresolved, withChange, type BuildContext, type Change, type CopyOrigin, type Snapshot } from './snapshot';
import type { Walk } from './walk';

/** A FROM line that depends on the platform is read for the commonest one. */
const USUAL_PLATFORM = {
  TARGETOS: 'linux',
  TARGETARCH: 'amd64',
  TARGETPLATFORM: 'linux/amd64',
  TARGETVARIANT: '',
  BUILDOS: 'linux',
  BUILDARCH: 'amd64',
  BUILDPLATFORM: 'linux/amd64',
};
/** A named context that is an image, or another target of a Bake file. */
const IMAGE_CONTEXT = /^(?<kind>docker-image:\/\/|target:)(?<reference>.+)/;

export interface Step {
  instruction: Instruction;
  site: Site;
  before: Snapshot;
  /** As they were before it. */
  settings: Settings;
  changes: Change[];
  /** For a RUN. */
  walk?: Walk;
  /** Fills in the variables that hold at this step. */
  fill: (text: string) => string;
}

/** The outside image at the bottom of a stage. */
interface Foundation {
  /** With arguments filled in; null when one of them has no value. */
  reference: string | null;
  site: Site;
  from: Instruction;
  /** The stage of another Dockerfile of the repository that builds it. */
  builtBy?: BuiltStage;
}

export interface BuiltStage {
  path: string;
  stage: Stage;
  parent: BuiltStage | undefined;
  foundation: Foundation;
  /** The stages that it copies or mounts from. */
  sources: BuiltStage[];
  steps: Step[];
  snapshot: Snapshot;
  settings: Settings;
  scope: Scope;
}

interface Recipe {
  path: string;
  text: string;
  build: Build;
  args: ReadonlyMap<string, string>;
  context: BuildContext;
  /** Each stands in for the stage or the image of its name. */
  namedContexts: ReadonlyMap<string, string>;
  files: Files;
  resolveImage: (reference: string) => { base: Base | undefined; builtBy?: BuiltStage };
}

/** The names of the programs that a stage starts, without their folders. */
const programsStartedIn = ({ body }: Stage) =>
  body
    .filter(({ keyword }) => keyword === 'CMD' || keyword === 'ENTRYPOINT')
    .map(({ args }) => programName(args[0]?.text.split(' ')[0] ?? ''));

class Evaluation {
  readonly stages: BuiltStage[] = [];
  private readonly globals: Scope;
  private readonly locate: (span: Site['span']) => Site;

  constructor(private readonly recipe: Recipe) {
    const { build, args, path, text } = recipe;
    this.locate = sitesIn(path, text);
    this.globals = new Scope(build.dockerfile.escape, args);
    for (const arg of build.globalArgs) this.globals.declare(arg);
  }

  add(stage: Stage): void {
    const built = this.open(stage);
    const triggers =
      (built.parent ?? built.foundation.builtBy)?.stage.body.flatMap(({ trigger }) => trigger ?? []) ?? [];
    // Another Dockerfile's lines have no place in this one.
    const locate = built.parent ? this.locate : () => built.foundation.site;
    for (const trigger of triggers) this.apply(built, trigger, locate);
    for (const instruction of stage.body) this.apply(built, instruction, this.locate);
    this.stages.push(built);
  }

  private earlier(reference: string): BuiltStage | undefined {
    if (this.recipe.namedContexts.has(reference)) return undefined;
    return this.stages.findLast(({ stage }) => stage.name === reference.toLowerCase());
  }

  private resolve(name: string): ReturnType<Recipe['resolveImage']> {
    const standIn = this.recipe.namedContexts.get(name);
    if (standIn === undefined) return isUnresolved(name) ? { base: undefined } : this.recipe.resolveImage(name);
    const { kind, reference } = IMAGE_CONTEXT.exec(standIn)?.groups ?? {};
    if (reference === undefined) return { base: undefined };
    return this.recipe.resolveImage(kind === 'target:' ? bakeAlias(reference) : reference);
  }

  private open(stage: Stage): BuiltStage {
    const { path, build, args } = this.recipe;
    const name = this.globals.fillForPlatform(stage.base.text, USUAL_PLATFORM);
    const parent = this.earlier(name);
    const scope = new Scope(build.dockerfile.escape, args, this.globals, parent?.scope);
    const empty = { path, stage, parent, sources: [], steps: [], scope };
    if (parent)
      return {
        ...empty,
        foundation: parent.foundation,
        snapshot: parent.snapshot,
        settings: { ...parent.settings, hasOwnCmd: false },
      };
    const { base, builtBy } = this.resolve(name);
    const site = this.locate(stage.base);
    const foundation = { reference: isUnresolved(name) || name === '' ? null : name, site, from: stage.from, builtBy };
    const snapshot = builtBy?.snapshot ?? snapshotOfBase(base);
    scope.inherit(snapshot.env);
    return {
      ...empty,
      foundation,
      snapshot,
      settings: { ...(builtBy?.settings ?? settingsOfBase(base, site)), hasOwnCmd: false },
    };
  }

  /** What a `from` names; with none, the build context. */
  private originNamed(name: string | undefined): CopyOrigin {
    if (name === undefined) return { kind: 'context', context: this.recipe.context };
    const source = this.referenced(name);
    if (source) return { kind: 'image', snapshot: source.snapshot, stage: source.stage.index };
    const { base, builtBy } = this.resolve(name);
    return base
      ? { kind: 'image', snapshot: builtBy?.snapshot ?? snapshotOfBase(base), stage: null }
      : { kind: 'elsewhere' };
  }

  private referenced(name: string): BuiltStage | undefined {
    return /^\d+$/.test(name) ? this.stages[Number(name)] : this.earlier(name);
  }

  private apply(built: BuiltStage, instruction: Instruction, locate: (span: Site['span']) => Site): void {
    const { scope, snapshot: before, settings } = built;
    const site = locate(instruction);
    scope.apply(instruction);
    const filled = scope.frozen();
    const step: Step = { instruction, site, before, settings, changes: [], fill: (text) => filled.fill(text) };
    built.steps.push(step);
    built.sources.push(...stageReferences(instruction).flatMap(({ name }) => this.referenced(scope.fill(name)) ?? []));
    built.settings = applySetting(settings, instruction, scope, locate);
    if (instruction.keyword === 'ENV') built.snapshot = { ...before, env: filled.environment };
    if (instruction.keyword === 'WORKDIR') {
      const path = scope.fill(instruction.rest.text);
      const workdir = resolveIn(before.workdir, path);
      built.snapshot = { ...before, workdir };
      step.changes = [{ kind: 'folder', site, path: workdir }];
    }
    if (instruction.keyword === 'COPY' || instruction.keyword === 'ADD') {
      const from = findFlag(instruction, 'from');
      const origin = this.originNamed(from && scope.fill(flagValue(from)));
      step.changes = readCopy(instruction, { scope, before, origin, programs: programsStartedIn(built.stage), locate });
    }
    if (instruction.keyword === 'RUN') {
      const mounted = (name: string | undefined) => this.originNamed(name);
      step.walk = walkRun(instruction, { files: this.recipe.files, before, settings, scope, locate, mounted });
      step.changes = step.walk.changes;
    }
    built.snapshot = step.changes.reduce(withChange, built.snapshot);
  }
}

const snapshotOfBase = (base: Base | undefined): Snapshot => ({
  base,
  history: undefined,
  env: new Map(Object.entries(base?.env ?? {})),
  workdir: base?.workdir ?? null,
});

/** Every stage of a Dockerfile, as one build would make it. */
export function evaluateStages(recipe: Recipe): BuiltStage[] {
  const evaluation = new Evaluation(recipe);
  for (const stage of recipe.build.stages) evaluation.add(stage);
  return evaluation.stages;
}

/** The stage and those of its Dockerfile that it is built on, oldest first. */
export function ancestry(stage: BuiltStage): BuiltStage[] {
  const chain: BuiltStage[] = [];
  for (let link: BuiltStage | undefined = stage; link; link = link.parent) chain.push(link);
  return chain.reverse();
}

/** The stages that building this one runs, in the Dockerfile's order. */
export function stagesDrawnOn(target: BuiltStage): BuiltStage[] {
  const used = new Set([target]);
  // A set's iterator also visits what is added on the way.
  for (const { parent, sources } of used) for (const each of parent ? [parent, ...sources] : sources) used.add(each);
  return [...used].sort((a, b) => a.stage.index - b.stage.index);
}
