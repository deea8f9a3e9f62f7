import { describeError } from '../../../contract/errors';
import { defineProbe } from '../../../contract/probe';
import { digestOfValue } from '../../../engine/platform/digest';
import { readIgnorePatterns } from '../../../formats/container/dockerfile/ignore';
import { parseDockerfile } from '../../../formats/container/dockerfile/parse';
import { readBuild } from '../../../formats/container/dockerfile/stages';
import { serviceTopology, type DeclaredBuild } from '../../operations/service-topology';
import { confidenceFrom, dockerfile } from '../dockerfile';
import { annotateShipping } from './annotate';
import { ignoreFileOf, isForTests, listIgnoreFiles, presumedContext } from './context';
import { planImage } from './plan';
import { imageContentsSlice, type Image } from './slice';

export { buildContextOf, shippingResolver, type BuildContext, type Shipment } from './resolve';
export type { ImageContentsSlice } from './slice';

interface Way extends Pick<Image, 'target' | 'args'> {
  declared?: DeclaredBuild;
}

/** A test's Compose file tells the context, but the stage that it builds is not the one that ships. */
function waysToBuild(path: string, all: DeclaredBuild[]): Way[] {
  const builds = all.filter((build) => build.dockerfile === path);
  const meant = builds.filter(({ source }) => !isForTests(source) || isForTests(path));
  if (meant.length === 0) return [{ target: null, args: {}, declared: builds[0] }];
  return meant.map((declared) => ({ target: declared.target, args: declared.args, declared }));
}

export const imageContents = defineProbe({
  name: 'image_contents',
  layer: 'C',
  description:
    "Which of the repository's files each Dockerfile's final image holds. Fills `ships_in` on every finding.",
  requires: [dockerfile.name, serviceTopology.name],
  cache: 'parts',
  describesEveryFinding: true,
  slice: imageContentsSlice,
  inputs: listIgnoreFiles,
  annotate: annotateShipping,
  emptySlice: () => ({ confidence: 'unavailable' as const, images: [] }),
  freshness({ repository, slice }) {
    for (const { dockerfile: path, context, declared_in, stages } of slice.images) {
      const actual = declared_in ? context : presumedContext(repository, path, stages);
      if (actual !== context)
        return {
          reason: { kind: 'digest_mismatch', expected: context, actual },
          detail: `the files that ${path} copies have moved`,
        };
    }
    return undefined;
  },
  async run({ repository, files, upstream, remember }) {
    const builds = upstream(serviceTopology)?.builds ?? [];
    const dockerfiles = (upstream(dockerfile)?.dockerfiles ?? []).flatMap(({ path }) => repository.get(path) ?? []);
    const ignoreFiles = new Map(files.map((file) => [file.path, file]));
    const warnings = new Set<string>();
    const images: Image[] = [];
    for (const file of dockerfiles) {
      const { path } = file;
      for (const { target, args, declared } of waysToBuild(path, builds)) {
        const { stages, gaps } = await remember(
          `plan ${digestOfValue(file.digest, target, args)}`,
          () => Promise.resolve(planImage(readBuild(parseDockerfile(file.text())), target, args)),
          () => !file.changedSinceListed(),
        );
        for (const gap of gaps) warnings.add(`${path}: ${gap}`);
        const context = declared?.context ?? presumedContext(repository, path, stages);
        const ignoreFile = ignoreFileOf(path, context, ignoreFiles);
        try {
          images.push({
            dockerfile: path,
            context,
            target,
            args,
            declared_in: declared ? { path: declared.source, line: declared.line } : null,
            ignore_file: ignoreFile?.path ?? null,
            ignore_patterns: readIgnorePatterns(ignoreFile?.text() ?? ''),
            stages,
          });
        } catch (error) {
          warnings.add(`${ignoreFile?.path ?? ''}: not read, ${describeError(error)}; what ${path} ships is unknown`);
        }
      }
    }
    const { ofSlice, ofProbe } = confidenceFrom(dockerfiles, warnings.size > 0 ? 'medium' : 'high');
    return { slice: { confidence: ofSlice, images }, confidence: ofProbe, warnings: [...warnings] };
  },
});
