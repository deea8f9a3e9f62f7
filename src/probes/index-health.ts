import { z } from 'zod';
import { freshness } from '../contract/freshness';
import { defineProbe } from '../contract/probe';
import { indicesOf } from '../engine/freshness/assess';
import { REPOSITORY_CONFIG } from '../engine/repository/config';
import { plural } from '../formats/text';

export const indexHealth = defineProbe({
  name: 'index_health',
  layer: 'B',
  description: "Whether each probe's evidence is still true, and why not.",
  runsLast: true,
  slice: z.strictObject({
    indices: z.record(z.string(), freshness),
    skipped: z.array(z.string()).describe('Probes with no evidence, which is neither fresh nor stale.'),
  }),
  // The config shapes the whole context, as the commit names it; neither belongs to another probe.
  inputs: (repository) => [repository.open(REPOSITORY_CONFIG)].filter((file) => file !== undefined),
  async freshness({ repository: { commit, git }, gatheredCommit }) {
    if (commit === null || gatheredCommit === null || commit === gatheredCommit) return undefined;
    const n = (await git?.commitsSince(gatheredCommit)) ?? 0;
    const gathered = gatheredCommit.slice(0, 8);
    return {
      reason: { kind: 'commits_behind', n, last_indexed: gatheredCommit },
      detail:
        n > 0
          ? `gathered at ${gathered}, ${plural(n, 'commit')} behind HEAD`
          : `gathered at ${gathered}, but HEAD has moved to ${commit.slice(0, 8)}`,
    };
  },
  emptySlice: () => ({ indices: {}, skipped: [] }),
  async run({ assessOthers }) {
    const statuses = await assessOthers();
    const skipped = statuses.filter(({ state }) => state === 'skipped').map(({ name }) => name);
    return { slice: { indices: indicesOf(statuses), skipped }, confidence: 'high' };
  },
});
