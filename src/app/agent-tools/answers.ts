// What each tool for agents answers, before it is cut to size.
import { UserError } from '../../contract/errors';
import { compareFindings } from '../../engine/findings/merge';
import { resolveRoot } from '../../engine/repository/inventory';
import { listSome } from '../../formats/text';
import { pageOf } from '../../report/bounded';
import { briefImage, containerFacts } from '../../report/container-facts';
import { lineRuns } from '../../report/file-context';
import { briefFinding, countByRule, filterFindings, orAbsent, type FindingFilter } from '../../report/finding-list';
import { imagesOf, isService } from '../../report/images';
import { caveats } from '../../report/overview';
import { currentContext, type AskOptions } from '../current';
import { explainFile } from '../explain';
import { pathInside } from '../paths';
import { searchDocs } from '../search';
import { newSince } from '../since';

const PAGE_CHARACTERS = 12_000;
const MOST_RULES = 10;

export async function answerFile({ path }: { path: string }, options: AskOptions) {
  const { context, file } = await explainFile(path, options);
  const { coverage, freshness } = file;
  return {
    path: file.path,
    not_scanned: file.not_scanned ?? undefined,
    scanned_by: file.scanned_by,
    caveats: caveats({ ...context, statuses: freshness.probes }),
    owners: file.owners,
    ships_in: file.ships_in,
    copied_by: orAbsent(file.copied_by.map((each) => `${each.dockerfile}:${each.line} -> ${each.destination}`)),
    findings: file.findings
      .toSorted(compareFindings)
      .map((finding) => briefFinding({ ...finding, owners: [], ships_in: [] })),
    coverage: coverage && {
      percent: coverage.percent,
      uncovered_lines: lineRuns(coverage.lines_uncovered),
      tests: orAbsent(coverage.tests),
      is_stale: coverage.is_stale,
    },
    minimal_image: file.minimal_image && `${file.minimal_image.summary} container_facts has the details.`,
    conventions: file.conventions,
    adrs: file.adrs,
    notes: file.notes,
    freshness: freshness.kind,
    warnings: orAbsent(freshness.warnings),
  };
}

/** A misspelt path must not read as a clean one. */
function existingPath(given: string, { directory }: AskOptions) {
  const place = pathInside(resolveRoot(directory), given);
  if (place.kind !== 'absent') return place;
  throw new UserError(`${given}: there is no such file or folder in the repository. Patterns are not expanded.`);
}

interface FindingQuery extends FindingFilter {
  since?: string;
  offset: number;
  limit: number;
}

export async function answerFindings({ since, offset, limit, ...filter }: FindingQuery, options: AskOptions) {
  const path = filter.path ? existingPath(filter.path, options).path : undefined;
  const context = await currentContext(options);
  const { envelope, pending } = context;
  const ids = since ? new Set(await newSince({ ...options, ref: since, envelope, skip: pending })) : undefined;
  const findings = envelope.findings.filter(({ id }) => ids?.has(id) ?? true);
  const matching = filterFindings(findings, { ...filter, path });
  const page = pageOf(matching.slice(offset, offset + limit).map(briefFinding), PAGE_CHARACTERS);
  const hidden = filterFindings(findings, { ...filter, path, severity: 'info', include_accepted: true });
  const isPartial = page.length < matching.length;
  const rules = countByRule(matching).map(({ first, count }) => `${count} ${first.severity} ${first.rule}`);
  return {
    total: matching.length,
    next_offset: offset + page.length < matching.length ? offset + page.length : null,
    less_severe_or_accepted: hidden.length - matching.length || undefined,
    by_rule: isPartial && offset === 0 ? listSome(rules, MOST_RULES) : undefined,
    caveats: caveats(context),
    findings: page,
  };
}

export async function answerContainers({ path: given }: { path?: string }, options: AskOptions) {
  const context = await currentContext(options);
  const all = imagesOf(context.envelope);
  const named = all.find(({ id, dockerfile }) => id === given && id !== dockerfile);
  const place = given ? existingPath(named?.dockerfile ?? given, options) : undefined;
  const isAsked = ({ dockerfile: path }: { dockerfile: string }) =>
    !place?.path || [place.path, place.linkPath].includes(path) || path.startsWith(`${place.path}/`);
  const asked = all.filter(isAsked);
  if (asked.length === 0 && all.length > 0)
    throw new UserError(
      `${given ?? ''}: no image is built there. The images are: ${listSome(
        all.map(({ id }) => id),
        10,
      )}.`,
    );
  const usual = place?.path ? `${place.path}/Dockerfile` : 'Dockerfile';
  const services = asked.filter(isService);
  const isOneFile = new Set(asked.map(({ dockerfile }) => dockerfile)).size === 1;
  const only = services.length === 1 ? services[0] : undefined;
  const main = named ?? (isOneFile ? asked[0] : (only ?? asked.find(({ dockerfile }) => dockerfile === usual)));
  const others = asked.filter((each) => each !== main).map(briefImage);
  return {
    caveats: caveats(context),
    ...(main && containerFacts(context.envelope, main)),
    ...(main ? { other_images: orAbsent(others) } : { images: others }),
    next: others.length > 0 ? 'Give an id as "path" for the full facts of another image.' : undefined,
  };
}

export async function answerSearch(input: { query: string; limit: number }, options: AskOptions) {
  const { results, documents_searched, warnings } = await searchDocs({ ...options, ...input });
  return {
    documents_searched,
    note: documents_searched > 0 ? undefined : 'This repository has no decision records, notes or external documents.',
    results: results.map(({ kind, path, line, title, heading, snippet }) => ({
      kind,
      path,
      line,
      title,
      heading: heading && heading !== title ? heading : undefined,
      snippet,
    })),
    warnings: orAbsent(warnings),
  };
}
