import { NotRun } from '../contract/errors';
import type { NotRunOutcome } from '../contract/outcome';
import type { RunResult } from '../contract/tools';
import { failed, lastLine } from '../engine/tools/failure';
import { SCENARIOS, type Scenario } from './record';

type Reason = Exclude<Scenario, { kind: 'completed' }>['reason']['kind'];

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

  resultOf(scenario_name: string): Scenario {
    const { reason: kind, message: detail, remedy } = this;
    const common = { scenario_name, ...(remedy === '' ? {} : { remedy }) };
    return kind === 'no_dockerfile' || kind === 'image_build_unavailable' || kind === 'nothing_to_exercise'
      ? { kind: 'skipped', ...common, reason: { kind, detail } }
      : { kind: 'failed', ...common, reason: { kind, detail } };
  }

  /** When it stands in the way of them all. */
  get scenarios(): Scenario[] {
    return SCENARIOS.map((name) => this.resultOf(name));
  }
}

export const straceUnavailable = (cause: string, remedy: string): Obstacle =>
  new Obstacle('strace_unavailable', cause, remedy, { kind: 'skipped', reason: 'tool_unhealthy' });

/** Builders and engines follow an error with advice and links. */
export function complaintOf({ stdout, stderr, exitCode }: Pick<RunResult, 'stdout' | 'stderr' | 'exitCode'>): string {
  const lines = `${stdout.slice(-65536)}\n${stderr.slice(-65536)}`.split('\n');
  return lastLine(lines.findLast((line) => /^error\b/i.test(line)) ?? lines.join('\n')) || `exit code ${exitCode}`;
}
