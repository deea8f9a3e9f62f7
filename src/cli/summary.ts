import type { Finding } from '../contract/finding';
import type { ProbeStatus } from '../contract/freshness';
import type { Severity } from '../contract/measures';
import { excerpt, type Redacted } from '../engine/redaction';
import type { Gathered } from '../engine/running/gather';
import { CONTEXT_FOLDER, ENVELOPE_FILE } from '../engine/store/folder';
import { listSome, plainLine } from '../formats/text';
import {
  commandLine,
  imagesOf,
  isService,
  lifeWords,
  otherImagesLine,
  userWords,
  verdictWords,
  type ImageFacts,
} from '../report/images';
import { distinctWarnings, gapsOf, headline, isOpen, placeOf } from '../report/tally';
import { paint, section, type Style } from './terminal';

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

function capped(rows: string[][], most: number, where = `in ${CONTEXT_FOLDER}/${ENVELOPE_FILE}`): string[] {
  const more = rows.length > most ? [paint('dim', `  and ${rows.length - most} more ${where}`)] : [];
  return [...rows.slice(0, most).flat(), ...more];
}

export function findingHeading(finding: Finding): string {
  const source = paint('dim', plainLine(`${finding.rule} (${finding.seen_by.join(', ')})`));
  return `  ${paint(SEVERITY_STYLE[finding.severity], finding.severity.padEnd(8))}  ${plainLine(placeOf(finding))}  ${source}`;
}

export const findingLines = (finding: Finding): string[] => [
  findingHeading(finding),
  `            ${plainLine(finding.message)}`,
];

export function statusLines({ name, state, detail, remedy }: ProbeStatus): string[] {
  const heading = `  ${paint(STATE_STYLE[state], state.padEnd(8))}  ${name}${detail ? `: ${plainLine(detail)}` : ''}`;
  return remedy ? [heading, paint('dim', `            ${plainLine(remedy)}`)] : [heading];
}

function serviceLines(image: ImageFacts): string[] {
  const { id, language, base, ports, readiness } = image;
  const life = lifeWords(image);
  const starts = commandLine(image);
  const facts = [
    `${language === null ? '' : `${language} on `}${base.reference ?? 'a base that is not known'}${life ? ` (${life})` : ''}`,
    `user ${userWords(image)}`,
    ports.length > 0 && `ports ${listSome(ports.map(String), 4)}`,
    starts && `starts ${excerpt(starts, 0, 60)}`,
  ];
  const needs = listSome(readiness.needs.map(({ cause }) => cause));
  const causes = needs && readiness.verdict === 'minimal' ? `in the way: ${needs}` : needs;
  const why = readiness.unread.length > 0 ? `not read: ${excerpt(listSome(readiness.unread, 1), 0, 90)}` : causes;
  const move = `minimal base: ${verdictWords(readiness)}${why && ` (${why})`}`;
  return [`  ${plainLine(`${id}: ${facts.filter(Boolean).join(', ')}`)}`, paint('dim', `    ${plainLine(move)}`)];
}

function shippingLines({ envelope }: Gathered): string[] {
  const images = imagesOf(envelope);
  const others = otherImagesLine(images);
  return [
    ...capped(images.filter(isService).map(serviceLines), MOST_OTHERS),
    ...(others ? [paint('dim', `  ${plainLine(`Other images: ${others}`)}`)] : []),
  ];
}

/** What needs putting right in full; what is merely absent, in a line for each kind. */
function gapLines({ envelope, statuses }: Gathered): string[] {
  const { troubled, uninstalled, idle, leftOut } = gapsOf(envelope, statuses);
  const folded = (label: string, probes: ProbeStatus[], hint = '') =>
    probes.length === 0
      ? []
      : [
          `  ${paint('dim', label.padEnd(8))}  ${listSome(
            probes.map(({ name }) => name),
            8,
          )}${paint('dim', hint)}`,
        ];
  const isUntraced = leftOut.some(({ cause_kind }) => cause_kind === 'not_traced');
  return [
    ...troubled.flatMap(statusLines),
    ...folded('no tool', uninstalled, ' ("codegenie doctor" says what to install)'),
    ...folded('skipped', idle, ' (nothing to work on; "codegenie status" says why)'),
    ...folded('left out', leftOut, isUntraced ? ' (--runtime traces the image)' : ''),
    ...capped(
      distinctWarnings(envelope.warnings, statuses).map((warning) => [
        `  ${paint('yellow', 'warning ')}  ${plainLine(warning)}`,
      ]),
      MOST_OTHERS,
    ),
  ];
}

interface SummaryOptions {
  since: string | undefined;
  isShown: (finding: Finding) => boolean;
}

/** Leads with the findings; then what ships, and what could not be checked. */
export function summary(gathered: Redacted<Gathered>, { since, isShown }: SummaryOptions): string[] {
  const { envelope, statuses } = gathered;
  const findings = envelope.findings.filter(isOpen).filter(isShown).map(findingLines);
  const rest = since === undefined ? undefined : 'with --format json';
  return [
    paint('bold', plainLine(`${envelope.repo.name}: ${headline(envelope.findings, statuses, since)}.`)),
    ...(findings.length > 0 ? ['', ...capped(findings, MOST_FINDINGS, rest)] : []),
    ...section('Ships as', since === undefined ? shippingLines(gathered) : []),
    ...section('Not checked, or stale', gapLines(gathered)),
  ];
}
