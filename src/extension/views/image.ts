// The rows of one image: what it is built on, how it starts, and what runs it.
import { listSome } from '../../formats/text';
import type { ImageFacts } from '../../model/image/facts';
import { commandLine, lifeWords, userWords } from '../../report/image-words';
import type { StageOutline } from '../../report/stages';
import type { Folder } from '../folder';
import type { Snapshot } from '../protocol';
import { readinessRow } from './readiness';
import { ICONS, opening, paged, type Row } from './tree';

const DEPLOYMENT_KINDS = { compose: 'Compose', kubernetes: 'Kubernetes', helm: 'Helm' };
const UNKNOWN_BASE = 'Codegenie does not know this base. Describe it in .codegenie/bases.yaml.';

export const stageRow = ({ name, base, line }: StageOutline, path: string, folder: Folder): Row => ({
  label: name,
  description: base,
  icon: ['layers'],
  ...opening(folder, path, line),
});

function baseRows(image: ImageFacts, folder: Folder): Row[] {
  const { reference, known, built_by, line, end_of_life_of, is_past_end_of_life } = image.base;
  const toBase = opening(folder, image.dockerfile, line);
  const base: Row = {
    label: 'Base',
    key: 'base',
    description: reference ?? 'not resolved',
    icon: ['archive'],
    ...toBase,
  };
  if (reference === null) base.tooltip = 'Its name rests on an argument with no value, or on a template.';
  else if (built_by !== null) base.description = `${reference} · built by ${built_by}`;
  else if (!known) Object.assign(base, { description: `${reference} · not known`, tooltip: UNKNOWN_BASE });
  const life = lifeWords(image);
  if (life === undefined) return [base];
  const description = [end_of_life_of, life].filter(Boolean).join(' ');
  const icon = is_past_end_of_life ? ICONS.warning : (['calendar'] as const);
  return [base, { label: 'End of life', key: 'life', description, icon, ...toBase }];
}

function startRows(image: ImageFacts, folder: Folder): Row[] {
  const { set_at, ports, deployments } = image;
  const fact = (label: string, icon: string, description: string, at: ImageFacts['set_at']['user']): Row => {
    const { path, line } = at ?? set_at.stage;
    return { label, key: label, description, icon: [icon], ...opening(folder, path, line) };
  };
  const noCommand = image.base.known ? 'none' : 'not known';
  return [
    fact('User', 'account', userWords(image), set_at.user),
    fact('Command', 'play', commandLine(image) ?? noCommand, set_at.command),
    ...(ports.length > 0 ? [fact('Ports', 'plug', ports.join(', '), set_at.ports ?? deployments[0] ?? null)] : []),
  ];
}

function deploymentRows({ deployments, services, depends_on }: ImageFacts, folder: Folder): Row[] {
  const [first] = deployments;
  if (!first) return [];
  const toFirst = opening(folder, first.path, first.line);
  const runBy: Row = {
    label: 'Run by',
    key: 'deployments',
    description: listSome(services, 4),
    icon: ['server-process'],
    ...toFirst,
    isCollapsed: true,
    children: paged(deployments, ({ name, kind, path, line }) => ({
      label: name,
      description: `${DEPLOYMENT_KINDS[kind]} · ${path}:${line}`,
      ...opening(folder, path, line),
    })),
  };
  if (depends_on.length === 0) return [runBy];
  return [
    runBy,
    { label: 'Depends on', key: 'depends', description: depends_on.join(', '), icon: ['references'], ...toFirst },
  ];
}

function stagesRow(
  { dockerfile, stage_index, stages_used, set_at }: ImageFacts,
  stages: StageOutline[],
  folder: Folder,
): Row {
  const rowOf = (stage: StageOutline, index: number): Row => {
    const row = stageRow(stage, dockerfile, folder);
    if (index === stage_index) return { ...row, description: `this image · ${stage.base}`, icon: ['package'] };
    if (stages_used.includes(index)) return row;
    return { ...row, description: `not in this image · ${stage.base}`, icon: ['layers', 'disabledForeground'] };
  };
  return {
    label: 'Stages',
    key: 'stages',
    description:
      stages_used.length < stages.length ? `${stages_used.length} of ${stages.length} used` : String(stages.length),
    icon: ['layers'],
    contextValue: 'dockerfile',
    ...opening(folder, dockerfile, set_at.stage.line),
    isCollapsed: true,
    children: () => stages.map(rowOf),
  };
}

export function imageRow(image: ImageFacts, { stages, statuses }: Snapshot, folder: Folder): Row {
  const { id, dockerfile, base, services, set_at } = image;
  const isTraceStale = statuses.some(({ name, state }) => name === 'runtime_trace' && state === 'stale');
  const ended = base.is_past_end_of_life && [base.end_of_life_of, lifeWords(image)].filter(Boolean).join(' ');
  return {
    // The folder says enough, and leaves room for the base.
    label: id.replace(/\/Dockerfile(?=#|$)/, ''),
    key: id,
    description: base.reference ?? undefined,
    tooltip: [id, base.reference, ended, services.length > 0 && `Run by ${listSome(services, 8)}`]
      .filter(Boolean)
      .join('\n'),
    icon: base.is_past_end_of_life ? ICONS.warning : ['package'],
    contextValue: 'dockerfile',
    ...opening(folder, dockerfile, set_at.stage.line),
    children: () => [
      ...baseRows(image, folder),
      ...startRows(image, folder),
      ...deploymentRows(image, folder),
      readinessRow(image, isTraceStale, folder),
      stagesRow(image, stages[dockerfile] ?? [], folder),
    ],
  };
}
