import { placeOf } from '../../context/tally';
import type { Finding } from '../../engine/findings';
import type { Severity } from '../../engine/unions';
import { rangeOf } from '../diagnostics';
import type { Folder } from '../folder';
import type { Row, RowsOf } from './tree';

const GROUPS: Record<Severity, Pick<Row, 'label' | 'icon' | 'isCollapsed'>> = {
  critical: { label: 'Critical', icon: ['flame', 'problemsErrorIcon.foreground'] },
  high: { label: 'High', icon: ['error', 'problemsErrorIcon.foreground'] },
  medium: { label: 'Medium', icon: ['warning', 'problemsWarningIcon.foreground'] },
  low: { label: 'Low', icon: ['info', 'problemsInfoIcon.foreground'], isCollapsed: true },
  info: { label: 'Info', icon: ['note'], isCollapsed: true },
};

const findingRow = (finding: Finding, folder: Folder): Row => ({
  label: finding.rule,
  key: finding.id,
  description: `${finding.path}:${finding.range.start.line}`,
  tooltip: `${finding.message}\n\n${placeOf(finding)}\nSeen by ${finding.seen_by.join(', ')}`,
  target: { uri: folder.uriOf(finding.path), range: rangeOf(finding) },
});

export const findingRows: RowsOf = ({ findings, statuses, pending }, folder) => {
  const groups = Object.entries(GROUPS).flatMap(([severity, group]): Row[] => {
    const children = findings
      .filter((finding) => finding.severity === severity)
      .map((finding) => findingRow(finding, folder));
    return children.length > 0 ? [{ ...group, key: severity, description: String(children.length), children }] : [];
  });
  const failed = statuses.filter(({ state }) => state === 'failed').map(({ name }) => name);
  const command = { command: 'codegenie.freshness.focus', title: 'Show Freshness' };
  const incomplete: Row = {
    label: `Incomplete: ${failed.join(', ')} failed`,
    key: 'failed',
    icon: ['warning', 'problemsWarningIcon.foreground'],
    command,
  };
  const none: Row = {
    label: pending.length > 0 ? 'No findings so far.' : 'No findings from the probes that ran.',
    command,
  };
  return [...(failed.length > 0 ? [incomplete] : []), ...(groups.length > 0 ? groups : [none])];
};
