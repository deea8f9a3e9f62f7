// Which Dockerfiles a file bears on, so that a keystroke judges those and no others.
import { sliceOf, type Envelope } from '../../contract/envelope';
import { parseDockerfile } from '../../formats/container/dockerfile/parse';
import { readBuild } from '../../formats/container/dockerfile/stages';
import { pathBelow } from '../../formats/text/slash-path';
import { linkContainer } from '../../model/image/containers';
import type { ImageBuild } from '../../model/image/shipping/rules';
import type { Container } from '../../model/service/container';
import { filesRead } from '../../probes/container/asked-files';
import { imageContents } from '../../probes/container/image-contents';
import { images } from '../../probes/container/images';

/** A container with no `build` is linked by its image's name, for which no Dockerfile is read. */
const NO_STAGES = readBuild(parseDockerfile(''));

export const imageInputs = (envelope: Envelope): string[] => filesRead(sliceOf(envelope, images)?.asked ?? {});

/** Overlays and patches spread one container's settings over several files. */
const isWrittenIn = (container: Container, path: string) =>
  JSON.stringify(container).includes(`"path":${JSON.stringify(path)}`);

export class ImageTies {
  private readonly builds: ImageBuild[];
  private readonly inputs: Set<string>;

  constructor(
    private readonly envelope: Envelope,
    private readonly containers: readonly Container[],
  ) {
    this.builds = sliceOf(envelope, imageContents)?.images ?? [];
    this.inputs = new Set(imageInputs(envelope));
  }

  ofContainer(container: Container): string[] {
    if (container.build) return [container.build.dockerfile];
    return linkContainer(container, this.builds, () => NO_STAGES).builds.map(({ dockerfile }) => dockerfile);
  }

  ofFile(path: string): string[] {
    const { builds, containers } = this;
    if (builds.some(({ dockerfile }) => dockerfile === path)) return [path];
    const written = containers.filter((container) => isWrittenIn(container, path));
    const ignoring = builds.filter(({ ignore_file }) => ignore_file === path);
    const isScript = this.inputs.has(path) && written.length + ignoring.length === 0;
    // Nothing records which image runs a script, so it is every one that could copy it.
    const copying = isScript ? builds.filter(({ context }) => pathBelow(context, path) !== undefined) : [];
    const declared = builds.filter(({ declared_in }) => declared_in?.path === path);
    return [
      ...[...ignoring, ...copying, ...declared].map(({ dockerfile }) => dockerfile),
      ...written.flatMap((container) => this.ofContainer(container)),
    ];
  }

  /** With the Dockerfiles that build their bases, and those that are built on them. */
  withRelatives(dockerfiles: Iterable<string>): Set<string> {
    const family = new Set(dockerfiles);
    const derived = sliceOf(this.envelope, images)?.images.filter(({ base }) => base.built_by !== null) ?? [];
    // A set's iterator also visits what is added on the way.
    for (const member of family)
      for (const { dockerfile, base } of derived) {
        if (base.built_by === member) family.add(dockerfile);
        if (dockerfile === member && base.built_by !== null) family.add(base.built_by);
      }
    return family;
  }
}
