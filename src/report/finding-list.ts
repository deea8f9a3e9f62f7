import type { Category, Finding } from '../contract/finding';
import { severityRank, type Severity } from '../contract/measures';
import { groupBy } from '../formats/text/lists';
import { isOpen, placeOf } from './tally';

export interface FindingFilter {
  /** This or worse. */
  severity?: Severity;
  /** A file or a folder; '' is the whole repository. */
  path?: string;
  category?: Category;
  rule?: string;
  probe?: string;
  owner?: string;
  shipped?: boolean;
  include_accepted?: boolean;
}

/** Answers leave out what is empty. */
export const orAbsent = <Item>(items: readonly Item[] | undefined) => (items?.length ? items : undefined);

const handleOf = (owner: string) => owner.replace(/^@/, '').toLowerCase();

export function filterFindings(findings: readonly Finding[], filter: FindingFilter): Finding[] {
  const { severity = 'info', path, category, rule, probe, owner, shipped, include_accepted } = filter;
  return findings.filter(
    (finding) =>
      severityRank(finding.severity) >= severityRank(severity) &&
      (include_accepted === true || isOpen(finding)) &&
      (!path || finding.path === path || finding.path.startsWith(`${path}/`)) &&
      (!category || finding.category === category) &&
      (!rule || [finding, ...finding.merged].some((each) => each.rule.toLowerCase() === rule.toLowerCase())) &&
      (!probe || finding.seen_by.includes(probe)) &&
      (!owner || finding.owners.some((each) => handleOf(each) === handleOf(owner))) &&
      (shipped === undefined || shipped === finding.ships_in.length > 0),
  );
}

/** The first finding and the number of each rule at each severity, in the findings' order. */
export const countByRule = (findings: readonly Finding[]) =>
  [...groupBy(findings, ({ severity, rule }) => `${severity} ${rule}`).values()].map((group) => ({
    first: group[0],
    count: group.length,
  }));

/** A finding as an agent needs it. */
export const briefFinding = (finding: Finding) => ({
  id: finding.id,
  severity: finding.severity,
  category: finding.category,
  rule: finding.rule,
  at: placeOf(finding),
  message: finding.message,
  fix: finding.fix?.title,
  owners: orAbsent(finding.owners),
  ships_in: orAbsent(finding.ships_in),
  accepted: finding.exception ? { until: finding.exception.expires, reason: finding.exception.reason } : undefined,
});
