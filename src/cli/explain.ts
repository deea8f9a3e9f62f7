import { explainFile, type ExplainedFile } from '../app/explain';
import { repositoryOf } from '../app/paths';
import type { Finding } from '../contract/finding';
import { listSome, plainLine } from '../formats/text';
import { lineRuns, type FileCoverage } from '../report/file-context';
import { commandLine, lifeWords, minimalImageOf, roleNoun, userWords, type ImageFacts } from '../report/images';
import { headline, isOpen, placeOf } from '../report/tally';
import { ExitCode } from './exit-code';
import { findingLines, statusLines } from './summary';
import { LiveLines, paint, printJson, printLines, section } from './terminal';

const MOST_RUNS = 12;

const rows = (lines: readonly string[]) => lines.map((line) => `  ${plainLine(line)}`);

function coverageLines({ lines_covered, lines_uncovered, percent, tests, is_stale }: FileCoverage): string[] {
  const total = lines_covered.length + lines_uncovered.length;
  return [
    `${percent}%, ${lines_covered.length} of ${total} lines${is_stale ? ', before the file last changed' : ''}`,
    ...(lines_uncovered.length > 0 ? [`Not run: ${listSome(lineRuns(lines_uncovered), MOST_RUNS)}`] : []),
    ...(tests.length > 0 ? [`Run by: ${listSome(tests)}`] : []),
  ];
}

function minimalImageLines(image: ImageFacts): string[] {
  const { summary, note, needs, more_places, not_exercised, verdict } = minimalImageOf(image);
  const group = (title: string, lines: string[]) => [...rows([title]), ...rows(lines).map((line) => `  ${line}`)];
  return [
    ...rows([`On a minimal base: ${summary}`, ...(note ? [note] : [])]),
    ...needs.flatMap(({ cause, replacement, seen }) => group(`${cause}: ${replacement}`, seen)),
    ...rows(more_places === undefined ? [] : [`and ${more_places} more`]),
    ...(verdict === 'unsuited' ? [] : group('Not exercised:', not_exercised)),
  ];
}

function imageLines(image: ImageFacts): string[] {
  const { base, context, language, ports, deployments, depends_on } = image;
  const life = lifeWords(image);
  const traits = base.known
    ? [
        base.os,
        base.libc === 'none' ? 'no C library' : base.libc,
        base.has_shell === false && 'no shell',
        life && `${base.end_of_life_of ?? ''} ${life}`,
      ]
    : ['not known'];
  const facts = {
    Base: base.reference === null ? 'not known' : `${base.reference} (${traits.filter(Boolean).join(', ')})`,
    Context: context,
    Language: language,
    User: userWords(image),
    Starts: commandLine(image),
    Ports: ports.join(', '),
    'Run by': listSome(deployments.map(({ name, path, line }) => `${name} (${path}:${line})`)),
    'Depends on': depends_on.join(', '),
  };
  return [
    ...rows(Object.entries(facts).flatMap(([label, value]) => (value ? `${label}: ${value}` : []))),
    ...minimalImageLines(image),
  ];
}

const acceptedLines = (finding: Finding) =>
  finding.exception
    ? [`${placeOf(finding)} ${finding.rule}, until ${finding.exception.expires}: ${finding.exception.reason}`]
    : [];

function describe(file: ExplainedFile): string[] {
  const { findings, freshness, not_scanned, owners, owner_rules } = file;
  const open = findings.filter(isOpen);
  const verdict =
    not_scanned !== null && findings.length === 0
      ? `not scanned, ${not_scanned}`
      : headline(findings, freshness.probes);
  const decidedBy = owner_rules.map(({ source, line }) => `${source}:${line}`).join(', ');
  const sections = {
    Owners: owners.length > 0 ? [`${owners.join(', ')}${decidedBy && ` (${decidedBy})`}`] : [],
    Images: file.copied_by.map(
      ({ dockerfile, line, destination }) => `${dockerfile}:${line} copies it to ${destination}`,
    ),
    Coverage: file.coverage ? coverageLines(file.coverage) : [],
    Conventions: file.conventions.map(({ kind, rule_id, description }) => `${kind}  ${rule_id}: ${description}`),
    Decisions: file.adrs.map((adr) => `${adr.id} ${adr.title} (${adr.status}), ${adr.path}`),
    Notes: file.notes.map((note) => `${note.title}, ${note.path}`),
  };
  const isShown = (title: string, lines: string[]) => lines.length > 0 || (title === 'Images' && file.images);
  const none = Object.entries(sections).flatMap(([title, lines]) => (isShown(title, lines) ? [] : title.toLowerCase()));
  return [
    paint('bold', plainLine(`${file.path}: ${verdict}.`)),
    ...(open.length > 0 ? ['', ...open.flatMap(findingLines)] : []),
    ...section(
      'What breaks its images in other files',
      (file.breaks_elsewhere ?? []).filter(isOpen).flatMap(findingLines),
    ),
    ...section('Accepted by exception', rows(findings.flatMap(acceptedLines))),
    ...Object.entries(sections).flatMap(([title, lines]) => section(title, rows(lines))),
    ...(file.images ?? []).flatMap((image) =>
      section(plainLine(`Image ${image.id}, ${roleNoun(image)}`), imageLines(image)),
    ),
    ...section('Not checked, or stale', [...freshness.probes.flatMap(statusLines), ...rows(freshness.warnings)]),
    '',
    ...(none.length > 0 ? [paint('dim', `None found: ${none.join(', ')}.`)] : []),
    paint('dim', `Scanned by: ${file.scanned_by?.join(', ') || 'nothing'}.`),
  ];
}

export async function explain(given: string, format: 'text' | 'json', signal: AbortSignal): Promise<number> {
  const directory = repositoryOf(given);
  const live = new LiveLines();
  live.show(['Gathering…']);
  const { file } = await explainFile(given, { directory, signal }, '.').finally(() => live.clear());
  if (format === 'json') printJson(file);
  else printLines(describe(file));
  return ExitCode.done;
}
