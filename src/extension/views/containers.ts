import { plural } from '../../formats/text';
import { groupBy } from '../../formats/text/lists';
import type { Fact, StageSummary } from '../../report/containers';
import type { Need, NeedKind, Readiness } from '../../report/readiness';
import type { Folder } from '../folder';
import { ICONS, opening, paged, type Row, type RowsOf } from './tree';

const MOST_UNFOLDED = 3;

const NEEDS: Record<NeedKind, Pick<Row, 'label' | 'icon'>> = {
  shell: { label: 'Shell', icon: ['terminal'] },
  package_manager: { label: 'Package manager', icon: ['package'] },
  binary: { label: 'Programs', icon: ['tools'] },
  shared_library: { label: 'Shared libraries', icon: ['library'] },
  certificates: { label: 'Certificates', icon: ['key'] },
};

function stageRow(stage: StageSummary, at: (line: number) => Partial<Row>): Row {
  const row = (label: string, icon: string, fact: Fact | null): Row[] =>
    fact ? [{ label, description: fact.text, icon: [icon], ...at(fact.line) }] : [];
  const unset = (isUnset: boolean) => (stage.isFinal && isUnset ? { text: 'not set here', line: stage.line } : null);
  return {
    label: stage.name,
    description: stage.isFinal ? `${stage.base} · final` : stage.base,
    icon: [stage.isFinal ? 'package' : 'layers'],
    ...at(stage.line),
    isCollapsed: !stage.isFinal,
    children: [
      ...row('Base', 'archive', { text: stage.base, line: stage.line }),
      ...row('User', 'account', stage.user ?? unset(true)),
      ...row('Entrypoint', 'play', stage.entrypoint ?? unset(stage.cmd === null)),
      ...row('Command', 'terminal', stage.cmd),
      ...row('Ports', 'plug', stage.ports),
    ],
  };
}

function needRow({ what, seenAt, replacement }: Need, folder: Folder): Row {
  const where = seenAt.kind === 'scenario' ? `scenario ${seenAt.scenario}` : `${seenAt.path}:${seenAt.line}`;
  return {
    label: what,
    description: where,
    tooltip: `${what}\nSeen in ${where}\n\n${replacement}`,
    ...(seenAt.kind !== 'scenario' && opening(folder, seenAt.path, seenAt.line)),
    isCollapsed: true,
    children: [{ label: replacement, icon: ['lightbulb'] }],
  };
}

function readinessRow(
  { basis, summary, needs, omitted, notExercised }: Readiness,
  isTraceStale: boolean,
  folder: Folder,
): Row {
  const evidence = basis === 'static' ? 'not traced' : isTraceStale ? 'stale trace' : 'traced';
  const count = needs.length + omitted;
  const command = { command: 'codegenie.trace', title: 'Trace container' };
  return {
    label: 'On a minimal image',
    key: 'readiness',
    description: `${count > 0 ? plural(count, 'need') : 'no need seen'} · ${evidence}`,
    tooltip: summary,
    icon: basis === 'trace' && isTraceStale ? ICONS.stale : ['checklist'],
    isCollapsed: true,
    children: [
      ...[...groupBy(needs, ({ kind }) => kind)].map(([kind, members]): Row => ({
        ...NEEDS[kind],
        key: kind,
        description: String(members.length),
        isCollapsed: kind === 'shared_library',
        children: members.map((need) => needRow(need, folder)),
      })),
      ...(omitted > 0 ? [{ label: `${omitted} more are not listed.` }] : []),
      { label: 'Not exercised', key: 'gaps', icon: ['question'], children: notExercised.map((label) => ({ label })) },
      ...(evidence === 'traced'
        ? []
        : [{ label: 'Build and trace the container', icon: ['debug-alt'], command } satisfies Row]),
    ],
  };
}

export const containerRows: RowsOf = ({ containers, readiness, statuses }, folder) => {
  const statusOf = (probe: string) => statuses.find(({ name }) => name === probe);
  if (containers.length === 0) {
    const { state = 'fresh', warnings = [] } = statusOf('dockerfile') ?? {};
    const wasRead = (state === 'fresh' || state === 'stale') && warnings.length === 0;
    return [{ label: wasRead ? 'No Dockerfile was found.' : 'Dockerfiles were not read; see Freshness.' }];
  }
  const isTraceStale = statusOf('runtime_trace')?.state === 'stale';
  return paged(containers, ({ path, base, stages }) => ({
    label: path,
    key: path,
    description: base ?? 'no FROM',
    icon: ['file-code'],
    contextValue: 'dockerfile',
    ...opening(folder, path, 1),
    isCollapsed: containers.length > MOST_UNFOLDED,
    children: () => [
      ...stages.map((stage) => stageRow(stage, (line) => opening(folder, path, line))),
      ...readiness.filter((each) => each.path === path).map((each) => readinessRow(each, isTraceStale, folder)),
    ],
  }));
};
