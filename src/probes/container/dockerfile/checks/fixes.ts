import type { FixDraft } from '../../../../contract/finding';
import { effectiveBody, lineage, type Build, type Stage } from '../../../../formats/container/dockerfile/stages';
import type { Instruction, Pair, Word } from '../../../../formats/container/dockerfile/syntax';
import { endOfWord } from '../../../../formats/container/dockerfile/words';
import { literalArguments } from '../../../../formats/source/shell';

export const rewrite = ({ start, end }: Word, text: string): FixDraft => ({
  title: `Change to ${text}`,
  span: { start, end },
  text,
});

/** `ENV key some value` takes the whole rest of the line, so a value with spaces needs quotes in the new form. */
export function withEqualsSign({ key, value }: Pair, escape: string): FixDraft | undefined {
  const title = `Write ${key.text}=…`;
  if (endOfWord(value.text, 0, escape) === value.text.length)
    return { title, span: { start: key.end, end: value.start }, text: '=' };
  if (/["']/.test(value.text) || value.text.includes(escape)) return undefined;
  return { title, span: { start: key.end, end: value.end }, text: `="${value.text}"` };
}

/** In exec form CMD becomes the arguments of ENTRYPOINT, so with both in play the meaning would change. */
function meetsItsCounterpart({ stages }: Build, stage: Stage, { keyword }: Instruction): boolean {
  const heirs = stages.filter((other) => lineage(other).includes(stage));
  return keyword === 'CMD'
    ? effectiveBody(stage).some((other) => other.keyword === 'ENTRYPOINT')
    : heirs.some(({ body }) => body.some((other) => other.keyword === 'CMD'));
}

export function inExecForm(build: Build, stage: Stage, instruction: Instruction): FixDraft | undefined {
  const { rest, heredocs } = instruction;
  // Another escape character means Windows, whose shell splits words differently.
  if (heredocs.length > 0 || build.dockerfile.escape !== '\\') return undefined;
  const argv = literalArguments(rest.text);
  if (!argv || meetsItsCounterpart(build, stage, instruction)) return undefined;
  const text = `[${argv.map((word) => JSON.stringify(word)).join(', ')}]`;
  return { title: 'Write it as a JSON array', span: { start: rest.start, end: rest.end }, text };
}
