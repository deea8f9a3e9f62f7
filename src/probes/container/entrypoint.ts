import { z } from 'zod';
import { defineProbe } from '../../engine/probe';
import { simpleCommands } from '../../formats/shell';
import {
  commandForm,
  confidenceFrom,
  containerConfidence,
  dockerfile,
  stageLineage,
  startCommands,
  type Command,
  type DockerfileFacts,
} from './dockerfile';

const start = z.strictObject({
  path: z.string(),
  source: z
    .enum(['ENTRYPOINT', 'CMD'])
    .nullable()
    .describe("With CMD, the base image's own ENTRYPOINT may still wrap it."),
  form: commandForm,
  argv: z.array(z.string()),
  command: z.string().nullable(),
  default_args: z.array(z.string()).describe('What CMD appends to an ENTRYPOINT in exec form.'),
  user: z.string().nullable(),
  pid1: z.string().nullable().describe('The program that starts as process 1.'),
});

function firstProcess({ form, argv, command }: Command, shell: string[]): string | null {
  if (command === null) return form === 'exec' ? (argv[0] ?? null) : null;
  return (/^exec\s/.test(command) ? simpleCommands(command)[0]?.[0] : shell[0]) ?? null;
}

function startOf(facts: DockerfileFacts): z.infer<typeof start> {
  const lineage = stageLineage(facts);
  const { entrypoint, cmd } = startCommands(lineage);
  const shell = lineage.findLast((stage) => stage.shell !== null)?.shell ?? ['/bin/sh', '-c'];
  const started = entrypoint.form === 'absent' ? cmd : entrypoint;
  return {
    path: facts.path,
    source: started.form === 'absent' ? null : started === entrypoint ? 'ENTRYPOINT' : 'CMD',
    ...started,
    default_args: entrypoint.form !== 'exec' ? [] : cmd.command === null ? cmd.argv : [...shell, cmd.command],
    user: lineage.at(-1)?.effective_user ?? null,
    pid1: firstProcess(started, shell),
  };
}

export const entrypoint = defineProbe({
  name: 'entrypoint',
  version: '1',
  layer: 'C',
  description: 'What the final stage of each Dockerfile starts, and as whom.',
  heaviness: 'light',
  runsLast: false,
  requires: [dockerfile.name],
  languages: 'any',
  timeoutSeconds: 30,
  cache: 'whole',
  slice: z.strictObject({ confidence: containerConfidence, entrypoints: z.array(start) }),
  inputs: () => [],
  emptySlice: () => ({ confidence: 'unavailable' as const, entrypoints: [] }),
  run({ upstream }) {
    const entrypoints = upstream(dockerfile)?.dockerfiles.map(startOf) ?? [];
    const clear = entrypoints.filter(({ form }) => form === 'exec' || form === 'shell').length;
    const { ofSlice, ofProbe } = confidenceFrom(
      entrypoints,
      clear === 0 ? 'low' : clear < entrypoints.length ? 'medium' : 'high',
    );
    return { slice: { confidence: ofSlice, entrypoints }, confidence: ofProbe };
  },
});
