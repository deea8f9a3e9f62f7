import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { sliceOf, type Envelope, type ProbeEntry, type ProbeRun } from '../../contract/envelope';
import { describeError, NotRun, UserError } from '../../contract/errors';
import type { Sighting } from '../../contract/finding';
import type { ProbeStatus } from '../../contract/freshness';
import type { AnyProbe, ProbeContext, ProbeResult, RulePack } from '../../contract/probe';
import type { SecretLocation } from '../../contract/scanning';
import type { RunTool, Tool, ToolSpec } from '../../contract/tools';
import { ProbeCache } from '../cache/probe-cache';
import { digestOfValue } from '../platform/digest';
import { withoutLocalPaths } from '../platform/locations';
import { failed } from '../tools/failure';
import { runTool } from '../tools/runner';
import { ScratchFolder } from '../tools/scratch';
import { fileScanner } from './file-scan';
import { lostCharacters } from './lost-characters';
import { TimeLimitExceeded, withinTimeLimit } from './time-limit';
import type { Prepared, Workspace } from './workspace';

const TIMEOUT_EXIT_CODE = 124;

export interface Execution {
  entry: ProbeEntry;
  findings: Sighting[];
  raw: unknown;
  secrets: SecretLocation[];
  run: ProbeRun;
}

export interface Surroundings {
  workspace: Workspace;
  /** The entries of the probes that have finished in this gather. */
  finished: Record<string, ProbeEntry>;
  baseline: Envelope | undefined;
  assessOthers: () => Promise<ProbeStatus[]>;
  reportStep: (step: string) => void;
  signal: AbortSignal;
  focus?: ReadonlySet<string>;
}

function untilAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = () => reject(signal.reason as Error);
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
  });
}

/** One run of one probe. Whatever the probe does, the outcome is an entry with a valid slice. */
class Executor {
  private readonly stop = new AbortController();
  private readonly scratch = new ScratchFolder(this.stop.signal);
  private prepared?: Prepared;
  private cache?: ProbeCache;

  constructor(
    private readonly probe: AnyProbe,
    private readonly surroundings: Surroundings,
  ) {}

  async execute(): Promise<Execution> {
    const { probe, surroundings } = this;
    const started = performance.now();
    const cancel = () => this.stop.abort(surroundings.signal.reason);
    surroundings.signal.addEventListener('abort', cancel);
    let timer: NodeJS.Timeout | undefined;
    try {
      surroundings.signal.throwIfAborted();
      const prepared = (this.prepared = await surroundings.workspace.prepare(probe));
      timer = setTimeout(() => this.stop.abort(this.timedOut()), this.seconds * 1000);
      return this.record(await untilAborted(this.stop.signal, this.run(prepared)), started);
    } catch (error) {
      if (error instanceof UserError) throw error;
      surroundings.signal.throwIfAborted();
      const notRun = this.explain(error);
      const errors = notRun.outcome.kind === 'failed' ? [notRun.message] : [];
      return this.record(
        { slice: notRun.slice ?? probe.emptySlice(notRun.outcome, notRun.kind), confidence: 'low', errors },
        started,
        notRun,
      );
    } finally {
      clearTimeout(timer);
      surroundings.signal.removeEventListener('abort', cancel);
      this.stop.abort();
      this.scratch.remove();
    }
  }

  private get seconds(): number {
    return this.surroundings.workspace.repository.config.timeouts[this.probe.name] ?? this.probe.timeoutSeconds;
  }

  private timedOut(): NotRun {
    const { seconds } = this;
    const { name, cache } = this.probe;
    const lead = cache === 'per-file' ? 'Gather again to go on from the files that it finished, or raise' : 'Raise';
    const remedy = `${lead} timeouts.${name} in .codegenie/config.yaml.`;
    const outcome = failed(TIMEOUT_EXIT_CODE, `${name}.timeout`);
    return new NotRun(outcome, `${name} timed out after ${seconds} s`, remedy).because('timed_out');
  }

  private explain(error: unknown): NotRun {
    if (error instanceof NotRun) return error;
    if (error instanceof TimeLimitExceeded) return this.timedOut();
    const cause = `${this.probe.name} crashed: ${this.withoutLocalPaths(describeError(error))}`;
    return new NotRun(
      failed(1, cause),
      cause,
      'This may be a bug in Codegenie. To go on without the probe, add it to "skip" in .codegenie/config.yaml.',
    );
  }

  private withoutLocalPaths(text: string): string {
    return withoutLocalPaths(text, [...this.scratch.folders, this.surroundings.workspace.repository.root]);
  }

  private async run(prepared: Prepared): Promise<ProbeResult<unknown>> {
    const { probe } = this;
    const { workspace } = this.surroundings;
    const { config, root } = workspace.repository;
    const options = Object.keys({ ...probe.options?.shape, ...probe.userOptions?.shape }).map((key) => [
      config.user[key],
      config.repository[key],
    ]);
    const key = digestOfValue(probe.version, prepared.tool?.version, prepared.rules?.version, options);
    const bucket = workspace.cache.bucket([root, probe.name], key);
    const cache = (this.cache = new ProbeCache(probe.name, bucket, workspace.options.cache === 'only'));
    const compute = async () =>
      this.validated(await withinTimeLimit(this.seconds, () => probe.run(this.context(prepared, cache))));
    bucket.keepsUnused = true;
    const result = await (probe.cache === 'whole' ? this.cachedWhole(prepared, cache, compute) : compute());
    bucket.keepsUnused = false;
    return result;
  }

