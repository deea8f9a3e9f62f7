import { z } from 'zod';
import type { Sighting } from '../../../contract/finding';
import { confidenceOrNone } from '../../../contract/measures';
import { defineProbe } from '../../../contract/probe';
import { placeFindings } from '../../../engine/findings/place';
import { SourceText } from '../../../engine/running/file-scan';
import { basesFileSchema } from '../../../formats/container/bases-file';
import { groupBy } from '../../../formats/text/lists';
import { assessImages } from '../../../model/assess';
import { FACTS_DATE } from '../../../model/base';
import { describeRemarks, type Files } from '../../../model/files';
import { surveyBuilds } from '../../../model/image/builds';
import { imageFacts } from '../../../model/image/facts';
import { assembleImages } from '../../../model/image/image';
import { buildsOfCompose } from '../../../model/image/orders';
import { categoryOfImageRule, IMAGE_RULES, type Fault } from '../../../model/rules';
import { serviceTopology } from '../../operations/service-topology';
import { answersChanged, askedFiles, askedSchema } from '../asked-files';
import { confidenceFrom, dockerfile } from '../dockerfile';
import { imageContents } from '../image-contents';
import { basesFiles, readBases } from '../own-bases';
import { processCalls } from '../process-calls';
import { runtimeTrace } from '../runtime-trace';
import { traceEvidence } from './trace';

const NAME = 'images';

const slice = z.strictObject({
  confidence: confidenceOrNone,
  images: z.array(imageFacts),
  facts_date: z.string().describe('The day on which the facts about bases were true.'),
  asked: askedSchema,
});

function placed(faults: Fault[], files: Files): Sighting[] {
  const probeOf = ({ rule }: Fault) => ('isReportedForDockerfile' in IMAGE_RULES[rule] ? dockerfile.name : NAME);
  return [...groupBy(faults, (each) => `${probeOf(each)} ${each.path}`).values()].flatMap((group) => {
    const [first] = group;
    return placeFindings(probeOf(first), new SourceText(first.path, files.text(first.path) ?? ''), group);
  });
}

export const images = defineProbe({
  name: NAME,
  layer: 'C',
  description:
    'Each image: its role, base, user, command and ports, what breaks it, and whether it can move to a minimal base.',
  category: 'breaks',
  categoryOfRule: (rule) => categoryOfImageRule(rule) ?? 'housekeeping',
  requires: [dockerfile.name, serviceTopology.name, imageContents.name, processCalls.name, runtimeTrace.name],
  timeoutSeconds: 60,
  reportsFor: dockerfile.name,
  turnsStaleWith: [dockerfile.name, serviceTopology.name, imageContents.name, processCalls.name],
  slice,
  fileSchemas: { 'bases-file': basesFileSchema },
  inputs: basesFiles,
  freshness: answersChanged,
  emptySlice: () => ({ confidence: 'unavailable' as const, images: [], facts_date: FACTS_DATE, asked: {} }),
  run({ repository, upstream, partialUpstream, focus }) {
    const { files, asked } = askedFiles(repository);
    const bases = readBases(NAME, repository, partialUpstream(runtimeTrace)?.base);
    const containers = upstream(serviceTopology)?.containers ?? [];
    // With `image_contents` turned off, each Dockerfile is still judged, as Compose builds it or as it stands.
    const builds =
      upstream(imageContents)?.images ??
      surveyBuilds({
        files,
        describeBase: bases.describe,
        dockerfiles: upstream(dockerfile)?.dockerfiles.map(({ path }) => path) ?? [],
        builds: buildsOfCompose(containers),
        containers,
      }).builds;
    const fleet = assembleImages(
      files,
      bases.describe,
      builds,
      containers,
      (build) => focus?.has(build.dockerfile) ?? true,
    );
    const {
      images: described,
      faults,
      remarks,
    } = assessImages(fleet, {
      containers,
      source: upstream(processCalls),
      traceOf: (image) => traceEvidence(upstream(runtimeTrace), image),
      today: repository.today,
    });
    const findings = [...placed(faults, files), ...bases.findings];
    const warnings = [...describeRemarks(remarks), ...bases.warnings];
    const { ofSlice, ofProbe } = confidenceFrom(
      described,
      warnings.length + bases.findings.length > 0 ? 'medium' : 'high',
    );
    return {
      slice: { confidence: ofSlice, images: described, facts_date: FACTS_DATE, asked: asked() },
      confidence: ofProbe,
      findings,
      warnings,
    };
  },
});
