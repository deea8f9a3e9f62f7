import { maintainedTag } from '../base/maintained';
import type { Files } from '../files';
import type { Image } from '../image/image';
import { stagesDrawnOn } from '../image/stage/evaluate';
import { fault, type Fault } from '../rules';

const aYearAfter = (day: string) => `${Number(day.slice(0, 4)) + 1}${day.slice(4)}`;

/** One for each FROM line of the build whose base gets no more security updates. */
export function endOfLifeFaults(files: Files, { stage: target, role }: Image, today: string): Fault[] {
  return stagesDrawnOn(target).flatMap(({ parent, foundation, snapshot }) => {
    const ended = snapshot.base?.endOfLife.filter(({ date }) => files.hasPassed(date)) ?? [];
    const [first] = ended;
    if (parent || !first) return [];
    const isShipped = foundation === target.foundation;
    const gravity = files.hasPassed(aYearAfter(first.date)) ? 'high' : 'medium';
    // "Distroless Node on Debian 12" already names the system.
    const told = first.subject.includes(' on ') ? [first] : ended;
    const subjects = told.map(({ subject, date }) => `${subject} (since ${date})`).join(' and ');
    const successor = foundation.builtBy
      ? undefined
      : maintainedTag(foundation.reference?.replace(/@.*/s, '') ?? '', today);
    const remedy = foundation.builtBy
      ? `Update ${foundation.builtBy.path}, which builds this base.`
      : `Move to a maintained release${successor ? `, such as ${successor}` : ''}.`;
    const message = `${subjects} ${told.length > 1 ? 'get' : 'gets'} no security updates${isShipped ? '' : ', though only the build uses this base'}. ${remedy}`;
    return fault('end-of-life-base', foundation.site, message, {
      severity: isShipped && role === 'service' ? gravity : 'low',
    });
  });
}
