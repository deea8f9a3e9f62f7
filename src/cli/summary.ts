import { startedBy, summariseContainers, type ContainerSummary } from '../context/containers';
import { distinctWarnings, headline, placeOf } from '../context/tally';
import type { Finding } from '../engine/findings';
import type { ProbeStatus } from '../engine/freshness';
import type { Gathered } from '../engine/gather';
import { excerpt, type Redacted } from '../engine/redaction';
import { CONTEXT_FOLDER, ENVELOPE_FILE } from '../engine/store/folder';
import type { Severity } from '../engine/unions';
import { plainLine } from '../formats/text';
import { paint, type Style } from './terminal';

const MOST_FINDINGS = 15;
const MOST_OTHERS = 5;

const SEVERITY_STYLE: Record<Severity, Style> = {
  critical: 'red',
  high: 'red',
  medium: 'yellow',
  low: 'blue',
  info: 'dim',
};
const STATE_STYLE: Record<ProbeStatus['state'], Style> = {
  fresh: 'green',
  stale: 'yellow',
  failed: 'red',
  skipped: 'dim',
};

function capped(rows: string[][], most: number): string[] {
  const more =
    rows.length > most ? [paint('dim', `  and ${rows.length - most} more in ${CONTEXT_FOLDER}/${ENVELOPE_FILE}`)] : [];
  return [...rows.slice(0, most).flat(), ...more];
}

export function findingHeading(finding: Finding): string {
  const source = paint('dim', plainLine(`${finding.rule} (${finding.seen_by.join(', ')})`));
  return `  ${paint(SEVERITY_STYLE[finding.severity], finding.severity.padEnd(8))}  ${plainLine(placeOf(finding))}  ${source}`;
}

export function statusLines({ name, state, detail, remedy }: ProbeStatus): string[] {
  const heading = `  ${paint(STATE_STYLE[state], state.padEnd(8))}  ${name}${detail ? `: ${plainLine(detail)}` : ''}`;
  return remedy ? [heading, paint('dim', `            ${plainLine(remedy)}`)] : [heading];
}

function containerLine(container: ContainerSummary): string {
  const { user, ports } = container.stages.at(-1) ?? {};
  const starts = startedBy(container);
  const facts = [
    container.base ?? 'no FROM',
    `user ${user?.text ?? 'not set'}`,
    starts && `starts ${excerpt(starts, 0, 60)}`,
    ports && `ports ${ports.text}`,
  ];
  return `  ${plainLine(`${container.path}: ${facts.filter(Boolean).join(', ')}`)}`;
}

/** Leads with the findings; then what ships, and what could not be checked. */
export function summary(
  { envelope, statuses, run }: Redacted<Gathered>,
  seconds: number,
  isShown: (finding: Finding) => boolean,
): string[] {
  const section = (title: string, lines: string[]) => (lines.length > 0 ? ['', paint('bold', title), ...lines] : []);
  const findings = envelope.findings
    .filter(isShown)
    .map((finding) => [findingHeading(finding), `            ${plainLine(finding.message)}`]);
  const leftOut = statuses.filter(({ name }) => !(name in envelope.probes)).map(({ name }) => name);
  const runs = Object.values(run.probes);
  const isCached =
    runs.some(({ cache }) => cache === 'hit') && runs.every(({ cache }) => cache === 'hit' || cache === 'none');
  return [
    paint('bold', `${plainLine(envelope.repo.name)}: ${headline(envelope.findings, statuses)}.`),
    ...(findings.length > 0 ? ['', ...capped(findings, MOST_FINDINGS)] : []),
    ...section(
      'Ships as',
      capped(
        summariseContainers(envelope).map((container) => [containerLine(container)]),
        MOST_OTHERS,
      ),
    ),
    ...section('Not checked, or stale', [
      ...statuses.filter(({ name, state }) => state !== 'fresh' && !leftOut.includes(name)).flatMap(statusLines),
      ...(leftOut.length > 0 ? [`  ${paint('dim', 'left out')}  ${leftOut.join(', ')}`] : []),
      ...capped(
        distinctWarnings(envelope.warnings, statuses).map((warning) => [
          `  ${paint('yellow', 'warning ')}  ${plainLine(warning)}`,
        ]),
        MOST_OTHERS,
      ),
    ]),
    '',
    paint('dim', `Wrote ${CONTEXT_FOLDER}/ in ${seconds.toFixed(1)} s${isCached ? ', from the cache' : ''}.`),
  ];
}
