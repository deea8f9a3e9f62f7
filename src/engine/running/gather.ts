import { setMaxListeners } from 'node:events';
import { SCHEMA_VERSION, type Envelope, type ProbeEntry, type RunRecord } from '../../contract/envelope';
import { describeError } from '../../contract/errors';
import { sightingsOf } from '../../contract/finding';
import type { ProbeStatus } from '../../contract/freshness';
import type { AnyProbe } from '../../contract/probe';
import type { SecretLocation } from '../../contract/scanning';
import { groupBy } from '../../formats/text/lists';
import { deriveFindings } from '../findings/annotation';
import { assess } from '../freshness/assess';
import { cacheFolder } from '../platform/locations';
import { KnownSecrets, redact, type Redacted } from '../redaction';
import { executeProbe, type Execution } from './execute';
import { schedule, selectProbes } from './scheduler';
import type { Workspace } from './workspace';

export interface Progress {
  finished: number;
  total: number;
  running: string[];
}

/** What is known so far, while slow scanners still run. */
export interface Interim {
  envelope: Envelope;
  statuses: ProbeStatus[];
  pending: string[];
}

export interface GatherOptions {
  only?: readonly string[];
  skip?: readonly string[];
  /** The previous gather. */
  baseline?: Envelope;
  onProgress?: (progress: Progress) => void;
  onInterim?: (interim: Redacted<Interim>) => void;
}

export interface Gathered {
  envelope: Envelope;
  statuses: ProbeStatus[];
  /** Tool output by probe, for the probes that this gather ran; null where there is none. */
  raw: Record<string, unknown>;
  run: RunRecord;
  /** Trouble on this machine, which is no part of the context. */
  notices: string[];
}

/** A scanner that answers from its cache within this time is not worth an interim result. */
const INTERIM_AFTER_MS = 150;

class Gathering {
  private readonly selected: readonly AnyProbe[];
  /** Run only for what they add to findings; their stored slices stay as they are. */
  private readonly consulted: readonly AnyProbe[];
  private readonly executions = new Map<string, Execution>();
  private readonly finished: Record<string, ProbeEntry> = {};
  /** What each running probe is doing, in words. */
  private readonly running = new Map<string, string>();
  private interimTimer?: NodeJS.Timeout;
  private readonly known = new KnownSecrets();

  constructor(
    private readonly workspace: Workspace,
    private readonly options: GatherOptions,
  ) {
    const turnedOff = workspace.repository.config.skip.filter((name) => !options.only?.includes(name));
    const { probes, runtime } = workspace.options;
    const resting = runtime ? [] : probes.filter(({ needsRuntime }) => needsRuntime).map(({ name }) => name);
    const skip = [...(options.skip ?? []), ...turnedOff, ...resting];
    this.selected = selectProbes(probes, options.only, skip);
    const isReportedFor = ({ reportsFor }: AnyProbe) => this.selected.some(({ name }) => name === reportsFor);
    const describing = probes
      .filter((probe) => probe.describesEveryFinding ?? isReportedFor(probe))
      .map(({ name }) => name);
    this.consulted = selectProbes(probes, describing, skip).filter((probe) => !this.selected.includes(probe));
    for (const name of resting) {
      const stored = turnedOff.includes(name) ? undefined : options.baseline?.probes[name];
      if (stored) this.finished[name] = stored;
    }
  }

  async gather(): Promise<Redacted<Gathered>> {
    const startedAt = new Date();
    const signal = this.workspace.options.signal ?? new AbortController().signal;
    setMaxListeners(0, signal);
    await schedule([...this.selected, ...this.consulted], (probe) => this.runProbe(probe, signal)).finally(() =>
      clearTimeout(this.interimTimer),
    );
    const statuses = await this.assess();
    signal.throwIfAborted();
    const notices = this.saveCache();
    // A change of rules is reported by one gather only.
    const isReportedOnce = ({ name, freshness }: ProbeStatus) =>
      this.executions.has(name) && freshness?.kind === 'stale' && freshness.reason.kind === 'digest_mismatch';
    if (statuses.some(isReportedOnce)) this.workspace.repository.observations.isUnrepeatable = true;
    const byProbe = <T>(pick: (execution: Execution) => T) =>
      Object.fromEntries(
        this.selected.flatMap(({ name }) => {
          const execution = this.executions.get(name);
          return execution ? [[name, pick(execution)] as const] : [];
        }),
      );
    const run = {
      started_at: startedAt.toISOString(),
      duration_ms: Date.now() - startedAt.getTime(),
      probes: byProbe(({ run }) => run),
    };
    return redact(
      { envelope: this.envelope(), statuses, raw: byProbe(({ raw }) => raw ?? null), run, notices },
      this.known,
    );
  }

