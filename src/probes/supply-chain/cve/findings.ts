import type { Draft, Sighting } from '../../../contract/finding';
import { severityRank, type Severity } from '../../../contract/measures';
import { digestOfValue } from '../../../engine/platform/digest';
import { folderOf } from '../../../formats/packages/kinds';
import { listSome, plural } from '../../../formats/text';
import { groupBy } from '../../../formats/text/lists';
import { rankCode } from '../../ranking';
import { identityOf, type ImagePackage, type ListedPackage, type ManifestPackage } from '../sbom';
import type { Place } from './places';
import { commonId, GRADES, type Advisory, type Vulnerability } from './slice';

/** A base image can hold hundreds of vulnerable packages. Beyond these, they share one finding. */
const MOST_ON_FROM_LINE = 5;

/** A vulnerable package, as one manifest or the image holds it. */
export interface Affected {
  held: ListedPackage & Partial<ManifestPackage & ImagePackage>;
  /** Gravest first. */
  advisories: Advisory[];
  manifest: string | null;
  isInImage: boolean;
  isDevelopment: boolean;
  place: Place;
}

type Group = [Affected, ...Affected[]];

/** An advisory that nobody has graded is not thereby harmless. */
function severityOf({ severity }: Advisory): Severity {
  if (severity === 'negligible') return 'info';
  return severity === 'unknown' ? 'low' : severity;
}

const gravest = (advisories: readonly Advisory[]): Severity =>
  advisories.map(severityOf).reduce((a, b) => (severityRank(b) > severityRank(a) ? b : a), 'info');

const vulnerabilities = (number: number) =>
  number === 1 ? '1 known vulnerability' : `${number} known vulnerabilities`;

function whatIsKnown(advisories: readonly Advisory[]): string {
  const [first] = advisories;
  if (advisories.length === 1 && first) {
    const summary = first.summary.replace(/\.$/, '');
    return `${commonId(first)} (${first.severity})${summary && `: ${summary}`}`;
  }
  return `${vulnerabilities(advisories.length)}: ${listSome(advisories.map((each) => `${commonId(each)} (${each.severity})`))}`;
}

function whatToDo({ held: { via }, advisories }: Affected): string {
  const fixes = advisories.flatMap(({ fixed_version }) => fixed_version ?? []);
  const newest = fixes.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
  if (newest === undefined) return `No fixed version is known${via ? `; it comes in through ${via}` : ''}.`;
  const unfixed = advisories.length - fixes.length;
  const update = via ? `It comes in through ${via}: update that, or the lock file, to get` : 'Update it to';
  return `${update} ${newest} or later${unfixed > 0 ? `, which fixes all but ${unfixed}` : ''}.`;
}

function ranked(draft: Draft, { held, manifest, isInImage, isDevelopment }: Affected): Draft {
  // What the image holds ships, wherever it was declared.
  if (isInImage || manifest === null) return draft;
  // Only the folder of a declaring file tells: build.gradle is tooling, but what it declares is not.
  const byPlace = rankCode(draft, held.declared_in === undefined ? manifest : folderOf(held.declared_in));
  if (!isDevelopment || severityRank(byPlace.severity) <= severityRank('low')) return byPlace;
  return { ...draft, severity: 'low', message: `${draft.message} Ranked lower: only development and tests need it.` };
}

function packageDraft(group: Group): Draft {
  const [affected] = group;
  const { held, advisories, manifest, place } = affected;
  const where = manifest === null ? ' in the traced image' : '';
  const draft = {
    rule: manifest === null ? 'vulnerable-image-package' : 'vulnerable-package',
    severity: gravest(advisories),
    message: `${held.name} ${held.version}${where} has ${whatIsKnown(advisories)}. ${whatToDo(affected)}`,
    span: place.span,
    helpUrl: advisories[0]?.url,
  };
  // Modules share a parent pom's line, and the one that matters most decides.
  return group
    .map((each) => ranked(draft, each))
    .reduce((a, b) => (severityRank(b.severity) > severityRank(a.severity) ? b : a));
}

function restDraft(group: Group): Draft {
  const advisories = group.flatMap((each) => each.advisories);
  const counts = GRADES.flatMap((grade) => {
    const { length } = advisories.filter(({ severity }) => severity === grade);
    return length > 0 ? [`${length} ${grade}`] : [];
  });
  const fixable = advisories.filter(({ fixed_version }) => fixed_version !== null).length;
  const names = listSome(group.map(({ held }) => held.name));
  return {
    rule: 'vulnerable-image-package',
    severity: gravest(advisories),
    message: `The traced image has ${vulnerabilities(advisories.length)} (${counts.join(', ')}) in ${plural(group.length, 'further package')}: ${names}. ${fixable === 0 ? 'None has a fix' : `A fix exists for ${fixable}`}. Use a newer or smaller base image, and update what the build adds.`,
    span: group[0].place.span,
  };
}

/** An id rests on the package, since many share the FROM line, and an exception must not pass from one to the next. */
function report(group: Group, draft: Draft, subject: string): { finding: Sighting; details: Vulnerability[] } {
  const { path, lines } = group[0].place.source;
  const { rule, severity, message, span, helpUrl = null } = draft;
  const id = digestOfValue('cve', rule, path, subject).slice(0, 16);
  const range = lines.rangeOf(span);
  return {
    finding: { id, probe: 'cve', rule, severity, message, path, range, topic: 'vulnerability', help_url: helpUrl },
    details: group.flatMap(({ held, advisories, manifest, isInImage, isDevelopment }) =>
      advisories.map((advisory) => ({
        ...advisory,
        package: held.name,
        version: held.version,
        purl: held.purl,
        manifest,
        in_image: isInImage,
        is_development: isDevelopment,
        path,
        line: range.start.line,
        finding_id: id,
      })),
    ),
  };
}

/** What is exploited comes first; then the gravest that a fix exists for; then what the trace loaded. */
function urgencyOf({ held, advisories }: Affected): number {
  const fixable = advisories.filter(({ fixed_version }) => fixed_version !== null);
  const digits = [
    Number(advisories.some(({ kev }) => kev)),
    fixable.length > 0 ? 1 + severityRank(gravest(fixable)) : 0,
    Number(held.loaded_file !== undefined),
    severityRank(gravest(advisories)),
  ];
  return digits.reduce((number, digit) => number * 10 + digit);
}

/** One finding for each package and file. `from` is the FROM line, when an image was listed. */
export function reportAffected(affected: readonly Affected[], from: Place | undefined) {
  const onFromLine = affected.filter(({ place }) => place === from).sort((a, b) => urgencyOf(b) - urgencyOf(a));
  const [next, ...rest] = onFromLine.length > MOST_ON_FROM_LINE + 1 ? onFromLine.slice(MOST_ON_FROM_LINE) : [];
  const pooled = new Set([next, ...rest]);
  const groups = groupBy(
    affected.filter((each) => !pooled.has(each)),
    ({ place, held }) => `${place.source.path} ${identityOf(held)}`,
  );
  const reports = [
    ...[...groups.values()].map((group) => report(group, packageDraft(group), identityOf(group[0].held))),
    ...(next ? [report([next, ...rest], restDraft([next, ...rest]), 'the rest')] : []),
  ];
  return { findings: reports.map(({ finding }) => finding), details: reports.flatMap(({ details }) => details) };
}
