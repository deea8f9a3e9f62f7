import { declaredArgs, effectiveBody } from '../../../../formats/container/dockerfile/stages';
import { KEYWORDS } from '../../../../formats/container/dockerfile/syntax';
import { unquote } from '../../../../formats/container/dockerfile/words';
import { commandOf } from '../facts';
import { inExecForm, rewrite, withEqualsSign } from './fixes';
import { report, type Check } from './rules';

const isLower = (text: string) => text === text.toLowerCase();
const isUpper = (text: string) => text === text.toUpperCase();

const casing: Check = function* ({ dockerfile, stages }) {
  const keywords = dockerfile.instructions
    .filter(({ keyword }) => KEYWORDS.includes(keyword))
    .map(({ written }) => written);
  const mostlyLower =
    keywords.filter(({ text }) => isLower(text)).length > keywords.filter(({ text }) => isUpper(text)).length;
  for (const keyword of keywords) {
    const expected = mostlyLower ? keyword.text.toLowerCase() : keyword.text.toUpperCase();
    if (keyword.text !== expected)
      yield {
        ...report('ConsistentInstructionCasing', keyword, `Write ${expected}, in the case of the other instructions.`),
        fix: rewrite(keyword, expected),
      };
  }
  for (const { from, name } of stages) {
    const [, as, written] = from.args;
    if (name === null || !as || !written) continue;
    if (written.text !== name)
      yield {
        ...report('StageNameCasing', written, `Write the stage name in lower case: ${name}.`),
        fix: rewrite(written, name),
      };
    const expected = isLower(from.written.text) ? 'as' : isUpper(from.written.text) ? 'AS' : as.text;
    if (as.text !== expected)
      yield {
        ...report('FromAsCasing', as, `Write ${expected}, in the case of ${from.written.text}.`),
        fix: rewrite(as, expected),
      };
  }
};

const outdatedForms: Check = function* ({ dockerfile }) {
  for (const instruction of dockerfile.instructions) {
    const { keyword, pairs, emptyContinuationAt } = instruction;
    if (emptyContinuationAt)
      yield report(
        'NoEmptyContinuation',
        emptyContinuationAt,
        'An empty line follows this continuation, which builders will stop accepting. Remove the line or this mark.',
      );
    if (keyword === 'MAINTAINER')
      yield report(
        'MaintainerDeprecated',
        instruction,
        'MAINTAINER is deprecated. Use LABEL org.opencontainers.image.authors.',
      );
    for (const pair of pairs.filter(({ legacy }) => legacy)) {
      const message = `Put "=" between ${pair.key.text} and its value; the form with a space is deprecated.`;
      yield { ...report('LegacyKeyValueFormat', pair.key, message), fix: withEqualsSign(pair, dockerfile.escape) };
    }
  }
};

const startCommands: Check = function* (build) {
  for (const stage of build.stages) {
    for (const keyword of ['CMD', 'ENTRYPOINT', 'HEALTHCHECK']) {
      const all = stage.body.filter((instruction) => instruction.keyword === keyword);
      for (const replaced of all.slice(0, -1))
        yield report(
          'MultipleInstructionsDisallowed',
          replaced,
          `A later ${keyword} in this stage replaces this one. Remove it.`,
        );
      const last = all.at(-1);
      if (!last || keyword === 'HEALTHCHECK' || commandOf(last).form !== 'shell') continue;
      if (effectiveBody(stage).some((instruction) => instruction.keyword === 'SHELL')) continue;
      const handsOver = /(^|[;&]\s*)exec\s/.test(last.rest.text);
      const draft = handsOver
        ? report(
            'JSONArgsRecommended',
            last,
            `This ${keyword} needs a shell in the image. A JSON array does not.`,
            'info',
          )
        : report(
            'JSONArgsRecommended',
            last,
            `In shell form the program may run under a shell that does not pass on stop signals. Write ${keyword} as a JSON array.`,
          );
      yield { ...draft, fix: inExecForm(build, stage, last) };
    }
  }
};

const relativeWorkdir: Check = function* ({ stages, dockerfile: { escape } }) {
  for (const stage of stages) {
    const first = effectiveBody(stage).find(({ keyword }) => keyword === 'WORKDIR');
    if (
      !first ||
      !stage.body.includes(first) ||
      /^([/\\$%]|[a-z]:|$)/i.test(unquote(first.rest.text, escape)) ||
      first.rest.text.startsWith('\\')
    )
      continue;
    yield report(
      'WorkdirRelativePath',
      first.rest,
      "This path is relative to the base image's working directory, which may change. Make it absolute.",
    );
  }
};

const exposedPorts: Check = function* ({ stages }) {
  for (const { keyword, args } of stages.flatMap(({ body }) => body)) {
    for (const port of keyword === 'EXPOSE' ? args.filter(({ text }) => !text.includes('$')) : []) {
      if (port.text.includes(':'))
        yield report(
          'ExposeInvalidFormat',
          port,
          "EXPOSE takes only the container's port. Map it to the host when the container starts.",
        );
      else if (!isLower(port.text))
        yield {
          ...report('ExposeProtoCasing', port, `Write the protocol in lower case: ${port.text.toLowerCase()}.`),
          fix: rewrite(port, port.text.toLowerCase()),
        };
    }
  }
};

const descriptions: Check = function* ({ dockerfile }) {
  for (const instruction of dockerfile.instructions) {
    const alias =
      instruction.keyword === 'FROM' ? instruction.args.slice(2, 3).map(({ text }) => text.toLowerCase()) : [];
    const names = [...alias, ...declaredArgs(instruction).map(({ name }) => name)];
    const opening = instruction.comments.at(-1)?.split(' ')[0];
    if (names.length === 0 || opening === undefined || names.includes(opening)) continue;
    yield report(
      'InvalidDefinitionDescription',
      instruction,
      `The comment above is read as a description. Start it with ${names.join(' or ')}, or end it with an empty comment line.`,
    );
  }
};

export const styleChecks = [casing, outdatedForms, startCommands, relativeWorkdir, exposedPorts, descriptions];