  private async runProbe(probe: AnyProbe, signal: AbortSignal): Promise<void> {
    const { workspace, finished, options } = this;
    this.running.set(probe.name, probe.name);
    this.reportProgress();
    const assessOthers = async () => (await this.assess()).filter(({ name }) => name !== probe.name);
    const execution = await executeProbe(probe, {
      workspace,
      finished,
      baseline: options.baseline,
      assessOthers,
      reportStep: (step) => {
        this.running.set(probe.name, `${probe.name}: ${step}`);
        this.reportProgress();
      },
      signal,
    });
    this.learn(execution.secrets);
    this.executions.set(probe.name, execution);
    finished[probe.name] = execution.entry;
    this.running.delete(probe.name);
    this.reportProgress();
    clearTimeout(this.interimTimer);
    if (options.onInterim)
      this.interimTimer = setTimeout(() => void this.reportInterim().catch(() => undefined), INTERIM_AFTER_MS);
  }

  private reportProgress(): void {
    this.options.onProgress?.({
      finished: this.executions.size,
      total: this.selected.length + this.consulted.length,
      running: [...this.running.values()],
    });
  }

  private async reportInterim(): Promise<void> {
    const unfinished = this.selected.filter(({ name }) => !this.executions.has(name));
    const active = unfinished.filter(({ name }) => this.running.has(name));
    if (active.length === 0 || active.some(({ heaviness }) => heaviness !== 'heavy')) return;
    const pending = unfinished.map(({ name }) => name);
    const envelope = this.envelope();
    const statuses = (await this.assess()).filter(({ name }) => !pending.includes(name));
    if (this.running.size > 0) this.options.onInterim?.(redact({ envelope, statuses, pending }, this.known));
  }

  /** Results hold only where their secrets are. The values are read here, so that they never rest in the cache. */
  private learn(secrets: readonly SecretLocation[]): void {
    if (secrets.length === 0) return;
    const allPaths = this.workspace.repository.files.map(({ path }) => path).join('\n');
    let last = { path: '', text: '' };
    for (const { path, start, end } of secrets) {
      try {
        if (last.path !== path) last = { path, text: this.workspace.repository.get(path)?.text() ?? '' };
        const secret = last.text.slice(start, end);
        // Part of a file's name is no secret, and hiding it would break every path to that file.
        if (!allPaths.includes(secret)) this.known.learn(secret, path);
      } catch {
        // Deleted since it was scanned.
      }
    }
  }

  /** A probe that `--only` or `--skip` left out keeps its stored evidence; one that the config turns off loses it. */
  private isCarriedOver(probe: AnyProbe): boolean {
    return !this.selected.includes(probe) && !this.workspace.repository.config.skip.includes(probe.name);
  }

  private evidence(): Pick<Envelope, 'repo' | 'probes'> {
    const { repository, options } = this.workspace;
    const probes = options.probes.flatMap((probe) => {
      const entry = this.isCarriedOver(probe) ? this.options.baseline?.probes[probe.name] : this.finished[probe.name];
      return entry ? [[probe.name, entry] as const] : [];
    });
    return { repo: { name: repository.name, git_commit: repository.commit }, probes: Object.fromEntries(probes) };
  }

  private assess(): Promise<ProbeStatus[]> {
    return assess(this.workspace, this.evidence(), this.options.baseline);
  }

  private envelope(): Envelope {
    const { repository, options } = this.workspace;
    const { baseline } = this.options;
    const stored = (name: string) =>
      baseline?.probes[name]
        ? baseline.findings
            .filter(({ seen_by }) => seen_by.includes(name))
            .flatMap(sightingsOf)
            .filter(({ probe }) => probe === name)
        : [];
    const reported = groupBy(
      [...this.executions.values()].flatMap(({ findings }) => findings),
      ({ probe }) => probe,
    );
    const sightings = options.probes.flatMap((probe) => {
      if (this.isCarriedOver(probe)) return stored(probe.name);
      if (!this.selected.includes(probe)) return [];
      // Until a slow scanner answers, its earlier findings stand, so that they do not flicker.
      if (!this.executions.has(probe.name)) return stored(probe.name).filter(({ path }) => repository.get(path));
      return reported.get(probe.name) ?? [];
    });
    const { repo, probes } = this.evidence();
    const sources = { probes: { ...probes, ...this.finished } };
    return {
      schema_version: SCHEMA_VERSION,
      repo,
      warnings: repository.warnings,
      probes,
      findings: deriveFindings(sightings, options.probes, sources, {
        rules: repository.config.rules,
        today: repository.today,
      }),
    };
  }

  private saveCache(): string[] {
    try {
      this.workspace.cache.save(this.known);
      return [];
    } catch (error) {
      return [`${cacheFolder()}: the cache could not be written, ${describeError(error)}`];
    } finally {
      this.workspace.cache.release();
    }
  }
}

/** Runs the probes. It writes nothing but the cache. */
export const gather = (workspace: Workspace, options: GatherOptions = {}): Promise<Redacted<Gathered>> =>
  new Gathering(workspace, options).gather();
