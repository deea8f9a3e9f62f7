import { declaredArgs } from '../../../../formats/container/dockerfile/stages';
import type { Instruction, Word } from '../../../../formats/container/dockerfile/syntax';
import { unquote } from '../../../../formats/container/dockerfile/words';
import { parseImageReference } from '../../../../formats/container/image-reference';
import { isPlaceholder, isReference, isSecretName, looksRandom } from '../../../../formats/secrets/values';
import { report, type Check, type DockerfileDraft } from './rules';

const unpinnedBase: Check = function* ({ stages }) {
  for (const { base, resolvedBase, parent } of stages) {
    const image =
      parent || resolvedBase === null || resolvedBase === 'scratch' ? null : parseImageReference(resolvedBase);
    if (
      !image ||
      image.digest !== null ||
      (image.tag !== null &&
        !/^(latest|stable|edge|lts|current|alpine|slim|main|master|nightly)(-(alpine|slim))?$/.test(image.tag))
    )
      continue;
    const what =
      image.tag === null ? `${image.name} has no tag` : `The tag "${image.tag}" of ${image.name} names no version`;
    yield report(
      'unpinned-base',
      base,
      `${what}, so the next build may get another release. Pin a version or a digest.`,
    );
  }
};

const INTERPRETER = String.raw`(?:[\w./]*/)?(?:(?:ba|z|da|a|k)?sh\b(?![.-])|(?:python[\d.]*|perl|ruby|node|php)(?= +-(?:-?\s|$)|\s*(?:$|[;&)])))`;
const PIPED_DOWNLOAD = new RegExp(
  [
    String.raw`\b(?:curl|wget)\s(?:"[^"\n]{0,500}"|'[^'\n]{0,500}'|\\\n|>&|[^|;&\n"']){1,1000}\|\s*(?:(?:sudo|env|-\w+|\w+=\S*)\s+){0,8}${INTERPRETER}`,
    String.raw`\b(?:(?:ba|z|da|a|k)?sh|source|eval)\s+(?:-\w+\s+)?["']?[$<]\(\s*(?:curl|wget)\s[^)\n]{1,1000}\)["']?`,
  ].join('|'),
  'gm',
);

const pipedDownloads: Check = function* ({ stages }) {
  const message =
    'This runs whatever the server sends. Download to a file, check its checksum or signature, then run it.';
  for (const { rest, locate, heredocs } of stages
    .flatMap(({ body }) => body)
    .filter(({ keyword }) => keyword === 'RUN')) {
    const inHeredoc = ({ text, start }: Word) => ({
      text,
      locate: (from: number, to: number) => ({ start: start + from, end: start + to }),
    });
    for (const script of [{ text: rest.text, locate }, ...heredocs.map(({ body }) => inHeredoc(body))]) {
      const withoutComments = script.text.replace(/^[ \t]*#.*/gm, (comment) => ' '.repeat(comment.length));
      for (const match of withoutComments.matchAll(PIPED_DOWNLOAD)) {
        yield report('download-piped-to-shell', script.locate(match.index, match.index + match[0].length), message);
      }
    }
  }
};

function secretVariable(
  { keyword }: Instruction,
  name: string,
  key: Word,
  written: Word | null,
  escape: string,
): DockerfileDraft | undefined {
  if (!isSecretName(name)) return undefined;
  const value = written && unquote(written.text, escape);
  const span = { start: key.start, end: (written ?? key).end };
  const flag = (message: string, severity?: 'high' | 'low') => ({
    ...report('SecretsUsedInArgOrEnv', span, message, severity),
    topic: 'secret',
  });
  const remedy =
    keyword === 'ARG'
      ? 'Use RUN --mount=type=secret.'
      : 'Set it when the container starts, or use RUN --mount=type=secret.';
  if (written && value && !isPlaceholder(value)) {
    const quotes = /^["']/.test(written.text) ? 1 : 0;
    const secret = { start: written.start + quotes, end: written.end - quotes };
    return {
      ...flag(
        `${name} is written into the image for anyone who can pull it. ${remedy}`,
        looksRandom(value) ? 'high' : undefined,
      ),
      secret,
    };
  }
  if (keyword === 'ARG') {
    return value && isReference(value)
      ? undefined
      : flag(`A value passed as ${name} shows in the build's history. ${remedy}`, 'low');
  }
  return value?.startsWith('$') ? flag(`A value passed to ${name} stays in the image. ${remedy}`) : undefined;
}

const secretVariables: Check = function* ({ dockerfile: { instructions, escape } }) {
  for (const instruction of instructions) {
    const pairs = instruction.keyword === 'ENV' ? instruction.pairs : [];
    const drafts = [
      ...declaredArgs(instruction).map(({ name, word, value }) =>
        secretVariable(instruction, name, word, value, escape),
      ),
      ...pairs.map(({ key, value }) => secretVariable(instruction, unquote(key.text, escape), key, value, escape)),
    ];
    yield* drafts.filter((draft) => draft !== undefined);
  }
};

export const hardeningChecks = [unpinnedBase, pipedDownloads, secretVariables];
