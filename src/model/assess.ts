// Everything that the model has to say about a repository's images.
import { isWaived } from '../formats/container/dockerfile/check-comments';
import { severityRank } from '../contract/measures';
import { groupBy } from '../formats/text/lists';
import { Inspection, targetFaults } from './breaks';
import { dataFaults } from './breaks/data';
import type { Remark } from './files';
import { endOfLifeFaults } from './hardening/end-of-life';
import { unusedStageFaults } from './hardening/unused-stages';
import { userFaults } from './hardening/user';
import { describeImage, remarksOn } from './image/describe';
import type { ImageFacts } from './image/facts';
import type { Fleet } from './image/image';
import { languageOfImage } from './image/language';
import { ownCodeOf } from './image/own-code';
import { readinessOf } from './readiness';
import type { TraceEvidence } from './readiness/from-trace';
import type { Fault } from './rules';
import type { Container } from './service/container';
import type { SourceEvidence } from './source/evidence';

export interface Evidence {
  containers: readonly Container[];
  /** Undefined when the source was not read. */
  source: SourceEvidence | undefined;
  traceOf: (image: string) => TraceEvidence | undefined;
  today: string;
}

export interface Assessment {
  images: ImageFacts[];
  faults: Fault[];
  remarks: Remark[];
}

/** Several images share stages and scripts. One problem is one finding, at its gravest. */
function gravestOfEach(faults: Fault[]): Fault[] {
  const groups = groupBy(faults, ({ rule, path, span }) => `${rule} ${span.start} ${path}`);
  return [...groups.values()].map((group) =>
    group.reduce((a, b) => (severityRank(b.severity) > severityRank(a.severity) ? b : a)),
  );
}

export function assessImages(
  { workshop, images }: Fleet,
  { containers, source, traceOf, today }: Evidence,
): Assessment {
  const { files } = workshop;
  const evidence = source ?? { calls: [] };
  const inspection = new Inspection(workshop, evidence);
  const assessed = images.map((image) => {
    const language = languageOfImage(files, image);
    const code = ownCodeOf(files, image, language, evidence);
    const readiness = readinessOf({ files, image, language, code: source && code, trace: traceOf(image.id), today });
    const faults = [
      ...inspection.faultsOf(image),
      ...dataFaults(files, image, code),
      ...userFaults(image),
      ...endOfLifeFaults(files, image, today),
    ];
    return { facts: describeImage(files, image, language, readiness), faults };
  });
  const byDockerfile = groupBy(images, ({ stage }) => stage.path);
  const faults = [
    ...assessed.flatMap((each) => each.faults),
    ...[...byDockerfile].flatMap(([path, own]) => unusedStageFaults(path, workshop.read(path).build, own)),
    ...containers.flatMap((container) => targetFaults(files, workshop, container)),
  ];
  const isWanted = ({ path, rule, span }: Fault) =>
    !byDockerfile.has(path) || !isWaived(workshop.read(path).build.dockerfile, rule, span);
  return {
    images: assessed.map(({ facts }) => facts),
    faults: gravestOfEach(faults).filter(isWanted),
    remarks: images.filter(({ role }) => role === 'service').flatMap(remarksOn),
  };
}
