// Which Compose services and workloads run which of the repository's images.
import { targetStage, type Build } from '../../formats/container/dockerfile/stages';
import { folderOf, nameOf } from '../../formats/text/slash-path';
import { describeBase } from '../base';
import type { Container } from '../service/container';
import { buildsNamed } from './names';
import type { ImageBuild } from './shipping/rules';

type Linkable = Pick<ImageBuild, 'dockerfile' | 'target' | 'context' | 'args' | 'names'>;

export interface Link<Candidate> {
  /** It runs one of these. Several are left when their names do not tell them apart. */
  builds: Candidate[];
  /** False when only a likeness of names joins them, which is no ground for a finding. */
  isSure: boolean;
}

/** `shop/cart:1.4` is likely what `cart/Dockerfile` or `Dockerfile.cart` builds, if nothing names that otherwise. */
function isNamedAfter(image: string, { dockerfile, names = [] }: Linkable): boolean {
  const name = nameOf(image.replace(/@.*/s, '')).replace(/:.*/s, '');
  const own = nameOf(dockerfile).replace(/[._-]?(docker|container)file[._-]?/i, '') || nameOf(folderOf(dockerfile));
  return names.length === 0 && own === name;
}

export function linkContainer<Candidate extends Linkable>(
  container: Container,
  candidates: readonly Candidate[],
  buildOf: (dockerfile: string) => Build,
): Link<Candidate> {
  const { build, images } = container;
  if (build) {
    const stageOf = (target: string | null) => targetStage(buildOf(build.dockerfile), target);
    const ofStage = candidates.filter(
      (each) => each.dockerfile === build.dockerfile && stageOf(each.target) === stageOf(build.target),
    );
    const isAlike = ({ context, args }: Candidate) =>
      context === build.context &&
      Object.entries({ ...args, ...build.args }).every(([name]) => (args[name] ?? null) === (build.args[name] ?? null));
    const exact = ofStage.find(isAlike);
    return { builds: exact ? [exact] : ofStage.slice(0, 1), isSure: exact !== undefined && !build.has_unknown_target };
  }
  const named = (likeness: 'same' | 'alike') => [
    ...new Set(images.flatMap((name) => buildsNamed(name, candidates, likeness))),
  ];
  if (named('same').length > 0) return { builds: named('same'), isSure: true };
  // `postgres` is the official image, whatever the repository builds under a name like it.
  if (images.some((name) => describeBase(name))) return { builds: [], isSure: false };
  if (named('alike').length > 0) return { builds: named('alike'), isSure: false };
  return { builds: candidates.filter((each) => images.some((image) => isNamedAfter(image, each))), isSure: false };
}
