import type { Span } from '../../../../contract/positions';
import { KEYWORDS, type Instruction } from '../../../../formats/container/dockerfile/syntax';
import { looksLikeArray } from '../facts';
import { likelyMeant } from '../../../../formats/text/spelling';
import { report, type Check } from './rules';

const FLAGS: Record<string, string[] | undefined> = {
  ADD: ['checksum', 'chmod', 'chown', 'exclude', 'keep-git-dir', 'link', 'unpack'],
  COPY: ['chmod', 'chown', 'exclude', 'from', 'link', 'parents'],
  FROM: ['platform'],
  HEALTHCHECK: ['interval', 'retries', 'start-interval', 'start-period', 'timeout'],
  RUN: ['device', 'mount', 'network', 'security'],
};

const suggest = (meant: string | undefined, prefix = '') => (meant ? ` Did you mean ${prefix}${meant}?` : '');

function argumentProblem({ keyword, args, rest, isJson, trigger }: Instruction): string | undefined {
  const [first, second, third] = args.map(({ text }) => text);
  if (rest.text === '')
    return ['CMD', 'ENTRYPOINT', 'RUN'].includes(keyword) ? undefined : `${keyword} needs an argument.`;
  switch (keyword) {
    case 'FROM':
      if (args.length !== 1 && (args.length !== 3 || second?.toUpperCase() !== 'AS'))
        return 'Write FROM image, or FROM image AS name.';
      return third === undefined || /^[a-z][\w.-]*$/i.test(third)
        ? undefined
        : 'A stage name starts with a letter and holds only letters, digits, "_", "." and "-".';
    case 'COPY':
    case 'ADD':
      return args.length < 2 ? `${keyword} needs a source and a destination.` : undefined;
    case 'SHELL':
      return isJson && args.length > 0 ? undefined : 'SHELL takes a JSON array, such as ["/bin/bash", "-c"].';
    case 'HEALTHCHECK':
      return first?.toUpperCase() === (second === undefined ? 'NONE' : 'CMD')
        ? undefined
        : 'Write HEALTHCHECK CMD command, or HEALTHCHECK NONE.';
    case 'ONBUILD':
      return trigger && ['FROM', 'MAINTAINER'].includes(trigger.keyword)
        ? `ONBUILD cannot trigger ${trigger.keyword}.`
        : undefined;
    default:
      return undefined;
  }
}

function rejection(instruction: Instruction): [Span, string] | undefined {
  const { keyword, written, flags, trigger } = instruction;
  if (!KEYWORDS.includes(keyword)) {
    const hint =
      suggest(likelyMeant(keyword, KEYWORDS)) ||
      ' If it continues the line above, end that line with the escape character.';
    return [written, `This is not a Dockerfile instruction.${hint}`];
  }
  const known = FLAGS[keyword] ?? [];
  const nameOf = (flag: string) => flag.slice(2).replace(/=.*/s, '');
  const flag = flags.find(({ text }) => !known.includes(nameOf(text)));
  if (flag) return [flag, `${keyword} has no such flag.${suggest(likelyMeant(nameOf(flag.text), known), '--')}`];
  const problem = argumentProblem(instruction);
  return problem ? [instruction, problem] : trigger ? rejection(trigger) : undefined;
}

const syntax: Check = function* ({ dockerfile: { problems, instructions, directives }, stages }) {
  // Another front end has a syntax of its own.
  if (directives.syntax && !/\bdocker\/dockerfile(-upstream)?\b/.test(directives.syntax)) return;
  for (const problem of problems) yield report('dockerfile-syntax', problem, problem.message);
  const firstFrom = stages[0]?.from.start;
  if (firstFrom === undefined) {
    const message =
      'There is no FROM, so this cannot be built on its own. Start it with FROM, unless it is a fragment of another file.';
    yield report('dockerfile-syntax', instructions[0] ?? { start: 0, end: 0 }, message, 'low');
  }
  for (const instruction of instructions.filter(({ isBroken }) => !isBroken)) {
    const rejected = rejection(instruction);
    if (rejected) yield report('dockerfile-syntax', ...rejected);
    else if (instruction.start < (firstFrom ?? 0) && instruction.keyword !== 'ARG') {
      yield report(
        'dockerfile-syntax',
        instruction.written,
        'Only ARG may come before the first FROM. Move this line below it.',
      );
    }
  }
};

const malformedExecForm: Check = function* ({ stages }) {
  for (const { keyword, isJson, args } of stages.flatMap(({ body }) => body)) {
    const command = args.at(-1);
    if (
      !['CMD', 'ENTRYPOINT', 'RUN', 'HEALTHCHECK'].includes(keyword) ||
      isJson ||
      !command ||
      !looksLikeArray(command.text)
    )
      continue;
    yield report(
      'malformed-exec-form',
      command,
      `This is not valid JSON, so ${keyword} hands it to a shell, brackets and all. Use double quotes and commas, and close the array.`,
    );
  }
};

export const validityChecks = [syntax, malformedExecForm];
