import type { Finding } from '../../contract/finding';
import type { Severity } from '../../contract/measures';
import { compareText } from '../../formats/text';
import { groupBy } from '../../formats/text/lists';
import { comparePositions } from '../../formats/text/positions';
import { placeOf } from '../../report/tally';
import { canBeAccepted } from '../accept';
import { rankOf } from '../diagnostics';
import type { Folder } from '../folder';
import type { Snapshot } from '../protocol';
import { toEditorRange } from '../text';
import type { FindingsFilter, Grouping } from './findings-filter';
import { ICONS, paged, type Row } from './tree';

const MOST_UNFOLDED = 6;
const NO_OWNER = 'No owner';

const SEVERITIES: Record<Severity, Pick<Row, 'label' | 'icon' | 'isCollapsed'>> = {
  critical: { label: 'Critical', icon: ['flame', 'problemsErrorIcon.foreground'] },
  high: { label: 'High', icon: ICONS.error },
  medium: { label: 'Medium', icon: ICONS.warning },
  low: { label: 'Low', icon: ['info', 'problemsInfoIcon.foreground'], isCollapsed: true },
  info: { label: 'Info', icon: ['note'], isCollapsed: true },
};

const gravestFirst = (a: Finding, b: Finding) =>
  rankOf(b.severity) - rankOf(a.severity) ||
  (b.priority ?? 0) - (a.priority ?? 0) ||
  compareText(a.path, b.path) ||
  comparePositions(a.range.start, b.range.start);

/** The name comes before the folder, because a narrow sidebar cuts the end off. */
function shortPlace({ path, range }: Finding): [place: string, folder: string] {
  const cut = path.lastIndexOf('/');
  return [`${path.slice(cut + 1)}:${range.start.line}`, path.slice(0, Math.max(cut, 0))];
}

export function findingRow(finding: Finding, folder: Folder): Row {
  const { id, rule, path, range, severity, message, seen_by, owners, ships_in, exception } = finding;
  const uri = folder.uriOf(path);
  const facts = [
    `${placeOf(finding)} · ${severity} · seen by ${seen_by.join(', ')}`,
    owners.length > 0 && `Owned by ${owners.join(', ')}`,
    ships_in.length > 0 && `Ships in ${ships_in.join(', ')}`,
    exception && `Accepted until ${exception.expires}: ${exception.reason}`,
  ];
  return {
    label: rule,
    key: id,
    description: shortPlace(finding).join(' ').trim(),
    tooltip: `${message}\n\n${facts.filter(Boolean).join('\n')}`,
    icon: exception ? ['check'] : SEVERITIES[severity].icon,
    target: { uri, range: toEditorRange(range) },
    finding: { uri: uri.toString(), id },
    contextValue: canBeAccepted(finding) ? 'finding' : undefined,
  };
}

function grouped(findings: readonly Finding[], grouping: Grouping): Map<string, Finding[]> {
  if (grouping !== 'owner') return groupBy(findings, (finding) => finding[grouping === 'file' ? 'path' : grouping]);
  const byOwner = new Map<string, Finding[]>();
  for (const finding of findings) {
    for (const owner of finding.owners.length > 0 ? finding.owners : [NO_OWNER]) {
      if (!byOwner.get(owner)?.push(finding)) byOwner.set(owner, [finding]);
    }
  }
  return byOwner;
}

function groupRows(findings: readonly Finding[], grouping: Grouping, folder: Folder): Row[] {
  const groups = [...grouped(findings, grouping)]
    .map(([name, members]) => ({
      name,
      members,
      gravest: members.reduce((a, b) => (rankOf(b.severity) > rankOf(a.severity) ? b : a)).severity,
    }))
    .sort((a, b) => rankOf(b.gravest) - rankOf(a.gravest) || compareText(a.name, b.name));
  const toRow = (finding: Finding): Row => {
    const row = findingRow(finding, folder);
    if (grouping === 'severity') return { ...row, icon: undefined };
    const [label, description] = shortPlace(finding);
    if (grouping === 'rule') return { ...row, label, description };
    return grouping === 'file' ? { ...row, description: `line ${finding.range.start.line}` } : row;
  };
  return paged(groups, ({ name, members, gravest }) => ({
    ...SEVERITIES[gravest],
    ...(grouping !== 'severity' && { label: name, isCollapsed: groups.length > MOST_UNFOLDED }),
    key: `${grouping} ${name}`,
    description: String(members.length),
    children: () => paged(members.toSorted(gravestFirst), toRow),
  }));
}

export function findingRows({ statuses, pending }: Snapshot, folder: Folder, filter: FindingsFilter): Row[] {
  const { findings, problem } = filter.apply(folder);
  const open = findings.filter(({ exception }) => !exception);
  const accepted = findings.filter(({ exception }) => exception);
  const failed = statuses.filter(({ state }) => state === 'failed').map(({ name }) => name);
  const command = { command: 'codegenie.freshness.focus', title: 'Show Freshness' };
  const rows = groupRows(open, filter.grouping, folder);
  if (rows.length === 0 && filter.isNarrowing)
    rows.push({
      label: 'No finding matches. Show all',
      command: { command: 'codegenie.clearFilter', title: 'Show all' },
    });
  else if (rows.length === 0)
    rows.push({ label: pending.length > 0 ? 'No findings so far.' : 'No findings from the probes that ran.', command });
  if (problem) rows.unshift({ label: problem, key: 'since', icon: ICONS.warning });
  if (failed.length > 0)
    rows.unshift({ label: `Incomplete: ${failed.join(', ')} failed`, key: 'failed', icon: ICONS.warning, command });
  if (accepted.length > 0) {
    const children = () => paged(accepted.toSorted(gravestFirst), (finding) => findingRow(finding, folder));
    rows.push({
      label: 'Accepted',
      key: 'accepted',
      description: String(accepted.length),
      icon: ['check'],
      isCollapsed: true,
      children,
    });
  }
  return rows;
}
