import { findStage, stageReferences, targetStage, type Build } from '../../formats/container/dockerfile/stages';
import type { Image } from '../image/image';
import { stagesDrawnOn } from '../image/stage/evaluate';
import { fault, type Fault } from '../rules';

/** A build argument can pick any stage. */
const picksStages = ({ stages }: Build) =>
  stages.some(({ base, parent, resolvedBase, body }) => {
    const isChosenBase =
      base.text.includes('$') && (parent !== null || (resolvedBase === null && !/[:/]/.test(base.text)));
    return isChosenBase || body.flatMap(stageReferences).some(({ name }) => name.includes('$'));
  });

/** The stages of one Dockerfile that none of its images is made from, and that no other stage names. */
export function unusedStageFaults(path: string, build: Build, images: readonly Image[]): Fault[] {
  if (picksStages(build)) return [];
  const used = new Set([
    targetStage(build, null),
    ...images.flatMap(({ stage }) => stagesDrawnOn(stage).map((each) => each.stage)),
    ...build.stages.flatMap(({ parent, body }) => [
      parent,
      ...body.flatMap(stageReferences).map(({ name }) => findStage(build, name)),
    ]),
  ]);
  return build.stages
    .filter((stage) => !used.has(stage))
    .map(({ name, from }) =>
      name === null
        ? fault(
            'unused-stage',
            { path, span: from },
            'Nothing uses this stage, and without a name it cannot be a build target. Remove it, or name it and copy from it.',
          )
        : fault(
            'unused-stage',
            { path, span: from },
            `No build that was found uses the stage "${name}". Remove it, unless it is built with --target.`,
            { severity: 'info' },
          ),
    );
}
