import {
  declaredArgs,
  isPlatformArg,
  lineage,
  type Build,
  type Stage,
} from '../../../../formats/container/dockerfile/stages';
import { findFlag, flagValue, type Instruction, type Word } from '../../../../formats/container/dockerfile/syntax';
import { expand, unquote, variablesIn } from '../../../../formats/container/dockerfile/words';
import { parseImageReference } from '../../../../formats/container/image-reference';
import { likelyMeant } from '../../../../formats/text/spelling';
import { report, type Check } from './rules';

const EXPANDING = ['ADD', 'ARG', 'COPY', 'ENV', 'EXPOSE', 'LABEL', 'STOPSIGNAL', 'USER', 'VOLUME', 'WORKDIR'];
const ALWAYS_SET = /^(PATH|(HTTPS?|FTP|NO|ALL)_PROXY|SOURCE_DATE_EPOCH|BUILDKIT_\w+)$/i;

/** Variables whose absence the text does not allow for, as `${NAME:-default}` does. */
const required = (word: Word, escape: string) =>
  new Set(variablesIn(word.text, escape).flatMap(({ name, operator }) => (/[-+]$/.test(operator) ? [] : [name])));

const fromArguments: Check = function* ({ stages, globalArgs, dockerfile: { escape }, lookup }) {
  const declared = globalArgs.map(({ name }) => name);
  for (const { from, base } of stages) {
    let isDeclared = true;
    for (const word of [base, ...from.flags]) {
      for (const name of required(word, escape)) {
        if (declared.includes(name) || isPlatformArg(name)) continue;
        isDeclared = false;
        const meant = likelyMeant(name, declared);
        yield report(
          'UndefinedArgInFrom',
          word,
          `${name} is not declared, so it is empty here. ${meant ? `Did you mean ${meant}?` : `Put ARG ${name} before the first FROM.`}`,
        );
      }
    }
    const withDefaults = expand(base.text, escape, (name) =>
      lookup(name) === undefined && required(base, escape).has(name) ? '' : lookup(name),
    );
    if (!isDeclared || withDefaults === null || base.text === '' || parseImageReference(withDefaults)) continue;
    if (stages.some(({ name }) => name === withDefaults.toLowerCase())) continue;
    yield base.text.includes('$')
      ? report(
          'InvalidDefaultArgInFrom',
          base,
          'Without --build-arg this is not a valid image name. Give its ARG a default.',
        )
      : report(
          'dockerfile-syntax',
          base,
          'This is not a valid image name. Write name:tag, with the name in lower case.',
        );
  }
};

const fromPlatform: Check = function* ({ stages }) {
  for (const { from, name } of stages) {
    const flag = findFlag(from, 'platform');
    if (!flag) continue;
    const platform = flagValue(flag);
    if (/^\$(TARGETPLATFORM|\{TARGETPLATFORM\})$/.test(platform)) {
      yield report('RedundantTargetPlatform', flag, 'The target platform is the default. Remove this flag.');
    } else if (!platform.includes('$') && !platform.split('/', 2).some((part) => name?.includes(part))) {
      yield report(
        'FromPlatformFlagConstDisallowed',
        flag,
        `This stage is always built for ${platform}, whatever the target. Remove the flag and pass --platform to the build.`,
      );
    }
  }
};

const namesDefinedBy = (instruction: Instruction, escape: string) =>
  instruction.keyword === 'ENV'
    ? instruction.pairs.map(({ key }) => unquote(key.text, escape))
    : declaredArgs(instruction).map(({ name }) => name);

/** The base image may define any variable, so unless there is none, only the file's own hints make one a finding. */
function whyUndefined(
  build: Build,
  stage: Stage,
  name: string,
  defined: Set<string>,
  later: Set<string>,
): string | undefined {
  const isForTheBase = lineage(stage).some(({ base }) => base.text.includes(name)) && name.endsWith('_VERSION');
  if (isPlatformArg(name) || (!isForTheBase && build.globalArgs.some((arg) => arg.name === name))) {
    return `An argument from outside a stage is not visible inside it. Add ARG ${name} to this stage.`;
  }
  if (later.has(name)) return 'It is declared further down. Move the declaration up.';
  const meant = name.length > 5 ? likelyMeant(name, [...defined]) : undefined;
  if (meant) return `Did you mean ${meant}?`;
  return lineage(stage)[0]?.resolvedBase === 'scratch' ? 'Declare it with ARG or ENV.' : undefined;
}

const undefinedVariables: Check = function* (build) {
  const { escape } = build.dockerfile;
  const definedIn = new Map<Stage | null, Set<string>>();
  for (const stage of build.stages) {
    const defined = new Set(definedIn.get(stage.parent));
    definedIn.set(stage, defined);
    const later = new Set(stage.body.flatMap(declaredArgs).map(({ name }) => name));
    for (const instruction of stage.body) {
      const own = namesDefinedBy(instruction, escape);
      const words = [...instruction.flags, ...instruction.args, ...instruction.pairs.map(({ value }) => value)];
      for (const word of EXPANDING.includes(instruction.keyword) ? words : []) {
        for (const name of required(word, escape)) {
          // `ENV A=x:$A` extends what the base image may have set.
          if (
            defined.has(name) ||
            ALWAYS_SET.test(name) ||
            (own.includes(name) &&
              !later.has(name) &&
              !build.lookup(name) &&
              lineage(stage)[0]?.resolvedBase !== 'scratch')
          )
            continue;
          if (instruction.keyword === 'ARG' && own.includes(name)) continue;
          const why = whyUndefined(build, stage, name, defined, later);
          if (why) yield report('UndefinedVar', word, `${name} is not defined here. ${why}`);
        }
      }
      for (const name of own) defined.add(name);
    }
  }
};

export const variableChecks = [fromArguments, fromPlatform, undefinedVariables];
