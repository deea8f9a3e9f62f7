import { z } from 'zod';
import { confidenceOrNone, count, lineNumber, type Confidence } from '../../../contract/measures';

const text = z.string();
const optionalText = text.nullable();
const textMap = z.record(text, text);

/** `unavailable`: there is no Dockerfile, or no upstream evidence. */
export const containerConfidence = confidenceOrNone;

/** Both confidences of a result that rests on Dockerfiles, of which there may be none. */
export const confidenceFrom = (dockerfiles: readonly unknown[], otherwise: Confidence) =>
  dockerfiles.length === 0
    ? ({ ofSlice: 'unavailable', ofProbe: 'low' } as const)
    : { ofSlice: otherwise, ofProbe: otherwise };

export const commandForm = z.enum(['exec', 'shell', 'malformed', 'absent']);

const command = z.strictObject({ form: commandForm, argv: z.array(text), command: optionalText });
export type Command = z.infer<typeof command>;

const arg = z.strictObject({ name: text, default: optionalText, before_first_from: z.boolean() });

const stage = z.strictObject({
  index: count,
  name: optionalText,
  line: lineNumber,
  base_image: text,
  resolved_base_image: optionalText,
  platform: optionalText,
  inherits_from: optionalText,
  user: optionalText,
  effective_user: optionalText.describe(
    'Inherited through earlier stages, with defaults filled in; null with no USER.',
  ),
  workdir: optionalText,
  env: textMap,
  env_lines: z.record(text, lineNumber),
  labels: textMap,
  expose: z.array(text),
  args: z.array(arg),
  healthcheck: z
    .discriminatedUnion('kind', [
      z.strictObject({ kind: z.literal('none') }),
      z.strictObject({ kind: z.literal('cmd'), options: textMap, cmd: text, form: commandForm, argv: z.array(text) }),
    ])
    .nullable(),
  entrypoint: command,
  cmd: command,
  shell: z.array(text).nullable(),
  volumes: z.array(text),
  stop_signal: optionalText,
  onbuild: z.array(text),
  maintainer: optionalText,
});
export type StageFacts = z.infer<typeof stage>;

const dockerfileFacts = z.strictObject({
  path: text,
  parser_directive: z.strictObject({ syntax: text.optional(), escape: text.optional(), check: text.optional() }),
  global_args: z.array(arg),
  stages: z.array(stage),
  run_commands: z.array(z.strictObject({ command: text, stage_index: count, line: lineNumber })),
  copy_directives: z.array(
    z.strictObject({
      keyword: text,
      line: lineNumber,
      stage_index: count,
      sources: z.array(text),
      destination: text,
      from_stage: optionalText,
      from_stage_resolved: z.boolean(),
    }),
  ),
  instructions: z.array(z.strictObject({ keyword: text, line: lineNumber, end_line: lineNumber })),
});
export type DockerfileFacts = z.infer<typeof dockerfileFacts>;

export const dockerfileSlice = z.strictObject({
  confidence: containerConfidence,
  dockerfiles: z.array(dockerfileFacts),
});

/** A stage and those that it is built on, oldest first. */
export function stageLineage({ stages }: DockerfileFacts, last: StageFacts | undefined = stages.at(-1)): StageFacts[] {
  const chain: StageFacts[] = [];
  for (let link = last; link;) {
    chain.push(link);
    const { index, inherits_from }: StageFacts = link;
    link =
      inherits_from === null
        ? undefined
        : stages.findLast((other) => other.index < index && other.name === inherits_from);
  }
  return chain.reverse();
}

export const ABSENT: Command = { form: 'absent', argv: [], command: null };

/** The ENTRYPOINT and CMD that the last stage of a lineage ends up with. */
export function startCommands(lineage: readonly StageFacts[]): { entrypoint: Command; cmd: Command } {
  let [entrypoint, cmd] = [ABSENT, ABSENT];
  for (const stage of lineage) {
    // A new ENTRYPOINT drops an inherited CMD.
    if (stage.entrypoint.form !== 'absent') [entrypoint, cmd] = [stage.entrypoint, ABSENT];
    if (stage.cmd.form !== 'absent') cmd = stage.cmd;
  }
  const unlessCleared = (each: Command) => (each.form === 'exec' && each.argv.join('') === '' ? ABSENT : each);
  return { entrypoint: unlessCleared(entrypoint), cmd: unlessCleared(cmd) };
}

export const commandText = ({ command, argv }: Command): string => command ?? argv.join(' ');
