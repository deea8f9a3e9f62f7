// Every way in which the repository's Dockerfiles are built: the images that it has.
import { readIgnorePatterns } from '../../formats/container/dockerfile/ignore';
import { targetStage, type Build } from '../../formats/container/dockerfile/stages';
import { groupBy } from '../../formats/text/lists';
import { folderOf } from '../../formats/text/slash-path';
import type { Base } from '../base/base';
import type { DeclaredBuild } from '../build/declared';
import type { Files, Remark } from '../files';
import type { Container } from '../service/container';
import { linkContainer } from './containers';
import { findContext, ignoreFileOf } from './context';
import { distinctOrders, productionStage, undeclared, type Wish } from './orders';
import { purposeOfPath } from './purpose';
import { roleOf } from './role';
import { shippingRules } from './shipping/plan';
import { ROLES, type ImageBuild } from './shipping/rules';
import { stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import { Workshop, type Order } from './workshop';

export interface Declarations {
  files: Files;
  describeBase: (reference: string) => Base | undefined;
  dockerfiles: readonly string[];
  builds: readonly DeclaredBuild[];
  containers: readonly Container[];
}

interface Placed extends Order, Pick<ImageBuild, 'context_basis' | 'ignore_file'> {
  wish: Wish;
}

function imageIdOf(dockerfile: string, build: Build, target: string | null): string {
  const stage = targetStage(build, target);
  return target === null || stage === targetStage(build, null) ? dockerfile : `${dockerfile}#${stage?.name ?? target}`;
}

class Survey {
  readonly remarks: Remark[] = [];
  private readonly sketches: Workshop;

  constructor(private readonly declarations: Declarations) {
    this.sketches = new Workshop(declarations.files, declarations.describeBase, []);
  }

  builds(): ImageBuild[] {
    const { dockerfiles, builds } = this.declarations;
    const declared = groupBy(builds, ({ dockerfile }) => dockerfile);
    const placed = dockerfiles.flatMap((path) => {
      const { build } = this.sketches.read(path);
      // A script that names a stage which is gone is likely disused. In Compose it is a finding.
      const own = declared.get(path)?.filter(({ by, target }) => by === 'compose' || targetStage(build, target)) ?? [];
      const wishes = own.length > 0 ? distinctOrders(build, own) : [undeclared(path, null)];
      return wishes.flatMap((wish) => this.place(wish));
    });
    const first = this.describe(placed);
    const added = [...groupBy(first, ({ dockerfile }) => dockerfile).values()].flatMap((group) =>
      this.shippedBeside(group),
    );
    const all = added.length > 0 ? this.describe([...placed, ...added]) : first;
    const rank = ({ role = 'service' }: ImageBuild) => ROLES.indexOf(role);
    return [...groupBy(all, ({ dockerfile }) => dockerfile).values()].flatMap((group) =>
      group.toSorted((a, b) => rank(a) - rank(b)),
    );
  }

  /** When only developers' and tests' stages are known to be built, the stage that ships is built somewhere unseen. */
  private shippedBeside(group: [ImageBuild, ...ImageBuild[]]): Placed[] {
    const [{ dockerfile, context, declared_in }] = group;
    if (group.some(({ role, stages }) => role === 'service' || stages.length === 0)) return [];
    if (!['tool', undefined].includes(purposeOfPath(dockerfile))) return [];
    const { build } = this.sketches.read(dockerfile);
    const stage = productionStage(build);
    if (!stage || group.some(({ target }) => targetStage(build, target) === stage)) return [];
    const target = stage === targetStage(build, null) ? null : stage.name;
    return this.place({ ...undeclared(dockerfile, target), context: declared_in && context });
  }

  private place(wish: Wish): Placed[] {
    const { files } = this.declarations;
    const { dockerfile, context: said, isContextExact } = wish;
    const sketch = isContextExact
      ? undefined
      : this.sketches.build({ ...wish, context: said ?? folderOf(dockerfile), ignore_patterns: [] });
    const where = sketch
      ? findContext(files, sketch, said)
      : { context: said ?? folderOf(dockerfile), context_basis: 'declared' as const };
    const ignore_file = ignoreFileOf(files, dockerfile, where.context) ?? null;
    const text = ignore_file === null ? '' : files.text(ignore_file);
    if (text === undefined)
      this.remarks.push({
        path: ignore_file ?? '',
        line: 1,
        message: `it could not be read, so what ${dockerfile} ships is unknown`,
      });
    // The builders take UTF-16 for patterns that match nothing.
    const isUseless = ignore_file !== null && files.isUtf16(ignore_file);
    const ignore_patterns = isUseless ? [] : readIgnorePatterns(text ?? '**');
    return [{ ...wish, ...where, ignore_file, ignore_patterns, wish }];
  }

  private describe(all: Placed[]): ImageBuild[] {
    const { files, describeBase, containers } = this.declarations;
    const workshop = new Workshop(files, describeBase, all);
    const buildOf = (path: string) => workshop.read(path).build;
    const idOf = ({ dockerfile, target }: Placed) => imageIdOf(dockerfile, buildOf(dockerfile), target);
    const runs = containers.flatMap((container) =>
      linkContainer(container, all, buildOf).builds.map((placed) => ({ id: idOf(placed), container })),
    );
    const runsById = groupBy(runs, ({ id }) => id);
    const foundations = new Set(
      all.flatMap((placed) => workshop.stagesOf(placed).map(({ foundation }) => foundation.builtBy?.path)),
    );
    return [...groupBy(all, idOf)].flatMap(([id, group]) => {
      const image = workshop.build(group[0]);
      const role =
        image &&
        roleOf({
          files,
          image,
          isLastStage: id === image.path,
          containers: runsById.get(id)?.map(({ container }) => container) ?? [],
          builtFor: group.flatMap(({ wish }) => wish.builtFor),
          isPushed: group.some(({ wish }) => wish.isPushed),
          isFoundation: foundations.has(image.path),
        });
      return group.map((placed) => this.entryOf(placed, workshop.build(placed), { id, role }));
    });
  }

  private entryOf(
    placed: Placed,
    image: BuiltStage | undefined,
    identity: Pick<ImageBuild, 'id' | 'role'>,
  ): ImageBuild {
    const { dockerfile, context, target, args, ignore_file, ignore_patterns, context_basis, wish } = placed;
    const { declared_in, names, named_contexts, unknown_args } = wish;
    if (!image && target !== null && declared_in)
      this.remarks.push({
        ...declared_in,
        message: `it builds the stage "${target}", which ${dockerfile} does not have`,
      });
    for (const { changes, site } of image ? stagesDrawnOn(image).flatMap(({ steps }) => steps) : [])
      for (const source of changes.flatMap((change) => (change.kind === 'copy' ? change.unresolved : [])))
        this.remarks.push({
          path: site.path,
          line: site.line,
          message: `it copies ${source}, which only a build argument can tell`,
        });
    const stages = image ? shippingRules(image) : [];
    return {
      dockerfile,
      context,
      target,
      args,
      declared_in,
      ignore_file,
      ignore_patterns,
      stages,
      ...identity,
      names,
      unknown_args,
      named_contexts,
      context_basis,
    };
  }
}

/** By Dockerfile, services first. The first of several builds with one id is the one that is described. */
export function surveyBuilds(declarations: Declarations): { builds: ImageBuild[]; remarks: Remark[] } {
  const survey = new Survey(declarations);
  return { builds: survey.builds(), remarks: survey.remarks };
}
