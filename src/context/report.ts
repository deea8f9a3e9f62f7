import type { Interim } from '../engine/gather';
import { excerpt } from '../engine/redaction';
import { plainLine } from '../formats/text';
import { startedBy, summariseContainers, type ContainerSummary } from './containers';
import { distinctWarnings, headline, isAboveInfo, placeOf } from './tally';

const MOST_ROWS = 8;

/** Repository text as text: nothing in it may become a link, an image, a tag or a table cell. */
const escaped = (text: string) =>
  plainLine(text).replace(/[\\`*[\]<>|&~!$]|(?<![A-Za-z\d])_|_(?![A-Za-z\d])|:(?=\/\/)|(?<=www)\./g, '\\$&');

function code(text: string): string {
  const line = plainLine(excerpt(text, 0, 120));
  return line.includes('`') ? escaped(line) : `\`${line.replaceAll('|', '\\|')}\``;
}

function capped(rows: string[]): string[] {
  return rows.length > MOST_ROWS
    ? [...rows.slice(0, MOST_ROWS), '', `And ${rows.length - MOST_ROWS} more in repo-context.yaml.`]
    : rows;
}

const table = (header: string[], rows: string[][]) => {
  const row = (cells: string[]) => `| ${cells.join(' | ')} |`;
  return [row(header), row(header.map(() => '---')), ...capped(rows.map(row))];
};

function shipsRow(container: ContainerSummary): string[] {
  const { user, ports } = container.stages.at(-1) ?? {};
  const known = (text: string | null | undefined, otherwise: string) => (text ? code(text) : otherwise);
  return [
    code(container.path),
    known(container.base, 'none'),
    known(user?.text, 'not set'),
    known(startedBy(container), 'not set'),
    known(ports?.text, 'none'),
  ];
}

/** CONTEXT_REPORT.md: one screen for a person. */
export function renderReport({ envelope, statuses }: Pick<Interim, 'envelope' | 'statuses'>): string {
  const containers = summariseContainers(envelope);
  const risks = envelope.findings.filter(isAboveInfo);
  const inState = (...states: string[]) => statuses.filter(({ state }) => states.includes(state));
  const reasons = (...states: string[]) =>
    inState(...states).map(({ name, state, detail, remedy }) =>
      `- **${name}** (${state}): ${escaped(detail ?? '')}. ${escaped(remedy ?? '')}`.trimEnd(),
    );
  const gaps = [
    ...reasons('failed', 'skipped'),
    ...capped(distinctWarnings(envelope.warnings, statuses).map((warning) => `- ${escaped(warning)}`)),
  ];
  const noContainers =
    envelope.probes.dockerfile?.state === 'ran' ? 'There is no Dockerfile.' : 'Dockerfiles were not read.';
  const commit = envelope.repo.git_commit;
  const sections = [
    [`# ${escaped(envelope.repo.name)}`],
    [
      `${commit ? `At ${code(commit.slice(0, 8))}` : 'Not at a known commit'}: ${headline(envelope.findings, statuses)}.`,
    ],
    ['## What ships'],
    containers.length > 0
      ? table(['Dockerfile', 'Base', 'User', 'Starts', 'Ports'], containers.map(shipsRow))
      : [noContainers],
    ['## Top risks'],
    risks.length > 0
      ? table(
          ['Severity', 'Where', 'Rule', 'What to do'],
          risks.map((risk) => [risk.severity, code(placeOf(risk)), escaped(risk.rule), escaped(risk.message)]),
        )
      : ['None from the probes that ran.'],
    ['## Not checked'],
    gaps.length > 0 ? gaps : ['Every probe ran in full.'],
    ['## Freshness'],
    [
      ...reasons('stale'),
      `- Fresh when gathered: ${
        inState('fresh')
          .map(({ name }) => name)
          .join(', ') || 'nothing'
      }.`,
    ],
    ['Run `codegenie status` to see whether this is still true.'],
  ];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
