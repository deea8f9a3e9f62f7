// The rows that say whether an image can move to a minimal base.
import { plural } from '../../formats/text';
import { nameOf } from '../../formats/text/slash-path';
import type { ImageFacts } from '../../model/image/facts';
import type { Need, NeedKind, Readiness, SeenAt } from '../../model/readiness/need';
import { describeSeenAt, readinessSentence, verdictWords } from '../../report/image-words';
import type { Folder } from '../folder';
import { ICONS, opening, type Row } from './tree';

const NEED_ICONS: Record<NeedKind, string> = {
  shell: 'terminal',
  package_manager: 'package',
  binary: 'tools',
  shared_library: 'library',
  certificates: 'key',
  data: 'database',
  permissions: 'lock',
  environment: 'symbol-variable',
  signals: 'pulse',
};

const VERDICT_ICONS: Record<Readiness['verdict'], Row['icon']> = {
  minimal: ICONS.pass,
  ready: ICONS.pass,
  needs_changes: ['checklist'],
  unsuited: ['circle-slash'],
  unknown: ['question'],
};

const TRACE_ROW: Row = {
  label: 'Build and trace the container',
  key: 'trace',
  tooltip: 'Builds and runs one image with no network: the main one, or the one that .codegenie/scenarios.yaml names.',
  icon: ['debug-alt'],
  command: { command: 'codegenie.trace', title: 'Trace container' },
};

const shortPlace = (at: SeenAt) => describeSeenAt(at.kind === 'file' ? { ...at, path: nameOf(at.path) } : at);

function needRow({ kind, cause, replacement, seen, more_places }: Need, folder: Folder): Row {
  const click = (at: SeenAt | undefined) => (at?.kind === 'file' ? opening(folder, at.path, at.line) : {});
  const [first] = seen;
  const places = seen.length + more_places;
  const toFirstFile = click(seen.find(({ at }) => at.kind === 'file')?.at);
  return {
    label: cause,
    key: `${kind} ${cause}`,
    description: first && places === 1 ? shortPlace(first.at) : plural(places, 'place'),
    tooltip: `${cause}\n\n${replacement}`,
    icon: [NEED_ICONS[kind]],
    ...toFirstFile,
    isCollapsed: true,
    children: [
      { label: replacement, icon: ['lightbulb'], ...toFirstFile },
      ...seen.map(({ what, at }): Row => ({
        label: shortPlace(at),
        tooltip: `${describeSeenAt(at)}: ${what}`,
        description: what,
        icon: ['go-to-file'],
        ...click(at),
      })),
      ...(more_places > 0 ? [{ label: plural(more_places, 'more place'), icon: ['ellipsis'] as const }] : []),
    ],
  };
}

export function readinessRow(image: ImageFacts, isTraceStale: boolean, folder: Folder): Row {
  const { readiness, dockerfile, base } = image;
  const { verdict, suggested_base, reason, note, basis, needs, more_needs, unread, not_exercised } = readiness;
  const toBase = opening(folder, dockerfile, base.line);
  const isStale = basis === 'trace' && isTraceStale;
  const list = (label: string, icon: string, items: string[]): Row => ({
    label,
    key: label,
    description: String(items.length),
    icon: [icon],
    children: items.map((item) => ({ label: item })),
  });
  const children: Row[] = [];
  if (verdict === 'unsuited') children.push({ label: reason, icon: ['info'], ...toBase });
  if (suggested_base !== null)
    children.push({ label: suggested_base, description: 'suggested', icon: ['arrow-right'], ...toBase });
  if (note !== null) children.push({ label: note, icon: ['info'], ...toBase });
  children.push(...needs.map((need) => needRow(need, folder)));
  if (more_needs > 0) children.push({ label: plural(more_needs, 'more need'), icon: ['ellipsis'] });
  if (unread.length > 0) children.push(list('Not read', 'eye-closed', unread));
  if (verdict !== 'unsuited') {
    children.push({ ...list('Not exercised', 'question', not_exercised), isCollapsed: true });
    if (basis === 'static' || isStale) children.push(TRACE_ROW);
  }
  // "needs changes" says as much already.
  const count = verdict === 'needs_changes' ? 0 : needs.length + more_needs;
  const trace = isStale ? 'stale trace' : 'traced';
  return {
    label: 'Minimal base',
    key: 'readiness',
    description: [verdictWords(readiness), count > 0 && plural(count, 'need'), basis === 'trace' && trace]
      .filter(Boolean)
      .join(' · '),
    tooltip: readinessSentence(image),
    icon: isStale ? ICONS.stale : VERDICT_ICONS[verdict],
    ...toBase,
    isCollapsed: true,
    children,
  };
}