  /** Upstream slices are kept beside the result, not digested: a secret that is found later is then hidden in both. */
  private async cachedWhole(
    { files, inputsDigest }: Prepared,
    cache: ProbeCache,
    compute: () => Promise<ProbeResult<unknown>>,
  ) {
    const upstream = this.probe.requires.map((name) => this.surroundings.finished[name]?.slice ?? null);
    const { result } = await cache.remember(
      'result',
      inputsDigest,
      async () => ({ upstream, result: await compute() }),
      {
        isCurrent: (stored) => isDeepStrictEqual(stored.upstream, upstream),
        isWorthKeeping: ({ result }) => !result.errors?.length && !files.some((file) => file.changedSinceListed()),
      },
    );
    return result;
  }

  private validated(result: ProbeResult<unknown>): ProbeResult<unknown> {
    const parsed = this.probe.slice.safeParse(result.slice);
    if (!parsed.success)
      throw new Error(`its slice is invalid: ${z.prettifyError(parsed.error).split('\n', 2).join(' ')}`);
    return { ...result, slice: parsed.data };
  }

  private context({ files, rules, tool }: Prepared, cache: ProbeCache): ProbeContext<unknown, RulePack | undefined> {
    const { probe, scratch } = this;
    const { workspace, finished, baseline, assessOthers, reportStep } = this.surroundings;
    const { signal } = this.stop;
    const runner =
      (program: Tool | undefined, spec: ToolSpec | undefined): RunTool =>
      async (args, options) => {
        if (!program) throw new Error('it declares no tool');
        const lowPriority = probe.heaviness === 'heavy' && !probe.needsRuntime;
        const result = await runTool(program, args, {
          signal,
          ...options,
          env: { ...spec?.env, ...options.env },
          lowPriority,
        });
        return { ...result, stderr: this.withoutLocalPaths(result.stderr) };
      };
    return {
      repository: workspace.repository,
      files,
      rules,
      previous: sliceOf(baseline, probe),
      signal,
      scratch,
      assessOthers,
      upstream: (other) => (probe.requires.includes(other.name) ? sliceOf({ probes: finished }, other) : undefined),
      partialUpstream: ({ name, slice }) =>
        probe.requires.includes(name) ? slice.safeParse(finished[name]?.slice).data : undefined,
      scanFiles: fileScanner(files, cache, signal),
      remember: (name, compute, isWorthKeeping) => cache.remember(name, '', compute, { isWorthKeeping }),
      runTool: runner(tool, probe.tool),
      useTool: async (spec) => {
        const found = await workspace.tool(spec);
        return { ...found, run: runner(found, spec) };
      },
      isRuntime: workspace.options.runtime === true,
      isTrusted: workspace.options.isTrusted !== false,
      reportStep,
      focus: this.surroundings.focus,
    };
  }

  /** A probe that was skipped for a missing tool never turns stale: no edit can make it run. */
  private lacksTool(notRun: NotRun | undefined): boolean {
    if (notRun?.outcome.kind !== 'skipped') return false;
    const { finished, workspace } = this.surroundings;
    const upstream = workspace.options.probes.filter(
      ({ name, needsRuntime }) => this.probe.requires.includes(name) && !needsRuntime,
    );
    const lacksOne = ({ name }: AnyProbe) =>
      finished[name]?.state === 'skipped' && finished[name].inputs_digest === null;
    return notRun.outcome.reason === 'tool_missing' || upstream.some(lacksOne);
  }

  private record(result: ProbeResult<unknown>, started: number, notRun?: NotRun): Execution {
    const { probe, prepared, cache } = this;
    const { workspace } = this.surroundings;
    if (prepared) workspace.rememberInputs(probe, prepared);
    const isBroken = notRun && (notRun.outcome.kind === 'failed' || notRun.outcome.reason === 'tool_unhealthy');
    if (isBroken || cache?.isTransient || workspace.options.runtime)
      workspace.repository.observations.isUnrepeatable = true;
    return {
      entry: {
        layer: probe.layer,
        version: probe.version,
        confidence: result.confidence ?? 'high',
        state: notRun?.outcome.kind ?? 'ran',
        cause: notRun?.message ?? null,
        ...(notRun?.kind && { cause_kind: notRun.kind }),
        remedy: notRun?.remedy ?? null,
        inputs_digest: this.lacksTool(notRun) ? null : (prepared?.inputsDigest ?? null),
        warnings: [
          ...(result.warnings ?? []),
          ...(prepared && !probe.tool ? lostCharacters(prepared.files, result) : []),
        ],
        errors: result.errors ?? [],
        slice: result.slice,
      },
      findings: result.findings ?? [],
      raw: result.raw,
      secrets: result.secrets ?? [],
      run: {
        duration_ms: Math.round(performance.now() - started),
        cache: notRun || probe.cache === 'none' || !cache ? 'none' : cache.use,
        files_scanned: cache?.filesScanned ?? 0,
        tool_version: prepared?.tool?.version ?? null,
      },
    };
  }
}

export const executeProbe = (probe: AnyProbe, surroundings: Surroundings): Promise<Execution> =>
  new Executor(probe, surroundings).execute();
