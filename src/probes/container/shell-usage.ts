import { z } from 'zod';
import { count } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { RepoFile } from '../../contract/repository';
import { extensionOf, languageOf } from '../../formats/source/languages';
import { isShell, programName, shebangInterpreter, simpleCommands } from '../../formats/source/shell';
import { launchOf } from '../../model/image/stage/launchers';
import { ADVICE, starterAdvice } from '../../model/readiness/advice';
import {
  commandForm,
  commandText,
  confidenceFrom,
  containerConfidence,
  dockerfile,
  stageLineage,
  startCommands,
  type Command,
  type DockerfileFacts,
} from './dockerfile';
import { observed, runtimeTrace } from './runtime-trace';

const need = z.strictObject({
  kind: z.enum(['shell_form', 'shell_invoked', 'start_script', 'package_manager', 'healthcheck']),
  instruction: z.enum(['ENTRYPOINT', 'CMD', 'HEALTHCHECK']),
  command: z.string(),
  replacement: z.string(),
});
type Need = z.infer<typeof need>;

const usage = z.strictObject({
  path: z.string(),
  final_stage_entrypoint_form: commandForm,
  final_stage_cmd_form: commandForm,
  final_stage_run_commands: z.array(z.string()),
  healthcheck_needs_shell: z.boolean(),
  start_script_needs_shell: z.boolean(),
  package_manager_needs_shell: z.boolean(),
  runtime_shell_needs: z.array(need),
});

/** A script whose name does not give it away. */
function isBareShellScript(file: RepoFile): boolean {
  try {
    return extensionOf(file.path) === '' && file.kind === 'text' && isShell(shebangInterpreter(file.text()) ?? '');
  } catch {
    return false;
  }
}

/** The program that a command line ends up running, past an init process or a switch of user. */
function launched(words: readonly string[]): string {
  const launch = launchOf(words);
  return launch && !launch.variables.has('PATH') ? launched(launch.argv) : programName(words[0] ?? '');
}

function needsOf(instruction: Need['instruction'], command: Command, isScript: (program: string) => boolean): Need[] {
  const found = (kind: Need['kind'], replacement: string) => ({
    kind,
    instruction,
    command: commandText(command),
    replacement,
  });
  const isHealthcheck = instruction === 'HEALTHCHECK';
  const needs: Need[] = [];
  if (command.command !== null)
    needs.push(isHealthcheck ? found('healthcheck', ADVICE.healthcheck) : found('shell_form', ADVICE.shell_form));
  const programs = (command.command === null ? [command.argv] : simpleCommands(command.command)).map(launched);
  if (programs.some(isShell)) {
    needs.push(found('shell_invoked', ADVICE.shell_invoked));
    programs.push(...simpleCommands(command.argv.at(-1) ?? '').map(launched));
  }
  if (programs.some(isScript)) needs.push(found('start_script', isHealthcheck ? ADVICE.healthcheck : ADVICE.script));
  const [replacement] = programs.flatMap((program) => starterAdvice(program) ?? []);
  return replacement ? [...needs, found('package_manager', replacement)] : needs;
}

function usageOf(facts: DockerfileFacts, scripts: readonly RepoFile[]): z.infer<typeof usage> {
  const lineage = stageLineage(facts);
  const { entrypoint, cmd } = startCommands(lineage);
  const check = lineage.findLast((stage) => stage.healthcheck !== null)?.healthcheck;
  const folder = facts.path.slice(0, facts.path.lastIndexOf('/') + 1);
  const copied = facts.copy_directives.flatMap(({ sources }) => sources.map(programName));
  const isScript = (program: string) =>
    starterAdvice(program) === undefined &&
    (languageOf(program) === 'bash' ||
      scripts.some(
        ({ path }) => programName(path) === program && (path.startsWith(folder) || copied.includes(program)),
      ));
  const needs = [
    ...needsOf('ENTRYPOINT', entrypoint, isScript),
    // An ENTRYPOINT in shell form ignores CMD.
    ...(entrypoint.command === null ? needsOf('CMD', cmd, isScript) : []),
    ...(check?.kind === 'cmd'
      ? needsOf('HEALTHCHECK', { ...check, command: check.form === 'exec' ? null : check.cmd }, isScript)
      : []),
  ];
  const toStart = needs.filter(({ instruction }) => instruction !== 'HEALTHCHECK');
  return {
    path: facts.path,
    final_stage_entrypoint_form: entrypoint.form,
    final_stage_cmd_form: cmd.form,
    final_stage_run_commands: facts.run_commands
      .filter((run) => run.stage_index === lineage.at(-1)?.index)
      .map(({ command }) => command),
    healthcheck_needs_shell: toStart.length < needs.length,
    start_script_needs_shell: toStart.some(({ kind }) => kind === 'start_script'),
    package_manager_needs_shell: toStart.some(({ kind }) => kind === 'package_manager'),
    runtime_shell_needs: needs,
  };
}

export const shellUsage = defineProbe({
  name: 'shell_usage',
  layer: 'C',
  description: 'What in each final image needs a shell at run time, and what to use instead.',
  requires: [dockerfile.name, runtimeTrace.name],
  cache: 'whole',
  slice: z.strictObject({
    confidence: containerConfidence,
    dockerfiles: z.array(usage),
    dynamic_shell_invocation_count: count.nullable(),
    traced_dockerfile: z.string().optional().describe('The Dockerfile whose image that count is of.'),
  }),
  inputs: ({ files }) => files.filter(isBareShellScript),
  emptySlice: () => ({ confidence: 'unavailable' as const, dockerfiles: [], dynamic_shell_invocation_count: null }),
  run({ upstream, files }) {
    const dockerfiles = upstream(dockerfile)?.dockerfiles.map((facts) => usageOf(facts, files)) ?? [];
    const trace = observed(upstream(runtimeTrace));
    // Only a trace sees the shells that the program itself starts, and it is of one image.
    const isAllSeen = trace?.confidence === 'high' && dockerfiles.length === 1;
    const { ofSlice, ofProbe } = confidenceFrom(dockerfiles, isAllSeen ? 'high' : 'medium');
    return {
      slice: {
        confidence: ofSlice,
        dockerfiles,
        dynamic_shell_invocation_count: trace?.shell_invocations ?? null,
        ...(trace?.dockerfile ? { traced_dockerfile: trace.dockerfile } : {}),
      },
      confidence: ofProbe,
    };
  },
});
