// Turns what Compose, Bake, workflows and scripts declare into the different builds of one Dockerfile.
import { declaredArgs, targetStage, type Build, type Stage } from '../../formats/container/dockerfile/stages';
import { groupBy } from '../../formats/text/lists';
import type { DeclaredBuild } from '../build/declared';
import type { Container } from '../service/container';
import { bakeAlias } from './names';
import { meansProduction, purposeOfDeployment, purposeOfName, type Purpose } from './purpose';
import type { ImageBuild } from './shipping/rules';

/** A matrix can build one stage in hundreds of ways. */
const MOST_WAYS = 12;

/** A build as it is asked for, before its context is settled. */
export interface Wish extends Pick<
  ImageBuild,
  'dockerfile' | 'target' | 'args' | 'declared_in' | 'names' | 'named_contexts' | 'unknown_args'
> {
  context: string | null;
  /** The file that declares it leaves no doubt about the folder. */
  isContextExact: boolean;
  builtFor: (Purpose | undefined)[];
  isPushed: boolean;
}

export const undeclared = (dockerfile: string, target: string | null): Wish => ({
  dockerfile,
  target,
  args: {},
  declared_in: null,
  context: null,
  isContextExact: false,
  builtFor: [],
  isPushed: false,
});

export const buildsOfCompose = (containers: readonly Container[]): DeclaredBuild[] =>
  containers.flatMap(({ build, service, images, at }): DeclaredBuild[] => {
    if (!build) return [];
    const { dockerfile, context, target, args } = build;
    const { path: source, range } = build.at.path === at.path ? at : build.at;
    const flags = {
      hasUnknownTarget: build.has_unknown_target,
      hasUnknownOptions: false,
      isPushed: false,
      isExported: false,
    };
    return [
      {
        by: 'compose',
        source,
        line: range.start.line,
        dockerfile,
        context,
        target,
        args,
        names: images,
        namedContexts: build.named_contexts,
        label: service,
        ...flags,
      },
    ];
  });

function purposeOf({ by, source, label, isExported, isPushed }: DeclaredBuild): Purpose | undefined {
  if (isExported) return 'export';
  if (isPushed) return undefined;
  const ofLabel = purposeOfName(label ?? '');
  // Nearly every job and Make target that builds an image has "build" in its name.
  const isTelling = ofLabel === 'test' || ofLabel === 'development';
  return (isTelling ? ofLabel : undefined) ?? (by === 'workflow' ? undefined : purposeOfDeployment(source));
}

/** What is published speaks for the image before what developers and tests build. */
function weightOf(build: DeclaredBuild): number {
  if (purposeOf(build) !== undefined) return 3;
  if (build.by === 'compose') return 0;
  return build.isPushed ? 1 : 2;
}

function wishOf(build: Build, group: [DeclaredBuild, ...DeclaredBuild[]]): Wish {
  const [first] = group;
  const { dockerfile, target, source, line, args, namedContexts, by } = first;
  const given = Object.entries(args);
  const declared = build.dockerfile.instructions.flatMap(declaredArgs).map(({ name }) => name);
  const unknown = declared.filter((name) => (name in args ? args[name] === null : first.hasUnknownOptions));
  const names = [...new Set(group.flatMap((each) => [...each.names, ...aliasesOf(each)]))];
  return {
    dockerfile,
    target,
    args: Object.fromEntries(given.flatMap(([name, value]) => (value === null ? [] : [[name, value]]))),
    declared_in: { path: source, line },
    names: names.length > 0 ? names : undefined,
    named_contexts: Object.keys(namedContexts).length > 0 ? namedContexts : undefined,
    unknown_args: unknown.length > 0 ? [...new Set(unknown)] : undefined,
    context: first.context,
    isContextExact: first.context !== null && (by === 'compose' || by === 'bake'),
    builtFor: group.map(purposeOf),
    isPushed: group.some(({ isPushed }) => isPushed),
  };
}

/** Another build can name this one as a context of its own. */
function aliasesOf({ by, label }: DeclaredBuild): string[] {
  return by === 'bake' && label ? [bakeAlias(label)] : [];
}

/** Each different build of one Dockerfile once, those that ship first. */
export function distinctOrders(build: Build, declared: readonly DeclaredBuild[]): Wish[] {
  const sorted = declared.toSorted((a, b) => weightOf(a) - weightOf(b));
  const usualContext = sorted.find(({ context }) => context !== null)?.context ?? null;
  const stageOf = ({ target }: DeclaredBuild) => targetStage(build, target)?.index ?? target;
  return [...groupBy(sorted, stageOf).values()].flatMap((ofStage) => {
    const ways = groupBy(ofStage, ({ context, args, namedContexts }) =>
      JSON.stringify([context ?? usualContext, args, namedContexts]),
    );
    const all = [...ways.values()];
    // The builds past the limit still lend the image their names.
    const [first, ...others] = all.slice(0, MOST_WAYS);
    first?.push(...all.slice(MOST_WAYS).flat());
    return (first ? [first, ...others] : []).map((group) => wishOf(build, group));
  });
}

/** The stage that ships when no file says so: the last, unless its name gives it another purpose. */
export function productionStage(build: Build): Stage | undefined {
  const last = targetStage(build, null);
  const isAside = ({ name }: Stage) => !['tool', undefined].includes(purposeOfName(name ?? ''));
  if (last && !isAside(last) && last.base.text !== 'scratch') return last;
  const starts = ({ body }: Stage) => body.some(({ keyword }) => keyword === 'CMD' || keyword === 'ENTRYPOINT');
  if (last && !isAside(last) && starts(last)) return last;
  const named = build.stages.filter((stage) => stage.name !== null && !isAside(stage));
  return named.findLast(({ name }) => meansProduction(name ?? '')) ?? named.findLast(starts);
}
