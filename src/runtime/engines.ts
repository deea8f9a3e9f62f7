import { tmpdir } from 'node:os';
import { z } from 'zod';
import { NotRun } from '../contract/errors';
import type { ProbeContext } from '../contract/probe';
import type { Executable, RunOptions, RunResult, ToolSpec } from '../contract/tools';
import { complaintOf, Obstacle } from './obstacle';

const INSTALL = 'Install Docker or Podman; either will do, and only a trace needs one.';
const ANSWER_TIMEOUT_MS = 30_000;

export const ENGINES = {
  docker: { name: 'docker', versionArgs: ['--version'], install: INSTALL },
  podman: { name: 'podman', versionArgs: ['--version'], install: INSTALL },
} satisfies Record<string, ToolSpec>;

const engineName = z.enum(['docker', 'podman']);

export const engineOptions = z.object({
  container_engine: engineName
    .nullish()
    .describe('What builds and runs images for a trace. By default Docker if its daemon answers, else Podman.'),
});

export interface Engine {
  name: z.infer<typeof engineName>;
  program: Executable;
  run: (args: readonly string[], options?: Partial<RunOptions>) => Promise<RunResult>;
}

export const hasSucceeded = ({ ending, exitCode }: RunResult): boolean => ending === 'exited' && exitCode === 0;

/** The first engine that is installed and answers. */
export async function findEngine({
  repository,
  useTool,
}: Pick<ProbeContext<unknown, undefined>, 'repository' | 'useTool'>): Promise<Engine> {
  const chosen = engineOptions.parse(repository.config.user).container_engine;
  const refusals: NotRun[] = [];
  for (const name of chosen ? [chosen] : engineName.options) {
    try {
      const program = await useTool(ENGINES[name]);
      const run: Engine['run'] = (args, options) => program.run(args, { cwd: tmpdir(), ...options });
      const answer = await run(['version'], { timeoutMs: ANSWER_TIMEOUT_MS });
      if (hasSucceeded(answer)) return { name, program, run };
      const said = answer.ending === 'timed_out' ? 'no answer' : complaintOf({ ...answer, stdout: '' });
      const remedy = `Start ${name}, and check that "${name} info" works for your user.`;
      refusals.push(
        new NotRun({ kind: 'skipped', reason: 'tool_unhealthy' }, `${name} is not usable: ${said}`, remedy),
      );
    } catch (error) {
      if (!(error instanceof NotRun)) throw error;
      refusals.push(error);
    }
  }
  const installed = refusals.find(({ outcome }) => outcome.reason !== 'tool_missing');
  const cause = installed?.message ?? refusals.map(({ message }) => message).join(' and ');
  const outcome = installed?.outcome ?? { kind: 'skipped', reason: 'tool_missing' };
  const remedy = (installed ?? refusals[0])?.remedy ?? INSTALL;
  throw new Obstacle('image_build_unavailable', cause, remedy, outcome).because((installed ?? refusals.at(-1))?.kind);
}
