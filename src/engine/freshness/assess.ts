import { sliceOf, type Envelope, type ProbeEntry } from '../../contract/envelope';
import { describeError } from '../../contract/errors';
import type { Freshness, ProbeStatus } from '../../contract/freshness';
import type { AnyProbe, FreshnessContext, Staleness } from '../../contract/probe';
import { listSome, plural } from '../../formats/text';
import type { Workspace } from '../running/workspace';

const GATHER_AGAIN = 'Gather again.';
const TRACE = 'Run "codegenie gather --runtime", or "Codegenie: Trace container" in the editor.';

export const indicesOf = (statuses: readonly ProbeStatus[]): Record<string, Freshness> =>
  Object.fromEntries(statuses.flatMap((status) => (status.freshness ? [[status.name, status.freshness]] : [])));

/** The freshness check of a probe whose slice names its rule pack. */
export async function rulesChanged({
  baseline,
  rulePackVersion,
}: FreshnessContext<{ rule_pack_version: string | null }>) {
  const expected = baseline?.rule_pack_version;
  const actual = expected && (await rulePackVersion());
  if (!expected || !actual || expected === actual) return undefined;
  return {
    reason: { kind: 'digest_mismatch', expected, actual },
    detail: 'rules changed since the previous gather',
  } satisfies Staleness;
}

function describeChanges(old: Map<string, string> | undefined, now: [string, string][]): string {
  if (!old) return 'its input files changed since the gather';
  const current = new Map(now);
  const describe = (path: string) => {
    if (!old.has(path)) return `${path} (new)`;
    return current.has(path) ? path : `${path} (removed)`;
  };
  const changes = [...new Set([...current.keys(), ...old.keys()])]
    .filter((path) => old.get(path) !== current.get(path))
    .map(describe);
  return `${plural(changes.length, 'file')} changed since the gather: ${listSome(changes)}`;
}

async function inputsChanged(workspace: Workspace, probe: AnyProbe, entry: ProbeEntry): Promise<Staleness | undefined> {
  const expected = entry.inputs_digest;
  if (expected === null) return undefined;
  if (entry.version !== probe.version) {
    const reason = { kind: 'digest_mismatch', expected: entry.version, actual: probe.version } as const;
    return { reason, detail: 'gathered by another version of Codegenie' };
  }
  const { inputsDigest: actual, manifest } = await workspace.inputsOf(probe);
  if (actual === expected) return undefined;
  const before = workspace.recallInputs(probe, expected);
  return { reason: { kind: 'digest_mismatch', expected, actual }, detail: describeChanges(before, manifest()) };
}

type Judged = Pick<Envelope, 'repo' | 'probes'>;

async function ownCheck(workspace: Workspace, probe: AnyProbe, judged: Judged, baseline: Judged | undefined) {
  const slice = sliceOf(judged, probe);
  if (slice === undefined) return undefined;
  return probe.freshness?.({
    repository: workspace.repository,
    slice,
    baseline: sliceOf(baseline, probe),
    gatheredCommit: judged.repo.git_commit,
    rulePackVersion: () =>
      workspace.prepare(probe).then(
        ({ rules }) => rules?.version,
        () => undefined,
      ),
  });
}

async function assessProbe(
  workspace: Workspace,
  probe: AnyProbe,
  entry: ProbeEntry,
  judged: Judged,
  baseline?: Judged,
): Promise<ProbeStatus> {
  const status = { name: probe.name, detail: entry.cause, remedy: entry.remedy, warnings: entry.warnings };
  const causeKind = entry.cause_kind && { cause_kind: entry.cause_kind };
  const broken = (message: string) => ({ kind: 'stale', reason: { kind: 'indexer_error', message } }) as const;
  if (entry.state === 'failed')
    return { ...status, ...causeKind, state: 'failed', freshness: broken(entry.cause ?? 'failed') };
  try {
    const stale =
      (await ownCheck(workspace, probe, judged, baseline)) ?? (await inputsChanged(workspace, probe, entry));
    if (stale) {
      const { reason, detail, remedy = probe.needsRuntime ? TRACE : GATHER_AGAIN } = stale;
      return { ...status, state: 'stale', freshness: { kind: 'stale', reason }, detail, remedy };
    }
  } catch (error) {
    workspace.options.signal?.throwIfAborted();
    const detail = `its freshness check failed: ${describeError(error)}`;
    return { ...status, state: 'stale', freshness: broken(detail), detail, remedy: GATHER_AGAIN };
  }
  if (entry.state === 'skipped') return { ...status, ...causeKind, state: 'skipped', freshness: null };
  return { ...status, state: 'fresh', freshness: { kind: 'fresh' } };
}

function whyLeftOut(workspace: Workspace, probe: AnyProbe): Pick<ProbeStatus, 'detail' | 'remedy' | 'cause_kind'> {
  if (workspace.repository.config.skip.includes(probe.name))
    return { detail: 'turned off in the config', remedy: 'Remove it from "skip" in config.yaml.' };
  if (probe.needsRuntime) return { detail: 'no image has been traced', remedy: TRACE, cause_kind: 'not_traced' };
  return { detail: 'not part of the last gather', remedy: 'Gather again, with every probe.' };
}

function withUpstream(status: ProbeStatus, probes: readonly AnyProbe[], all: readonly ProbeStatus[]): ProbeStatus {
  const upstream = probes.find(({ name }) => name === status.name)?.turnsStaleWith ?? [];
  const stale = all.find(({ name, state }) => state === 'stale' && upstream.includes(name));
  return stale && status.state === 'fresh' ? { ...stale, name: status.name, warnings: status.warnings } : status;
}

/** Judges each probe's evidence against the repository as it is now. Runs no probe. */
export async function assess(
  workspace: Workspace,
  judged: Judged,
  baseline: Judged | undefined,
): Promise<ProbeStatus[]> {
  const { probes } = workspace.options;
  const statuses = await Promise.all(
    probes.map(async (probe): Promise<ProbeStatus> => {
      const { name } = probe;
      const entry = judged.probes[name];
      if (entry) return assessProbe(workspace, probe, entry, judged, baseline);
      return { name, state: 'skipped', freshness: null, ...whyLeftOut(workspace, probe), warnings: [] };
    }),
  );
  return statuses.map((status) => withUpstream(status, probes, statuses));
}
