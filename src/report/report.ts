import type { Envelope } from '../contract/envelope';
import type { ProbeStatus } from '../contract/freshness';
import { excerpt } from '../engine/redaction';
import type { Interim } from '../engine/running/gather';
import { listSome, plainLine, plural } from '../formats/text';
import { groupBy } from '../formats/text/lists';
import {
  imageOwners,
  imagesOf,
  isService,
  lifeWords,
  otherImagesLine,
  readinessSentence,
  userWords,
  verdictWords,
  whyNoImages,
  type ImageFacts,
} from './images';
import { distinctWarnings, gapsOf, headline, isAboveInfo, isOpen, placeOf } from './tally';

const MOST_ROWS = 8;
const MOST_SERVICES = 15;
const MOST_IMAGES = 4;

/** Repository text as text: nothing in it may become a link, an image, a tag or a table cell. */
const escaped = (text: string) =>
  plainLine(text).replace(/[\\`*[\]<>|&~!$]|(?<![A-Za-z\d])_|_(?![A-Za-z\d])|:(?=\/\/)|(?<=www)\./g, '\\$&');

function code(text: string): string {
  const line = plainLine(excerpt(text, 0, 120));
  return line.includes('`') ? escaped(line) : `\`${line.replaceAll('|', '\\|')}\``;
}

function capped(rows: string[], most = MOST_ROWS): string[] {
  return rows.length > most
    ? [...rows.slice(0, most), '', `And ${rows.length - most} more in repo-context.yaml.`]
    : rows;
}

const table = (header: string[], rows: string[][], most?: number) => {
  const row = (cells: string[]) => `| ${cells.join(' | ')} |`;
  return [row(header), row(header.map(() => '---')), ...capped(rows.map(row), most)];
};

function serviceRow(image: ImageFacts, owners: string[]): Record<string, string> {
  const { id, services, language, base, ports, depends_on, readiness } = image;
  const life = lifeWords(image) ?? '';
  return {
    Service: `${code(id)}${services.length > 0 ? ` (${escaped(listSome(services))})` : ''}`,
    Language: language ?? '',
    Base: base.reference === null ? 'not known' : code(base.reference),
    'End of life': base.is_past_end_of_life ? `**${life}**` : life,
    User: escaped(userWords(image)),
    Ports: listSome(ports.map(String), 4),
    'Depends on': escaped(listSome(depends_on, 4)),
    Owners: escaped(listSome(owners)),
    'Minimal base': verdictWords(readiness),
  };
}

/** A column with nothing in it is left out. */
function servicesSection(envelope: Envelope, all: readonly ImageFacts[]): string[][] {
  const ownersOf = imageOwners(envelope);
  const rows = all.filter(isService).map((image) => serviceRow(image, ownersOf(image)));
  const header = Object.keys(rows[0] ?? {}).filter((column) => rows.some((row) => row[column]));
  const cells = rows.map((row) => header.map((column) => row[column] ?? ''));
  const others = otherImagesLine(all, code);
  const none = all.length > 0 ? 'No image is a service.' : whyNoImages(envelope);
  return [
    ['## What ships'],
    rows.length > 0 ? table(header, cells, MOST_SERVICES) : [none],
    ...(others ? [[`Other images: ${others}.`]] : []),
  ];
}

function readinessSection(all: readonly ImageFacts[], statuses: readonly ProbeStatus[]): string[][] {
  const isTraceStale = statuses.some(({ name, state }) => name === 'runtime_trace' && state === 'stale');
  const isTraced = ({ readiness }: ImageFacts) => readiness.basis === 'trace';
  const open = all.filter(
    (image) => isService(image) && (image.readiness.verdict !== 'minimal' || image.readiness.needs.length > 0),
  );
  const lines = open
    .toSorted((a, b) => Number(isTraced(b)) - Number(isTraced(a)))
    .slice(0, MOST_IMAGES)
    .map((image) => {
      const trace = isTraceStale ? ' (stale trace)' : ' (traced)';
      return `- ${code(image.id)}${isTraced(image) ? trace : ''}: ${escaped(excerpt(readinessSentence(image), 0, 400))}`;
    });
  const more = open.length > MOST_IMAGES ? ` ${plural(open.length - MOST_IMAGES, 'more service')} not shown.` : '';
  const closing = `This is what was seen, not proof that a move is safe.${more} \`codegenie explain <Dockerfile>\` lists each need, its replacement, and what was not exercised.`;
  return lines.length > 0 ? [['## Moving to a minimal base'], lines, [closing]] : [];
}

/** Probes with the same cause share a line. */
function reasonLines(statuses: readonly ProbeStatus[]): string[] {
  const groups = groupBy(statuses, ({ state, detail, remedy }) =>
    `(${state}): ${escaped(detail ?? '')}. ${escaped(remedy ?? '')}`.trimEnd(),
  );
  return [...groups].map(([reason, group]) => `- ${listSome(group.map(({ name }) => `**${name}**`))} ${reason}`);
}

/** A probe that merely had nothing to read is not worth a line. */
function gapLines(envelope: Envelope, statuses: readonly ProbeStatus[]): string[] {
  const { troubled, uninstalled, idle, leftOut } = gapsOf(envelope, statuses);
  const mendable = idle.filter(({ remedy }) => remedy);
  return [
    ...reasonLines([...troubled.filter(({ state }) => state !== 'stale'), ...uninstalled, ...mendable, ...leftOut]),
    ...capped(distinctWarnings(envelope.warnings, statuses).map((warning) => `- ${escaped(warning)}`)),
  ];
}

/** CONTEXT_REPORT.md: one screen for a person. */
export function renderReport({ envelope, statuses }: Pick<Interim, 'envelope' | 'statuses'>): string {
  const images = imagesOf(envelope);
  const risks = envelope.findings.filter((finding) => isOpen(finding) && isAboveInfo(finding));
  const riskRows = risks.map((risk) => [risk.severity, code(placeOf(risk)), escaped(risk.rule), escaped(risk.message)]);
  const gaps = gapLines(envelope, statuses);
  const stale = reasonLines(statuses.filter(({ state }) => state === 'stale'));
  const commit = envelope.repo.git_commit;
  const sections = [
    [`# ${escaped(envelope.repo.name)}`],
    [
      `${commit ? `At ${code(commit.slice(0, 8))}` : 'Not at a known commit'}: ${headline(envelope.findings, statuses)}.`,
    ],
    ...servicesSection(envelope, images),
    ['## Top risks'],
    risks.length > 0
      ? table(['Severity', 'Where', 'Rule', 'What to do'], riskRows)
      : ['None from the probes that ran.'],
    ...readinessSection(images, statuses),
    ['## Not checked'],
    gaps.length > 0 ? gaps : ['Every probe ran in full.'],
    ['## Freshness'],
    ...(stale.length > 0 ? [stale] : []),
    [
      `${stale.length > 0 ? 'The rest' : 'All of this'} was fresh when it was gathered. Run \`codegenie status\` to see whether it is still true.`,
    ],
  ];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
