import type { Draft, Sighting } from '../../../contract/finding';
import { placeFindings } from '../../../engine/findings/place';
import { effectiveBody } from '../../../formats/container/dockerfile/stages';
import { isShell, programName } from '../../../formats/source/shell';
import { HEALTHCHECK_TOPIC } from '../../../model/breaks/programs';
import type { Trace } from '../../../runtime/trace';
import type { Plan } from './plan';

export const HEALTHCHECK_CANNOT_RUN = 'healthcheck-cannot-run';

const REFERENCE = 'https://docs.docker.com/reference/dockerfile/';

function stopAdvice(pid1: string, isShellForm: boolean): string {
  if (!isShell(pid1))
    return `As process 1, ${programName(pid1)} ignores a signal that it does not handle. Handle it, or start the program under an init such as tini.`;
  const remedy = isShellForm ? 'Write this as a JSON array' : 'Have the script start the program with exec';
  return `Process 1 is the shell ${pid1}, which does not pass the signal on. ${remedy}.`;
}

/** What the trace proved wrong, on the Dockerfile line that is to be changed. */
export function tracedFindings(probe: string, plan: Plan, { image, run }: Trace, pid1: string | null): Sighting[] {
  const last = (keyword: string) => effectiveBody(plan.stage).findLast((each) => each.keyword === keyword);
  const drafts: Draft[] = [];
  if (run.outlivedStopBy && pid1 !== null) {
    const starters = [last('ENTRYPOINT'), last('CMD')].filter((each) => each !== undefined);
    const inShellForm = starters.find(({ isJson }) => !isJson);
    const { start, end } = inShellForm ?? starters[0] ?? plan.stage.from;
    drafts.push({
      rule: 'ignores-sigterm',
      severity: 'medium',
      message: `The traced container still ran ${run.outlivedStopBy} s after ${image.stopSignal}, so each stop ends in a kill. ${stopAdvice(pid1, inShellForm !== undefined)}`,
      span: { start, end },
      helpUrl: `${REFERENCE}#entrypoint`,
    });
  }
  if (run.healthcheckComplaint !== undefined) {
    const { start, end } = last('HEALTHCHECK') ?? plan.stage.from;
    drafts.push({
      rule: HEALTHCHECK_CANNOT_RUN,
      severity: 'high',
      topic: HEALTHCHECK_TOPIC,
      message: `The health check can never pass, because the image lacks what it runs (${run.healthcheckComplaint}). Use a program that the image holds.`,
      span: { start, end },
      helpUrl: `${REFERENCE}#healthcheck`,
    });
  }
  return placeFindings(probe, plan.source, drafts);
}
