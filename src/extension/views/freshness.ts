import type { ProbeStatus } from '../../engine/freshness';
import { plural } from '../../formats/text';
import type { Row, RowsOf } from './tree';

const MOST_WARNINGS = 50;

/** In the order that they are listed. */
const ICONS: Record<ProbeStatus['state'], Row['icon']> = {
  failed: ['error', 'problemsErrorIcon.foreground'],
  stale: ['history', 'problemsWarningIcon.foreground'],
  skipped: ['circle-slash'],
  fresh: ['pass', 'testing.iconPassed'],
};

const warningRow = (label: string): Row => ({ label, icon: ['warning', 'problemsWarningIcon.foreground'] });

function statusRow({ name, state, detail, remedy, warnings }: ProbeStatus): Row {
  const why = detail ?? (warnings.length > 0 ? `partial, ${plural(warnings.length, 'warning')}` : null);
  return {
    label: name,
    key: `${name} ${state}`,
    description: why === null ? state : `${state}: ${why}`,
    tooltip: [`${name} is ${state}${why === null ? '' : `: ${why}`}.`, remedy].filter(Boolean).join('\n'),
    icon: ICONS[state],
    isCollapsed: state !== 'failed',
    children: [
      ...(detail === null ? [] : [{ label: detail, icon: ['question'] } satisfies Row]),
      ...(remedy === null ? [] : [{ label: remedy, icon: ['lightbulb'] } satisfies Row]),
      ...warnings.slice(0, MOST_WARNINGS).map(warningRow),
    ],
  };
}

export const freshnessRows: RowsOf = ({ statuses, pending, warnings }) => [
  ...pending.map((name): Row => ({
    label: name,
    key: `${name} running`,
    description: 'running',
    icon: ['loading~spin'],
  })),
  ...Object.keys(ICONS).flatMap((state) => statuses.filter((status) => status.state === state).map(statusRow)),
  ...warnings.slice(0, MOST_WARNINGS).map(warningRow),
];
