import { z } from 'zod';
import { confidenceOrNone } from '../../../contract/measures';
import { defineProbe } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import { fileByFile } from '../../../engine/running/file-scan';
import { mayDeclareBuilds, readBuildCalls, resolveBuilds } from '../../../model/build';
import { describeRemarks } from '../../../model/files';
import { surveyBuilds } from '../../../model/image/builds';
import { buildsOfCompose } from '../../../model/image/orders';
import { imageBuild } from '../../../model/image/shipping/rules';
import { serviceTopology } from '../../operations/service-topology';
import { answersChanged, askedFiles, askedSchema } from '../asked-files';
import { confidenceFrom, dockerfile, hasDockerfile } from '../dockerfile';
import { basesFiles, readBases } from '../own-bases';
import { annotateShipping } from './annotate';

const NAME = 'image_contents';

const slice = z.strictObject({
  confidence: confidenceOrNone,
  images: z.array(imageBuild).describe('One for each different way in which a Dockerfile is built.'),
  asked: askedSchema.optional(),
});
export type ImageContentsSlice = z.infer<typeof slice>;

const buildFiles = (repository: Repository): RepoFile[] =>
  hasDockerfile(repository)
    ? repository.files.filter(({ path, kind }) => kind === 'text' && mayDeclareBuilds(path))
    : [];

export const imageContents = defineProbe({
  name: NAME,
  version: '2',
  layer: 'C',
  description:
    "How each Dockerfile is built, and which of the repository's files its images hold. Fills `ships_in` on every finding.",
  requires: [dockerfile.name, serviceTopology.name],
  timeoutSeconds: 60,
  cache: 'per-file',
  describesEveryFinding: true,
  slice,
  inputs: (repository) => [...buildFiles(repository), ...basesFiles(repository)],
  annotate: annotateShipping,
  freshness: answersChanged,
  emptySlice: () => ({ confidence: 'unavailable' as const, images: [] }),
  async run({ repository, upstream, scanFiles, focus }) {
    const dockerfiles = upstream(dockerfile)?.dockerfiles.map(({ path }) => path) ?? [];
    const containers = upstream(serviceTopology)?.containers ?? [];
    const { files, asked } = askedFiles(repository);
    const calls = await scanFiles(
      fileByFile(({ path, text }) => ({ details: readBuildCalls(path, text) })),
      { files: buildFiles(repository) },
    );
    const declared = resolveBuilds(calls.details, {
      dockerfiles,
      hasFolder: (path) => files.kindOf(path) === 'folder',
    });
    const { builds: images, remarks } = surveyBuilds({
      files,
      describeBase: readBases(NAME, repository).describe,
      dockerfiles: dockerfiles.filter((path) => focus?.has(path) ?? true),
      builds: [...buildsOfCompose(containers), ...declared],
      containers,
    });
    const warnings = [...calls.warnings, ...describeRemarks(remarks)];
    const { ofSlice, ofProbe } = confidenceFrom(dockerfiles, warnings.length > 0 ? 'medium' : 'high');
    return { slice: { confidence: ofSlice, images, asked: asked() }, confidence: ofProbe, warnings };
  },
});
