// An image: a stage of a Dockerfile, the ways in which it is built, and the ways in which it is run.
import { groupBy } from '../../formats/text/lists';
import type { Base } from '../base/base';
import type { Files } from '../files';
import type { Container } from '../service/container';
import { linkContainer } from './containers';
import { purposeOfDeployment } from './purpose';
import { runOf, type Run } from './run';
import type { ImageBuild, Role } from './shipping/rules';
import type { BuiltStage } from './stage/evaluate';
import { Workshop } from './workshop';

export interface Deployment {
  container: Container;
  /** The builds that it may run, of this image and of others that go by the same name. */
  builds: ImageBuild[];
  isSure: boolean;
}

export interface Image {
  id: string;
  role: Role;
  /** The first is the one that is described. */
  builds: [ImageBuild, ...ImageBuild[]];
  stage: BuiltStage;
  deployments: Deployment[];
  /** How it is run where it ships: by its deployments, those of developers and tests aside, or else by itself. */
  runs: [Run, ...Run[]];
}

export interface Fleet {
  workshop: Workshop;
  images: Image[];
}

/** A start that the Dockerfile defines speaks for the image before one that a worker or a job puts in its place. */
const overridesOf = ({ is_auxiliary, entrypoint, args }: Container) =>
  Number(is_auxiliary) * 2 + Number(Boolean(entrypoint ?? args));

/** It is declared for developers or tests, or it runs the checkout with a command of its own, as a reloading server does. */
function isForDevelopment({ at, build, entrypoint, args, mounts }: Container): boolean {
  const runsCheckout = Boolean(entrypoint ?? args) && mounts.some(({ is_source }) => is_source);
  return (
    runsCheckout || [at, build?.at, entrypoint?.at, args?.at].some((place) => place && purposeOfDeployment(place.path))
  );
}

function runsOf(files: Files, stage: BuiltStage, role: Role, deployments: Deployment[]): Image['runs'] {
  const containers = deployments.flatMap(({ container, isSure }) => (isSure ? container : []));
  const meant = containers
    .filter((container) => role !== 'service' || !isForDevelopment(container))
    .sort((a, b) => overridesOf(a) - overridesOf(b));
  const runs = meant.map((container) => runOf(files, stage, container));
  const [first, ...others] = runs;
  return first && !first.container?.is_auxiliary ? [first, ...others] : [runOf(files, stage), ...runs];
}

export function assembleImages(
  files: Files,
  describeBase: (reference: string) => Base | undefined,
  builds: readonly ImageBuild[],
  containers: readonly Container[],
  isWanted: (build: ImageBuild, deployments: Deployment[]) => boolean = () => true,
): Fleet {
  const workshop = new Workshop(files, describeBase, builds);
  const linked = containers.flatMap((container) => {
    const link = linkContainer(container, builds, (path) => workshop.read(path).build);
    const ids = new Set(link.builds.map(({ id }) => id));
    return [...ids].map((id) => ({ id, deployment: { container, ...link } }));
  });
  const byImage = groupBy(linked, ({ id }) => id);
  const images = [...groupBy(builds, ({ id, dockerfile }) => id ?? dockerfile)].flatMap(([id, group]): Image[] => {
    const [first] = group;
    const deployments = byImage.get(id)?.map(({ deployment }) => deployment) ?? [];
    const stage = isWanted(first, deployments) ? workshop.build(first) : undefined;
    const role = first.role ?? 'service';
    return stage
      ? [{ id, role, builds: group, stage, deployments, runs: runsOf(files, stage, role, deployments) }]
      : [];
  });
  return { workshop, images };
}
