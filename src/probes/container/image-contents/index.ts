import { describeError } from '../../../engine/errors';
import { defineProbe } from '../../../engine/probe';
import type { RepoFile } from '../../../engine/repository/file';
import type { Repository } from '../../../engine/repository/inventory';
import { readIgnorePatterns } from '../../../formats/dockerfile/ignore';
import { parseDockerfile } from '../../../formats/dockerfile/parse';
import { readBuild } from '../../../formats/dockerfile/stages';
import { fileRole } from '../../../formats/file-role';
import { folderOf, joinPath, nameOf } from '../../../formats/slash-path';
import { serviceTopology, type DeclaredBuild } from '../../operations/service-topology';
import { confidenceFrom, dockerfile } from '../dockerfile';
import { annotateShipping } from './annotate';
import { planImage } from './plan';
import { imageContentsSlice, type Image } from './slice';

export { buildContextOf, shippingResolver, type BuildContext, type Shipment } from './resolve';
export type { ImageContentsSlice } from './slice';

/** Every ignore file. One in or above a Dockerfile's folder counts even when git ignores it, as it does for the builder. */
function inputs(repository: Repository): RepoFile[] {
  const near = repository.files.filter(({ path }) => /(docker|container)(file[^/]*|ignore)$/i.test(path));
  const wanted = new Set<string>();
  for (const { path } of near) {
    if (path.endsWith('ignore')) wanted.add(path);
    else for (let folder = path; folder !== '.';) wanted.add(joinPath((folder = folderOf(folder)), '.dockerignore'));
  }
  return [...wanted].flatMap((path) => repository.get(path) ?? repository.open(path) ?? []);
}

/** Docker reads only .dockerignore; Podman prefers .containerignore. The Dockerfile's name tells which is meant. */
function ignoreFileOf(path: string, context: string, files: ReadonlyMap<string, RepoFile>): RepoFile | undefined {
  const endings = ['.dockerignore', '.containerignore'];
  if (/containerfile/i.test(nameOf(path))) endings.reverse();
  const candidates = [...endings.map((ending) => path + ending), ...endings.map((name) => joinPath(context, name))];
  return candidates.map((candidate) => files.get(candidate)).find(Boolean);
}

type Way = Pick<Image, 'context' | 'target' | 'args' | 'declared_in'>;

/** A test's Compose file tells the context, but the stage that it builds is not the one that ships. */
function waysToBuild(path: string, declared: DeclaredBuild[]): Way[] {
  const builds = declared.filter((build) => build.dockerfile === path);
  const meant = builds.filter(({ source }) => fileRole(source) !== 'test' || fileRole(path) === 'test');
  const toWay = ({ context, target, args, source, line }: DeclaredBuild) => ({
    context,
    target,
    args,
    declared_in: { path: source, line },
  });
  if (meant.length > 0) return meant.map(toWay);
  return [
    { ...(builds[0] ? toWay(builds[0]) : { context: folderOf(path), declared_in: null }), target: null, args: {} },
  ];
}

export const imageContents = defineProbe({
  name: 'image_contents',
  version: '1',
  layer: 'C',
  description:
    "Which of the repository's files each Dockerfile's final image holds. Fills `ships_in` on every finding.",
  heaviness: 'light',
  runsLast: false,
  requires: [dockerfile.name, serviceTopology.name],
  languages: 'any',
  timeoutSeconds: 30,
  cache: 'whole',
  describesEveryFinding: true,
  slice: imageContentsSlice,
  inputs,
  annotate: annotateShipping,
  emptySlice: () => ({ confidence: 'unavailable' as const, images: [] }),
  run({ repository, files, upstream }) {
    const declared = upstream(serviceTopology)?.builds ?? [];
    const ignoreFiles = new Map(files.map((file) => [file.path, file]));
    const warnings = new Set<string>();
    const imagesOf = (path: string): Image[] => {
      const build = readBuild(parseDockerfile(repository.get(path)?.text() ?? ''));
      return waysToBuild(path, declared).flatMap((way) => {
        const { stages, gaps } = planImage(build, way.target, way.args);
        for (const gap of gaps) warnings.add(`${path}: ${gap}`);
        const ignoreFile = ignoreFileOf(path, way.context, ignoreFiles);
        try {
          const ignore_patterns = readIgnorePatterns(ignoreFile?.text() ?? '');
          return { dockerfile: path, ...way, ignore_file: ignoreFile?.path ?? null, ignore_patterns, stages };
        } catch (error) {
          warnings.add(`${ignoreFile?.path ?? ''}: not read, ${describeError(error)}; what ${path} ships is unknown`);
          return [];
        }
      });
    };
    const dockerfiles = upstream(dockerfile)?.dockerfiles ?? [];
    const images = dockerfiles.flatMap(({ path }) => imagesOf(path));
    const { ofSlice, ofProbe } = confidenceFrom(dockerfiles, warnings.size > 0 ? 'medium' : 'high');
    return { slice: { confidence: ofSlice, images }, confidence: ofProbe, warnings: [...warnings] };
  },
});
