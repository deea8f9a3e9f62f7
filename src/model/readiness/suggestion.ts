import { suggestBase, type Suggestion } from '../base';
import type { Image } from '../image/image';
import { libcOfBinary } from '../image/linkage';
import { mainBinaryOf } from '../image/own-code';
import { stagesDrawnOn } from '../image/stage/evaluate';
import type { Candidate } from './move';

/** For a build that a Makefile or a script runs, where no `go build` shows. */
function turnsCgoOff({ stage }: Image): boolean {
  const instructions = stagesDrawnOn(stage).flatMap((each) => each.stage.body);
  const texts = instructions.flatMap(({ rest, heredocs }) => [rest.text, ...heredocs.map(({ body }) => body.text)]);
  return texts.some((text) => /CGO_ENABLED[= ]"?0/.test(text));
}

/** What to ask the catalogue for when no language shows. A binary from the repository needs a C library at most. */
function standInLanguage({ stage, runs: [{ start }] }: Image): string | null {
  if (stage.snapshot.base?.family.includes('nginx')) return 'nginx';
  return start?.walk.invocations.some(({ found, isPassage }) => !isPassage && found.kind === 'file') ? 'c' : null;
}

export function suggestionFor({ files, image, language, code, today }: Candidate): Suggestion | undefined {
  const binary = mainBinaryOf(image);
  const builtFor = binary && (libcOfBinary(files, binary) ?? binary.builder.base?.libc);
  const libc = builtFor ?? image.stage.snapshot.base?.libc ?? null;
  const needsCgo = code?.dependencies.some(({ native }) => native !== null);
  const isPlainGo = language?.name === 'go' && !binary && turnsCgoOff(image) && !needsCgo;
  const isStatic = libc === 'none' || isPlainGo;
  return suggestBase({
    language: language?.name ?? standInLanguage(image),
    version: language?.version ?? null,
    libc,
    isStatic,
    today,
  });
}
