import { plural } from '../../formats/text';
import type { KnowledgeItem, KnowledgeSection } from '../../report/knowledge';
import type { Folder } from '../folder';
import { ICONS, opening, paged, type Row, type RowsOf } from './tree';

const DAY_MS = 86_400_000;
const SOON_DAYS = 14;

const SECTIONS: Record<KnowledgeSection['kind'], Pick<Row, 'label' | 'icon'>> = {
  decisions: { label: 'Decisions', icon: ['law'] },
  conventions: { label: 'Conventions', icon: ['checklist'] },
  exceptions: { label: 'Exceptions', icon: ['calendar'] },
  owners: { label: 'Owners', icon: ['organization'] },
  services: { label: 'Services', icon: ['server'] },
  objectives: { label: 'Objectives', icon: ['target'] },
  notes: { label: 'Notes', icon: ['note'] },
  instructions: { label: 'Agent instructions', icon: ['hubot'] },
  skills: { label: 'Skills', icon: ['mortar-board'] },
};

export const MARKS: Record<NonNullable<KnowledgeItem['mark']>, Row['icon']> = {
  good: ICONS.pass,
  bad: ICONS.error,
  open: ['circle-large-outline'],
  void: ['circle-slash'],
};

/** Worked out as the row is drawn, so that it is never yesterday's count. */
function expiry(expires: string): Pick<Row, 'description' | 'icon'> {
  const days = Date.parse(expires) / DAY_MS - Math.floor(Date.now() / DAY_MS);
  if (days < 0) return { description: `expired ${plural(-days, 'day')} ago`, icon: ICONS.error };
  return {
    description: days === 0 ? 'last day' : `${plural(days, 'day')} left`,
    icon: days < SOON_DAYS ? ICONS.warning : ICONS.pass,
  };
}

function itemRow(item: KnowledgeItem, folder: Folder): Row {
  const { label, detail, about, mark, expires, path, line, parts = [] } = item;
  const state = expires ? expiry(expires) : { description: detail, icon: mark && MARKS[mark] };
  return {
    label,
    key: `${path} ${label}`,
    ...state,
    tooltip: [[label, state.description].filter(Boolean).join(': '), about, `${path}:${line}`]
      .filter(Boolean)
      .join('\n'),
    ...opening(folder, path, line),
    isCollapsed: true,
    children: parts.length > 0 ? () => paged(parts, (part) => itemRow(part, folder)) : undefined,
  };
}

export const knowledgeRows: RowsOf = ({ knowledge }, folder) => {
  const isShort = knowledge.reduce((sum, { items }) => sum + items.length, 0) <= 12;
  return knowledge.map(({ kind, items }): Row => {
    const failing = items.filter(({ mark }) => mark === 'bad').length;
    return {
      ...SECTIONS[kind],
      key: kind,
      description: `${items.length}${failing > 0 ? ` · ${failing} ${kind === 'exceptions' ? 'expired' : 'failing'}` : ''}`,
      isCollapsed: !isShort && knowledge.length > 1,
      children: () => paged(items, (item) => itemRow(item, folder)),
    };
  });
};
