import type { ProbeStatus } from '../contract/freshness';
import { excerpt } from '../engine/redaction';
import type { Interim } from '../engine/running/gather';
import { plainLine, plural } from '../formats/text';
import { likeliestFirst } from '../model/image/likeliest';
import { startedBy, summariseContainers, type ContainerSummary } from './containers';
import { describeCounts, describePlace, readinessOf, type Readiness } from './readiness';
import { distinctWarnings, headline, isAboveInfo, isOpen, placeOf } from './tally';

const MOST_ROWS = 8;
const MOST_IMAGES = 4;
const MOST_EXAMPLES = 3;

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

/** Probes with the same cause share a line, as do those that only lack what another would have given them. */
function reasonLines(statuses: readonly ProbeStatus[]): string[] {
  const namesByReason = new Map<string, string[]>();
  for (const { name, state, detail, remedy } of statuses) {
    const cause = state === 'skipped' && !remedy ? 'there was nothing to work on' : (detail ?? '');
    const reason = `(${state}): ${escaped(cause)}. ${escaped(remedy ?? '')}`.trimEnd();
    namesByReason.set(reason, [...(namesByReason.get(reason) ?? []), `**${name}**`]);
  }
  return [...namesByReason].map(([reason, names]) => `- ${names.join(', ')} ${reason}`);
}

/** A line for each Dockerfile, with the first need of each kind as an example. */
function readinessLines(all: readonly Readiness[], statuses: readonly ProbeStatus[]): string[] {
  const isTraceStale = statuses.some(({ name, state }) => name === 'runtime_trace' && state === 'stale');
  const tracedFirst = likeliestFirst(all).sort((a, b) => Number(b.basis === 'trace') - Number(a.basis === 'trace'));
  const lines = tracedFirst.slice(0, MOST_IMAGES).map(({ path, basis, needs, counts }) => {
    const evidence = basis === 'static' ? 'static evidence alone' : isTraceStale ? 'stale trace' : 'traced';
    const examples = needs
      .filter(({ kind }, index) => kind !== needs[index - 1]?.kind)
      .slice(0, MOST_EXAMPLES)
      .map(({ what, seenAt }) => {
        const isHere = seenAt.kind === 'dockerfile';
        return `${code(excerpt(what, 0, 60))} (${isHere ? `line ${seenAt.line}` : escaped(describePlace(seenAt))})`;
      });
    const found = needs.length > 0 ? `${describeCounts(counts)}; such as ${examples.join(', ')}` : 'no need was seen';
    return `- ${code(path)} (${evidence}): ${found}.`;
  });
  const more = all.length > MOST_IMAGES ? ` ${plural(all.length - MOST_IMAGES, 'more Dockerfile')} not shown.` : '';
  return [
    ...lines,
    '',
    `This is what was seen, not proof that a move is safe.${more} \`codegenie explain <Dockerfile>\` lists each need, its replacement, and what was not exercised.`,
  ];
}

/** CONTEXT_REPORT.md: one screen for a person. */
export function renderReport({ envelope, statuses }: Pick<Interim, 'envelope' | 'statuses'>): string {
  const containers = summariseContainers(envelope);
  const risks = envelope.findings.filter((finding) => isOpen(finding) && isAboveInfo(finding));
  const inState = (...states: string[]) => statuses.filter(({ state }) => states.includes(state));
  const reasons = (...states: string[]) => reasonLines(inState(...states));
  const readiness = readinessOf(envelope);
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
      ? table(['Dockerfile', 'Base', 'User', 'Starts', 'Ports'], likeliestFirst(containers).map(shipsRow))
      : [noContainers],
    ['## Top risks'],
    risks.length > 0
      ? table(
          ['Severity', 'Where', 'Rule', 'What to do'],
          risks.map((risk) => [risk.severity, code(placeOf(risk)), escaped(risk.rule), escaped(risk.message)]),
        )
      : ['None from the probes that ran.'],
    ...(readiness.length > 0 ? [['## What a minimal image would lack'], readinessLines(readiness, statuses)] : []),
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
