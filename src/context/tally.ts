import type { Finding } from '../engine/findings';
import type { ProbeStatus } from '../engine/freshness';
import { plural } from '../formats/text';

export const isAboveInfo = ({ severity }: Pick<Finding, 'severity'>): boolean => severity !== 'info';

/** "1 high, 3 low". Findings come gravest first, and so do the counts. */
function countBySeverity(findings: readonly Finding[]): string {
  const counts = new Map<string, number>();
  for (const { severity } of findings) counts.set(severity, (counts.get(severity) ?? 0) + 1);
  return [...counts].map(([severity, count]) => `${count} ${severity}`).join(', ');
}

/** Never reads as clean while a probe has failed. */
export function headline(findings: readonly Finding[], statuses: readonly ProbeStatus[]): string {
  const shown = findings.filter(isAboveInfo);
  const failed = statuses.filter(({ state }) => state === 'failed').map(({ name }) => name);
  const notes = findings.length - shown.length;
  const found =
    shown.length > 0
      ? `${plural(shown.length, 'finding')} (${countBySeverity(shown)})`
      : 'no findings from the probes that ran';
  return `${found}${notes > 0 ? `, ${notes} more at info level` : ''}${failed.length > 0 ? `. Incomplete: ${failed.join(' and ')} failed` : ''}`;
}

export const placeOf = ({ path, range }: Finding): string => `${path}:${range.start.line}:${range.start.column}`;

/** Each warning once, although several scanners may have met the same file. */
export const distinctWarnings = (listed: readonly string[], statuses: readonly ProbeStatus[]): string[] => [
  ...new Set([...listed, ...statuses.flatMap(({ warnings }) => warnings)]),
];
