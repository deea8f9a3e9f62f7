import type { Envelope, ProbeEntry } from '../contract/envelope';
import type { Finding } from '../contract/finding';
import type { ProbeStatus } from '../contract/freshness';
import { SEVERITIES } from '../contract/measures';
import type { ScannerOutcome } from '../contract/outcome';
import { plural } from '../formats/text';

export const isAboveInfo = ({ severity }: Pick<Finding, 'severity'>): boolean => severity !== 'info';

/** No exception covers it. */
export const isOpen = ({ exception }: Pick<Finding, 'exception'>): boolean => exception === null;

/** "1 high, 3 low", gravest first. */
const countBySeverity = (findings: readonly Finding[]): string =>
  SEVERITIES.toReversed()
    .map((level) => `${findings.filter(({ severity }) => severity === level).length} ${level}`)
    .filter((count) => !count.startsWith('0'))
    .join(', ');

/** Never reads as clean while a probe has failed. With `since`, the findings are those that this ref lacks. */
export function headline(findings: readonly Finding[], statuses: readonly ProbeStatus[], since?: string): string {
  const open = findings.filter(isOpen);
  const shown = open.filter(isAboveInfo);
  const failed = statuses.filter(({ state }) => state === 'failed').map(({ name }) => name);
  const [noun, scope] = since === undefined ? ['finding', ''] : ['new finding', ` since ${since}`];
  const counts = [
    shown.length > 0
      ? `${plural(shown.length, noun)}${scope} (${countBySeverity(shown)})`
      : `no ${noun}s${scope} from the probes that ran`,
    open.length > shown.length && `${open.length - shown.length} more at info level`,
    findings.length > open.length && `${findings.length - open.length} accepted by exception`,
  ];
  return `${counts.filter(Boolean).join(', ')}${failed.length > 0 ? `. Incomplete: ${failed.join(' and ')} failed` : ''}`;
}

export const placeOf = ({ path, range }: Finding): string => `${path}:${range.start.line}:${range.start.column}`;

/** Each warning once, although several scanners may have met the same file. */
export const distinctWarnings = (listed: readonly string[], statuses: readonly ProbeStatus[]): string[] => [
  ...new Set([...listed, ...statuses.flatMap(({ warnings }) => warnings)]),
];

/** Why a probe was skipped, where its slice says so. */
export function skipReason({ slice }: ProbeEntry) {
  const { outcome } = slice as { outcome?: ScannerOutcome };
  return outcome?.kind === 'skipped' ? outcome.reason : undefined;
}

/** Its tool is missing or does not work. */
export function lacksTool(entry: ProbeEntry): boolean {
  const reason = skipReason(entry);
  return reason === 'tool_missing' || reason === 'tool_unhealthy';
}

export interface Gaps {
  /** Stale, failed, or kept from running by something that the user should put right. */
  troubled: ProbeStatus[];
  /** Their optional tool is not installed. */
  uninstalled: ProbeStatus[];
  /** They had nothing to read. */
  idle: ProbeStatus[];
  /** Turned off, or not asked for. */
  leftOut: ProbeStatus[];
}

/** Sorts the probes that have no fresh evidence by how much that needs saying. */
export function gapsOf(envelope: Pick<Envelope, 'probes'>, statuses: readonly ProbeStatus[]): Gaps {
  const kindOf = ({ name, state, cause_kind }: ProbeStatus): keyof Gaps => {
    const entry = envelope.probes[name];
    if (state !== 'skipped') return 'troubled';
    if (!entry) return 'leftOut';
    if (cause_kind === 'not_installed') return 'uninstalled';
    return lacksTool(entry) ? 'troubled' : 'idle';
  };
  const gaps: Gaps = { troubled: [], uninstalled: [], idle: [], leftOut: [] };
  for (const status of statuses) if (status.state !== 'fresh') gaps[kindOf(status)].push(status);
  return gaps;
}
