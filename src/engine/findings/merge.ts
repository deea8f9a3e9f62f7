import type { Finding, Sighting } from '../../contract/finding';
import { severityRank } from '../../contract/measures';
import type { Range } from '../../contract/positions';
import { compareText } from '../../formats/text';
import { comparePositions } from '../../formats/text/positions';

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
