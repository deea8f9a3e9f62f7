import { z } from 'zod';
import { defineProbe } from '../../contract/probe';
import { simpleCommands } from '../../formats/source/shell';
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
import { observed, runtimeTrace, type RuntimeTraceSlice } from './runtime-trace';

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
  traced: z
    .strictObject({
      argv: z.array(z.string()).describe("What really started, with the base image's ENTRYPOINT."),
      pid1: z.string().nullable().describe('The program that process 1 ran last.'),
      stopped_on_sigterm: z.boolean().nullable(),
    })
    .optional()
    .describe('Only for the Dockerfile whose final stage was traced.'),
});

function firstProcess({ form, argv, command }: Command, shell: string[]): string | null {
  if (command === null) return form === 'exec' ? (argv[0] ?? null) : null;
  return (/^exec\s/.test(command) ? simpleCommands(command)[0]?.[0] : shell[0]) ?? null;
}

function tracedStart({ path }: DockerfileFacts, trace: RuntimeTraceSlice | undefined) {
  if (trace?.dockerfile !== path || trace.target !== null) return {};
  const { executions, pid1, stopped_on_sigterm } = trace;
  return { traced: { argv: executions[0]?.argv ?? [], pid1, stopped_on_sigterm } };
}

function startOf(facts: DockerfileFacts, trace: RuntimeTraceSlice | undefined): z.infer<typeof start> {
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
    ...tracedStart(facts, trace),
  };
}

export const entrypoint = defineProbe({
  name: 'entrypoint',
  layer: 'C',
  description: 'What the final stage of each Dockerfile starts, and as whom.',
  requires: [dockerfile.name, runtimeTrace.name],
  cache: 'whole',
  slice: z.strictObject({ confidence: containerConfidence, entrypoints: z.array(start) }),
  emptySlice: () => ({ confidence: 'unavailable' as const, entrypoints: [] }),
  run({ upstream }) {
    const trace = observed(upstream(runtimeTrace));
    const entrypoints = upstream(dockerfile)?.dockerfiles.map((facts) => startOf(facts, trace)) ?? [];
    const clear = entrypoints.filter(({ form, traced }) => form === 'exec' || form === 'shell' || traced).length;
    const { ofSlice, ofProbe } = confidenceFrom(
      entrypoints,
      clear === 0 ? 'low' : clear < entrypoints.length ? 'medium' : 'high',
    );
    return { slice: { confidence: ofSlice, entrypoints }, confidence: ofProbe };
  },
});
