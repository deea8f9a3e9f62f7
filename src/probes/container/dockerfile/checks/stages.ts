import { findStage, stageReferences } from '../../../../formats/container/dockerfile/stages';
import { likelyMeant } from '../../../../formats/text/spelling';
import { rewrite } from './fixes';
import { report, type Check } from './rules';

// A name this close to a stage's is still far more likely to mean the image.
const COMMON_IMAGES = new Set(
  'alpine busybox caddy composer debian docker golang gradle maven nginx node php python redis ruby rust scratch ubuntu'.split(
    ' ',
  ),
);

const stageNames: Check = function* ({ stages }) {
  const seen = new Set<string>();
  for (const { name, from } of stages) {
    const written = from.args[2];
    if (name === null || !written) continue;
    if (seen.has(name))
      yield report(
        'DuplicateStageName',
        written,
        `An earlier stage is also named "${name}". Give each stage its own name.`,
      );
    if (name === 'scratch' || name === 'context')
      yield report('ReservedStageName', written, `"${name}" is a reserved word. Give the stage another name.`);
    seen.add(name);
  }
};

const references: Check = function* (build) {
  const names = build.stages.flatMap(({ name }) => name ?? []);
  for (const stage of build.stages) {
    for (const instruction of stage.body) {
      for (const reference of stageReferences(instruction)) {
        const { name } = reference;
        const target = findStage(build, name);
        if (target) {
          if (target.index < stage.index) continue;
          const which = target === stage ? 'this very stage' : 'a later stage';
          yield report(
            'later-stage',
            reference,
            `"${name}" is ${which}, which is not built yet at this point. Name an earlier stage, or move that one up.`,
          );
        } else if (/^\d+$/.test(name)) {
          yield report(
            'unknown-stage',
            reference,
            `There is no stage ${name}; stages count from 0. Name the stage with AS and use that name.`,
            'high',
          );
        } else if (/^[\w.-]+$/.test(name) && !COMMON_IMAGES.has(name)) {
          const meant = likelyMeant(
            name.toLowerCase(),
            names.filter((other) => other !== stage.name),
          );
          const flag = instruction.flags.find(({ start }) => start === reference.start);
          if (!meant || !flag) continue;
          const message = `No stage is named "${name}", so the builder will try to pull an image of that name. Did you mean "${meant}"?`;
          const corrected = flag.text.replace(`from=${name}`, `from=${meant}`);
          // The flag's text has lost its quotes, which a value with a space needs.
          const fix = /\s/.test(corrected) ? undefined : { ...rewrite(flag, corrected), title: `Change to ${meant}` };
          yield { ...report('unknown-stage', reference, message), fix };
        }
      }
    }
  }
};

export const stageChecks = [stageNames, references];
