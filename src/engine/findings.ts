import { z } from 'zod';
import { comparePositions, type LineIndex, type Range, type Span } from '../formats/positions';
import { compareText } from '../formats/text';
import { textCheck } from '../formats/text-check';
import { digestOfValue } from './digest';
import { redact } from './redaction';
import { lineNumber, severity, severityRank, type Severity } from './unions';

const position = z.strictObject({ line: lineNumber, column: lineNumber });

const range = z.strictObject({ start: position, end: position });

const fix = z.strictObject({
  title: z.string(),
  range,
  text: z.string().describe('What replaces the range.'),
  check: z.string().describe('An FNV-1a hash of the text in the range, to tell that the fix still applies.'),
});
export type Fix = z.infer<typeof fix>;

const sighting = z.strictObject({
  id: z.string().regex(/^[\da-f]{16}$/),
  probe: z.string(),
  rule: z.string(),
  severity,
  message: z.string(),
  path: z.string(),
  range,
  fix: fix.optional(),
  topic: z.string().nullable().describe('The kind of problem. Overlapping reports on one topic are one finding.'),
  help_url: z
    .string()
    .regex(/^https?:\/\//)
    .nullable(),
});

/** One probe's report of one problem. */
export type Sighting = z.infer<typeof sighting>;

export const coveringException = z.strictObject({
  task: z.string().nullable(),
  reason: z.string(),
  expires: z.string().describe('Its last day, UTC.'),
  approver: z.string().nullable(),
  source: z.string().describe('The exceptions.yaml that holds it.'),
  line: lineNumber,
});

export const finding = sighting.extend({
  seen_by: z.array(z.string()).describe('The probes that reported it.'),
  merged: z
    .array(sighting)
    .describe("Each probe's own report, when there was more than one or other evidence changed it."),
  owners: z.array(z.string()),
  ships_in: z.array(z.string()),
  exception: coveringException.nullable(),
  priority: z.number().optional().describe('Orders findings of one severity, highest first. Absent counts as 0.'),
});
export type Finding = z.infer<typeof finding>;

export interface FixDraft {
  title: string;
  span: Span;
  text: string;
}

export interface Draft {
  rule: string;
  severity: Severity;
  message: string;
  span: Span;
  topic?: string | null;
  helpUrl?: string | null;
  fix?: FixDraft;
}

const LONGEST_FIX = 4000;

/** A fix that holds a secret is dropped: applied after redaction, it would write the marker into the file. */
function placeFix(lines: LineIndex, draft: FixDraft | undefined): { fix?: Fix } {
  if (!draft || draft.text.length > LONGEST_FIX || redact(draft.text) !== draft.text) return {};
  const { title, span, text } = draft;
  const replaced = lines.text.slice(span.start, span.end);
  return replaced === text ? {} : { fix: { title, range: lines.rangeOf(span), text, check: textCheck(replaced) } };
}

/** Places a file's drafts. An id rests on the text that it marks, not on its line, so it survives edits above it. */
export function placeFindings(probe: string, file: { path: string; lines: LineIndex }, drafts: Draft[]): Sighting[] {
  const occurrences = new Map<string, number>();
  return drafts
    .toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end || compareText(a.rule, b.rule))
    .map(({ rule, severity, message, span, topic = null, helpUrl, fix }) => {
      const marked = redact(file.lines.text.slice(span.start, span.end)).replace(/\s+/g, '');
      const identity = digestOfValue(probe, rule, file.path, marked);
      const occurrence = occurrences.get(identity) ?? 0;
      occurrences.set(identity, occurrence + 1);
      const id = digestOfValue(identity, occurrence).slice(0, 16);
      const help_url = helpUrl && /^https?:\/\//.test(helpUrl) ? helpUrl : null;
      return {
        id,
        probe,
        rule,
        severity,
        message,
        path: file.path,
        range: file.lines.rangeOf(span),
        ...placeFix(file.lines, fix),
        topic,
        help_url,
      };
    });
}

const overlap = (a: Range, b: Range) => comparePositions(a.start, b.end) < 0 && comparePositions(b.start, a.end) < 0;
const coincide = (a: Range, b: Range) =>
  comparePositions(a.start, b.start) === 0 && comparePositions(a.end, b.end) === 0;

type IsScanner = (probe: string) => boolean;

/**
 * Rules without a topic give no hint of what they are about, so only the very same range joins them, and only among
 * scanners: a convention, a vulnerability and a missing user can all point at one FROM line.
 */
function isSameProblem(a: Sighting, b: Sighting, isScanner: IsScanner): boolean {
  if (a.topic !== null && b.topic !== null) return a.topic === b.topic && overlap(a.range, b.range);
  return a.probe !== b.probe && isScanner(a.probe) && isScanner(b.probe) && coincide(a.range, b.range);
}

/** One scanner reporting one rule twice means two problems, such as an `eval` inside an `eval`. */
const joins = (group: Sighting[], next: Sighting, isScanner: IsScanner) =>
  group.some((member) => isSameProblem(member, next, isScanner)) &&
  !group.some(({ probe, rule }) => probe === next.probe && rule === next.rule);

function toFinding(group: [Sighting, ...Sighting[]]): Finding {
  const gravestOf = (sightings: Sighting[]) =>
    sightings.reduce((a, b) => (severityRank(b.severity) > severityRank(a.severity) ? b : a));
  const gravest = gravestOf(group);
  const fix = group.find((member) => member.fix)?.fix;
  return {
    ...gravestOf(group.filter(({ probe }) => probe === group[0].probe)),
    ...(fix && { fix }),
    severity: gravest.severity,
    message: gravest.message,
    seen_by: [...new Set(group.map(({ probe }) => probe))],
    merged: group.length > 1 ? group : [],
    owners: [],
    ships_in: [],
    exception: null,
  };
}

export const compareFindings = (a: Finding, b: Finding): number =>
  severityRank(b.severity) - severityRank(a.severity) ||
  (b.priority ?? 0) - (a.priority ?? 0) ||
  compareText(a.path, b.path) ||
  comparePositions(a.range.start, b.range.start) ||
  compareText(a.id, b.id);

/**
 * One finding per problem, gravest first. The first probe gives the id, rule and range, so these do not
 * depend on which optional scanners are installed; the gravest gives the severity and the message.
 */
export function mergeSightings(sightings: readonly Sighting[], isScanner: IsScanner = () => true): Finding[] {
  const groupsByPath = new Map<string, [Sighting, ...Sighting[]][]>();
  for (const next of sightings) {
    const groups = groupsByPath.get(next.path) ?? [];
    groupsByPath.set(next.path, groups);
    const group = groups.find((candidate) => joins(candidate, next, isScanner));
    if (group) group.push(next);
    else groups.push([next]);
  }
  return [...groupsByPath.values()].flatMap((groups) => groups.map(toFinding)).sort(compareFindings);
}

/** Undoes the merge, so that one probe can be gathered again while the others' findings stay. */
export const sightingsOf = (stored: Finding): Sighting[] =>
  stored.merged.length > 0 ? stored.merged : [z.object(sighting.shape).parse(stored)];
