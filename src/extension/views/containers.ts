import type { Fact, StageSummary } from '../../context/containers';
import { lineIn, type Row, type RowsOf } from './tree';

const MOST_UNFOLDED = 3;

function stageRow(stage: StageSummary, at: (line: number) => Row['target']): Row {
  const row = (label: string, icon: string, fact: Fact | null): Row[] =>
    fact ? [{ label, description: fact.text, icon: [icon], target: at(fact.line) }] : [];
  const unset = (isUnset: boolean) => (stage.isFinal && isUnset ? { text: 'not set here', line: stage.line } : null);
  return {
    label: stage.name,
    description: stage.isFinal ? `${stage.base} · final` : stage.base,
    icon: [stage.isFinal ? 'package' : 'layers'],
    target: at(stage.line),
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

export const containerRows: RowsOf = ({ containers, statuses }, folder) => {
  if (containers.length === 0) {
    const wasRead = statuses.some(
      ({ name, state, warnings }) =>
        name === 'dockerfile' && (state === 'fresh' || state === 'stale') && warnings.length === 0,
    );
    return [{ label: wasRead ? 'No Dockerfile was found.' : 'Dockerfiles were not read; see Freshness.' }];
  }
  return containers.map(({ path, base, stages }) => ({
    label: path,
    key: path,
    description: base ?? 'no FROM',
    icon: ['file-code'],
    target: lineIn(folder, path, 1),
    isCollapsed: containers.length > MOST_UNFOLDED,
    children: stages.map((stage) => stageRow(stage, (line) => lineIn(folder, path, line))),
  }));
};
