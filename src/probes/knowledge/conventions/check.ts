import type { Draft } from '../../../contract/finding';
import type { Span } from '../../../contract/positions';
import type { FileScan, IndexedText, ScanFiles } from '../../../contract/scanning';
import { placeFindings } from '../../../engine/findings/place';
import { dockerfileNameMatch, readsAsDockerfile } from '../../../formats/container/dockerfile/file-name';
import { parseDockerfile } from '../../../formats/container/dockerfile/parse';
import type { Convention } from '../../../formats/documents/conventions';
import { isAboutDockerfiles, NAME, type CatalogRule } from './catalog';
import { Matcher } from './matcher';

const MOST_MATCHES_PER_FILE = 100;

/** The lines on which a rule fails in a file, or why there is no result. */
export type Outcome = number[] | 'unchecked' | 'not_applicable';

/** A rule that the file meets has none, so that a clean file costs the cache next to nothing. */
interface Detail {
  rule: string;
  path: string;
  outcome: Outcome;
}

export function failure({ id, description, severity = 'medium' }: Convention, detail: string, span: Span): Draft {
  const asked = description
    ? description.replace(/\s+/g, ' ').replace(/(?<![.!?])$/, '.')
    : `The convention ${id} is not met.`;
  return { rule: id, severity, message: `${asked} ${detail}`, span, topic: `convention ${id}` };
}

/** What a Dockerfile lacks would go in its final stage. */
function placeOfLack(rule: Convention, { text, lines }: IndexedText): Span {
  const stage =
    isAboutDockerfiles(rule) && parseDockerfile(text).instructions.findLast(({ keyword }) => keyword === 'FROM');
  return lines.lineSpan(stage ? stage.line : 1);
}

/** One for each line. A match that starts with `^\s*` takes in the blank lines above it, which are not the place. */
function placesOfMatches({ text, lines }: IndexedText, matches: Span[]): Span[] {
  const byLine = new Map<number, Span>();
  for (const match of matches) {
    const start = match.start + Math.max(text.slice(match.start, match.end).search(/\S/), 0);
    const { line } = lines.positionAt(start);
    const whole = lines.lineSpan(line);
    const end = Math.min(match.end, whole.end);
    const isPastLastLine = start === text.length && whole.start === start && start > 0;
    if (!byLine.has(line) && !isPastLastLine) byLine.set(line, end > start ? { start, end } : whole);
  }
  return [...byLine.values()];
}

const isInverted = ({ kind }: Convention) => kind.endsWith('_inverted');

function failuresIn(rule: Convention, source: IndexedText, matches: Span[]): Draft[] {
  const pattern = rule.pattern ?? '';
  if (isInverted(rule))
    return placesOfMatches(source, matches).map((span) =>
      failure(rule, `This matches the forbidden pattern ${pattern}`, span),
    );
  return matches.length > 0
    ? []
    : [failure(rule, `Nothing in this file matches ${pattern}`, placeOfLack(rule, source))];
}

const onlyNamedLikeOne = ({ path, text }: IndexedText) =>
  dockerfileNameMatch(path) === 'maybe' && !readsAsDockerfile(path, text);

async function checkBatch(
  checks: readonly (CatalogRule & { matcher: Matcher })[],
  batch: IndexedText[],
): Promise<FileScan<Detail>[]> {
  const states = batch.map((source) => ({ source, details: [] as Detail[], drafts: [] as Draft[] }));
  for (const { rule, targets, matcher } of checks) {
    const concerned = states.filter(({ source }) => targets.has(source.path));
    if (concerned.length === 0) continue;
    const texts = concerned.map(({ source }) => source.text);
    const matches = await matcher.find(texts, isInverted(rule) ? MOST_MATCHES_PER_FILE : 1);
    for (const [index, { source, details, drafts }] of concerned.entries()) {
      const note = (outcome: Outcome) => details.push({ rule: rule.id, path: source.path, outcome });
      const found = matches?.[index];
      if (isAboutDockerfiles(rule) && onlyNamedLikeOne(source)) note('not_applicable');
      else if (!found) note('unchecked');
      else {
        const failures = failuresIn(rule, source, found);
        drafts.push(...failures);
        if (failures.length > 0) note(failures.map(({ span }) => source.lines.positionAt(span.start).line));
      }
    }
  }
  return states.map(({ source, details, drafts }) => ({
    details,
    findings: drafts.length > 0 ? placeFindings(NAME, source, drafts) : [],
    isTransient: details.some(({ outcome }) => outcome === 'unchecked'),
  }));
}

/** Runs the pattern rules on the files that the cache cannot answer for. */
export async function checkFiles(rules: readonly CatalogRule[], scanFiles: ScanFiles) {
  const checks = rules
    .filter(({ rule }) => rule.kind !== 'missing_file')
    .map((each) => ({ ...each, matcher: new Matcher(each.rule.pattern ?? '') }));
  const files = [...new Set(checks.flatMap(({ targets }) => [...targets.values()]))];
  const { details, findings } = await scanFiles((batch) => checkBatch(checks, batch), { files, batchSize: 200 });
  const outcomes = new Map(rules.map(({ rule }) => [rule.id, new Map<string, Outcome>()]));
  for (const { rule, path, outcome } of details) outcomes.get(rule)?.set(path, outcome);
  const abandoned = new Set(checks.filter(({ matcher }) => matcher.hasGivenUp).map(({ rule }) => rule.id));
  return { findings, outcomes, abandoned };
}
