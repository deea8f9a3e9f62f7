import { NotRun } from '../../../engine/errors';
import { failed, lastLine } from '../../../engine/tools/failure';
import type { RunResult } from '../../../engine/tools/runner';
import type { NotRunOutcome } from '../../../engine/unions';
import { SCENARIOS, type Scenario } from './slice';

type Reason = Exclude<Scenario, { kind: 'completed' }>['reason']['kind'];

export function notCompleted(scenario_name: string, kind: Reason, detail: string): Scenario {
  return kind === 'no_dockerfile' || kind === 'image_build_unavailable' || kind === 'nothing_to_exercise'
    ? { kind: 'skipped', scenario_name, reason: { kind, detail } }
    : { kind: 'failed', scenario_name, reason: { kind, detail } };
}

/** What keeps a scenario, or the whole trace, from completing. */
export class Obstacle extends NotRun {
  constructor(
    readonly reason: Reason,
    cause: string,
    remedy: string,
    outcome: NotRunOutcome = failed(1, cause),
  ) {
    super(outcome, cause, remedy);
  }

  get scenarios(): Scenario[] {
    return SCENARIOS.map((name) => notCompleted(name, this.reason, this.message));
  }
}

export const straceUnavailable = (cause: string, remedy: string): Obstacle =>
  new Obstacle('strace_unavailable', cause, remedy, { kind: 'skipped', reason: 'tool_unhealthy' });

/** Builders and engines follow an error with advice and links. */
export function complaintOf({ stdout, stderr, exitCode }: Pick<RunResult, 'stdout' | 'stderr' | 'exitCode'>): string {
  const lines = `${stdout.slice(-65536)}\n${stderr.slice(-65536)}`.split('\n');
  return lastLine(lines.findLast((line) => /^error\b/i.test(line)) ?? lines.join('\n')) || `exit code ${exitCode}`;
}
