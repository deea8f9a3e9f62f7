import { sliceOf, type Envelope } from '../contract/envelope';
import type { Finding } from '../contract/finding';
import type { ProbeStatus } from '../contract/freshness';
import { groupBy } from '../formats/text/lists';
import { comparePositions } from '../formats/text/positions';
import { shippingResolver } from '../model/image/shipping/resolve';
import { imageContents } from '../probes/container/image-contents';
import { adrs, adrsMentioning } from '../probes/knowledge/adrs';
import { conventions, conventionsFor } from '../probes/knowledge/conventions';
import { notesMentioning, repoNotes } from '../probes/knowledge/notes';
import { ownerRulesResolver, ownership, ownersResolver } from '../probes/operations/ownership';
import { testCoverageMapping } from '../probes/scanners/coverage';
import { distinctWarnings } from './tally';

export interface FileCoverage {
  lines_covered: number[];
  lines_uncovered: number[];
  /** Of the lines that the report counts, rounded down. */
  percent: number;
  /** The tests that ran it, where the report names them. */
  tests: string[];
  /** The file may have changed since the report was made, so the lines may be off. */
  is_stale: boolean;
}

export interface FileContext {
  path: string;
  owners: string[];
  /** The CODEOWNERS lines that decide it. */
  owner_rules: { source: string; line: number }[];
  /** The Dockerfiles whose final image holds it. */
  ships_in: string[];
  /** The COPY and ADD lines that put it there. */
  copied_by: { dockerfile: string; line: number; destination: string }[];
  /** In line order, with those that an exception covers. */
  findings: Finding[];
  /** Null when no report describes it. */
  coverage: FileCoverage | null;
  /** `kind` is the result for this file. `source` and `line` are where the rule is written. */
  conventions: {
    rule_id: string;
    description: string;
    kind: 'pass' | 'fail' | 'not_applicable';
    source: string;
    line: number;
  }[];
  adrs: { id: string; title: string; status: string; path: string }[];
  notes: { title: string; path: string }[];
  freshness: {
    kind: 'fresh' | 'stale';
    /** The stale or failed probes that the fields above rest on. */
    probes: ProbeStatus[];
    /** What a probe had to say about reading this file. */
    warnings: string[];
  };
}

function buildIndex(envelope: Envelope) {
  const owners = sliceOf(envelope, ownership);
  const images = sliceOf(envelope, imageContents);
  const coverage = sliceOf(envelope, testCoverageMapping);
  return {
    findings: groupBy(envelope.findings, ({ path }) => path),
    coverage: groupBy(coverage?.findings_detail ?? [], ({ source_file }) => source_file),
    measured: groupBy(coverage?.reports.flatMap(({ sources }) => sources) ?? [], ({ path }) => path),
    ownersFile: owners?.source ?? '',
    ownersOf: owners && ownersResolver(owners),
    ownerRulesOf: owners && ownerRulesResolver(owners),
    shipmentsOf: images && shippingResolver(images),
  };
}
type Index = ReturnType<typeof buildIndex>;

/** The editor asks about one envelope at every switch of file. */
const indexes = new WeakMap<Envelope, Index>();

function coverageOf(index: Index, statuses: readonly ProbeStatus[], path: string, digest?: string) {
  const records = index.coverage.get(path);
  if (!records) return null;
  const covered = new Set(records.flatMap(({ lines_covered }) => lines_covered));
  const uncovered = new Set(records.flatMap(({ lines_uncovered }) => lines_uncovered).filter((n) => !covered.has(n)));
  const sorted = (lines: Set<number>) => [...lines].sort((a, b) => a - b);
  const total = covered.size + uncovered.size;
  return {
    lines_covered: sorted(covered),
    lines_uncovered: sorted(uncovered),
    percent: total === 0 ? 100 : Math.floor((100 * covered.size) / total),
    tests: [...new Set(records.flatMap(({ test_file, test_name }) => test_file ?? test_name ?? []))],
    is_stale:
      digest === undefined
        ? statuses.some(({ name, state }) => name === testCoverageMapping.name && state === 'stale')
        : (index.measured.get(path) ?? []).some((source) => source.digest !== digest),
  };
}

/**
 * Everything that a context knows about one file. Given the `digest` of the file as it is now, stale coverage is told
 * of this file rather than of the whole report.
 */
export function fileContext(
  envelope: Envelope,
  statuses: readonly ProbeStatus[],
  path: string,
  digest?: string,
): FileContext {
  const index = indexes.get(envelope) ?? buildIndex(envelope);
  indexes.set(envelope, index);
  const shipments = index.shipmentsOf?.(path) ?? [];
  const findings = index.findings.get(path) ?? [];
  const coverage = coverageOf(index, statuses, path, digest);
  const isRelevant = (name: string) =>
    name === testCoverageMapping.name
      ? coverage?.is_stale
      : name !== 'runtime_trace' || findings.some(({ seen_by }) => seen_by.includes(name));
  const doubtful = statuses.filter(({ name, freshness }) => freshness?.kind === 'stale' && isRelevant(name));
  return {
    path,
    owners: index.ownersOf?.(path) ?? [],
    owner_rules: (index.ownerRulesOf?.(path) ?? []).map(({ line }) => ({ source: index.ownersFile, line })),
    ships_in: [...new Set(shipments.map(({ dockerfile }) => dockerfile))],
    copied_by: shipments.map(({ dockerfile, line, destination }) => ({ dockerfile, line, destination })),
    findings: findings.toSorted((a, b) => comparePositions(a.range.start, b.range.start)),
    coverage,
    conventions: conventionsFor(sliceOf(envelope, conventions), path).map((rule) => ({
      rule_id: rule.rule_id,
      description: rule.description,
      kind: rule.kind,
      source: rule.path,
      line: rule.line,
    })),
    adrs: adrsMentioning(sliceOf(envelope, adrs), path).map((adr) => ({
      id: adr.id,
      title: adr.short_title,
      status: adr.status,
      path: adr.path,
    })),
    notes: notesMentioning(sliceOf(envelope, repoNotes), path).map((note) => ({ title: note.title, path: note.path })),
    freshness: {
      kind: doubtful.length > 0 ? 'stale' : 'fresh',
      probes: doubtful,
      warnings: distinctWarnings(envelope.warnings, statuses).filter((warning) => warning.startsWith(`${path}:`)),
    },
  };
}

/** Each run of consecutive lines, as "1-4" or "9". */
export function lineRuns(lines: readonly number[]): string[] {
  const runs: [first: number, last: number][] = [];
  for (const line of lines) {
    const run = runs.at(-1);
    if (run?.[1] === line - 1) run[1] = line;
    else runs.push([line, line]);
  }
  return runs.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
}
