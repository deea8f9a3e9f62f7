import { sliceOf, type Envelope } from '../contract/envelope';
import { dockerfile } from '../probes/container/dockerfile';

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
