import { sliceOf, type Envelope } from '../contract/envelope';
import type { GraphTarget } from '../formats/container/dockerfile/graph';
import { dockerfile } from '../probes/container/dockerfile';
import { imageContents } from '../probes/container/image-contents';
import { images } from '../probes/container/images';
import { imageNoun } from './image-words';

export interface StageOutline {
  name: string;
  base: string;
  line: number;
}

/** The stages of each Dockerfile, by its path. */
export function stageOutlines(envelope: Envelope): Record<string, StageOutline[]> {
  const outlines = (sliceOf(envelope, dockerfile)?.dockerfiles ?? []).map(({ path, stages }) => [
    path,
    stages.map(({ name, index, resolved_base_image, base_image, line }) => ({
      name: name ?? `stage ${index}`,
      base: (resolved_base_image ?? base_image).replace(/@sha256:.*/s, ''),
      line,
    })),
  ]);
  return Object.fromEntries(outlines) as Record<string, StageOutline[]>;
}

/** Each way in which one Dockerfile is built into an image. */
export function graphTargets(envelope: Envelope, path: string): GraphTarget[] {
  const own = sliceOf(envelope, images)?.images.filter((image) => image.dockerfile === path) ?? [];
  const builds = sliceOf(envelope, imageContents)?.images ?? [];
  return own.flatMap((image) =>
    builds.filter(({ id }) => id === image.id).map(({ target, args }) => ({ target, args, caption: imageNoun(image) })),
  );
}
