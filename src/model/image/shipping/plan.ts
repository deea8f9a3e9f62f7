import { cleanPath } from '../../../formats/text/slash-path';
import { escapeWildcards } from '../../../formats/text/wildcards';
import { stagesDrawnOn, type BuiltStage } from '../stage/evaluate';
import type { Change } from '../stage/snapshot';
import type { StageRules, Step } from './rules';

export const fromTop = (path: string): string => cleanPath(`/${path}`).slice(1) || '.';

/** Of all that a RUN can do to files, only a plain `rm` is followed. */
function stepsOf(change: Change, line: number): Step[] {
  if (change.kind === 'inline') return [{ kind: 'remove', line, paths: [fromTop(escapeWildcards(change.path))] }];
  if (change.kind === 'remove' && change.isCertain)
    return [{ kind: 'remove', line, paths: change.patterns.map(fromTop) }];
  if (change.kind !== 'copy' || !change.isInstruction || change.sources.length === 0) return [];
  const { origin, sources, destination, into_folder, parents, excludes, unpacks } = change;
  const from_stage = origin.kind === 'image' ? origin.stage : null;
  if (origin.kind !== 'context' && from_stage === null) return [];
  return [{ kind: 'copy', line, from_stage, sources, destination, into_folder, parents, excludes, unpacks }];
}

/** The steps by which the repository's files reach a stage. */
export function shippingRules(target: BuiltStage): StageRules[] {
  return stagesDrawnOn(target).map(({ stage, parent, steps }) => {
    const all = steps.flatMap(({ changes, site }) => changes.flatMap((change) => stepsOf(change, site.line)));
    const base_stage = parent?.stage.index ?? null;
    // Before the first copy there is nothing of the repository to remove.
    const first = parent ? 0 : all.findIndex(({ kind }) => kind === 'copy');
    const lines = { first: stage.from.line, last: (stage.body.at(-1) ?? stage.from).endLine };
    return { index: stage.index, base_stage, steps: first === -1 ? [] : all.slice(first), lines };
  });
}
