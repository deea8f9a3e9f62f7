import type { ProbeStatus } from '../../contract/freshness';
import { plural } from '../../formats/text';
import { ICONS, paged, type Row, type RowsOf } from './tree';

/** In the order that they are listed. */
const STATE_ICONS: Record<ProbeStatus['state'], Row['icon']> = {
  failed: ICONS.error,
  stale: ICONS.stale,
  skipped: ['circle-slash'],
  fresh: ICONS.pass,
};

export const warningRow = (label: string): Row => ({ label, icon: ICONS.warning });

export function statusRow({ name, state, detail, remedy, warnings }: ProbeStatus): Row {
  const why = detail ?? (warnings.length > 0 ? `partial, ${plural(warnings.length, 'warning')}` : null);
  return {
    label: name,
    key: `${name} ${state}`,
    description: why === null ? state : `${state}: ${why}`,
    tooltip: [`${name} is ${state}${why === null ? '' : `: ${why}`}.`, remedy].filter(Boolean).join('\n'),
    icon: STATE_ICONS[state],
    isCollapsed: state !== 'failed',
    children: [
      ...(detail === null ? [] : [{ label: detail, icon: ['question'] } satisfies Row]),
      ...(remedy === null ? [] : [{ label: remedy, icon: ['lightbulb'] } satisfies Row]),
      ...paged(warnings, warningRow),
    ],
  };
}

export const CHECKING: Row = {
  label: 'From the stored context; checking whether it is still true…',
  icon: ['loading~spin'],
};

export const freshnessRows: RowsOf = ({ statuses, pending, warnings }) => [
  ...(statuses.length === 0 ? [CHECKING] : []),
  ...pending.map((name): Row => ({
    label: name,
    key: `${name} running`,
    description: 'running',
    icon: ['loading~spin'],
  })),
  ...Object.keys(STATE_ICONS).flatMap((state) => statuses.filter((status) => status.state === state).map(statusRow)),
  ...paged(warnings, warningRow),
];
