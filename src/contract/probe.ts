import type { z } from 'zod';
import type { ProbeStatus } from '../engine/freshness/assess';
import type { RepoFile } from '../engine/repository/file';
import type { Repository } from '../engine/repository/inventory';
import type { ScanFiles } from '../engine/running/file-scan';
import type { RunOptions, RunResult } from '../engine/tools/runner';
import type { Scratch } from '../engine/tools/scratch';
import type { Tool, ToolSpec } from '../engine/tools/toolbox';
import type { Finding, Sighting } from './finding';
import type { StaleReason } from './freshness';
import type { Confidence } from './measures';
import type { NotRunOutcome } from './outcome';
import type { Span } from './positions';

/** Where a secret stands in a file. The engine hides that text in all output. */
export interface SecretLocation extends Span {
  path: string;
}

export interface ProbeResult<Slice> {
  slice: Slice;
  confidence: Confidence;
  warnings?: string[];
  errors?: string[];
  findings?: Sighting[];
  /** The tool's own output. */
  raw?: unknown;
  secrets?: SecretLocation[];
}

export interface RulePack {
  /** A digest of the rules' content. */
  version: string;
}

export type RunTool = (args: readonly string[], options: Omit<RunOptions, 'lowPriority'>) => Promise<RunResult>;

export interface ProbeContext<Slice, Rules> {
  repository: Repository;
  /** Its declared inputs. */
  files: readonly RepoFile[];
  rules: Rules;
  /** Its slice in the previous stored gather. */
  previous: Slice | undefined;
  signal: AbortSignal;
  scratch: Scratch;
  /** What a probe that it requires gave in this gather; undefined when that one did not run. */
  upstream: <Upstream>(probe: Pick<Probe<Upstream>, 'name' | 'slice'>) => Upstream | undefined;
  /** Scans the input files that the cache cannot answer for. */
  scanFiles: ScanFiles;
  /** Computes something once per cache key. */
  remember: <T>(name: string, compute: () => Promise<T>, isWorthKeeping?: (value: T) => boolean) => Promise<T>;
  /** Runs its declared tool. */
  runTool: RunTool;
  /** Finds one of its `otherTools`. Rejects with `NotRun` when that is missing or broken. */
  useTool: (spec: ToolSpec) => Promise<Tool & { run: RunTool }>;
  /** Whether the user asked for images to be built and run. */
  isRuntime: boolean;
  /** False in Restricted Mode, where nothing may reach the network. */
  isTrusted: boolean;
  /** Tells the user what a long run is doing now. */
  reportStep: (step: string) => void;
  /** The state of all the other evidence; complete only for a probe that runs last. */
  assessOthers: () => Promise<ProbeStatus[]>;
}

export interface FreshnessContext<Slice> {
  repository: Repository;
  /** The evidence in question. */
  slice: Slice;
  /** What it is compared with: the previous gather's slice, or the stored one itself when no probe ran. */
  baseline: Slice | undefined;
  gatheredCommit: string | null;
  /** The version of the rules that a gather would use now; undefined when that cannot be told. */
  rulePackVersion: () => Promise<string | undefined>;
}

export interface Staleness {
  reason: StaleReason;
  /** In plain words. */
  detail: string;
  remedy?: string;
}

export interface Probe<Slice, Rules extends RulePack | undefined = undefined> {
  name: string;
  /** Raised whenever the same inputs would give another result. */
  version: string;
  layer: 'B' | 'C' | 'D' | 'E' | 'F' | 'G';
  description: string;
  heaviness: 'light' | 'medium' | 'heavy';
  runsLast: boolean;
  requires: readonly string[];
  languages: 'any' | readonly string[];
  timeoutSeconds: number;
  /** `per-file` results are cached through `scanFiles`; a `whole` result is cached as one; `parts` go through `remember`. */
  cache: 'per-file' | 'whole' | 'parts' | 'none';
  /** It is quick, and its findings in a file rest on that file alone, so the editor may ask it about one file's text. */
  isFileLocal?: true;
  slice: z.ZodType<Slice>;
  tool?: ToolSpec;
  /** Tools that it chooses among, or needs only at times. */
  otherTools?: readonly ToolSpec[];
  /** It runs only when the user asks for a trace. Other gathers keep its stored evidence, and hand that to its readers. */
  needsRuntime?: true;
  /** Its annotations belong on any finding, so they are worked out even when `--only` leaves its stored slice alone. */
  describesEveryFinding?: true;
  /** The keys that it adds to config.yaml. */
  options?: z.ZodObject;
  /** Keys that name other places or the network, which only the user's own config.yaml may hold. */
  userOptions?: z.ZodObject;
  /** The YAML files that users write for it, by the name of their JSON Schema. */
  fileSchemas?: Record<string, z.ZodType>;
  rules?(repository: Repository, toolVersion: string | null): Rules;
  inputs(repository: Repository, rules: Rules): readonly RepoFile[];
  freshness?(context: FreshnessContext<NoInfer<Slice>>): Promise<Staleness | undefined> | Staleness | undefined;
  /** Adds what it knows to every probe's findings. It runs in each gather and is never cached. */
  annotate?(slice: NoInfer<Slice>, where: { today: string }): (finding: Finding) => Finding;
  /** The slice to record when it was skipped or failed. */
  emptySlice(outcome: NotRunOutcome): NoInfer<Slice>;
  /** Throws `NotRun` to end with a typed outcome. */
  run(context: ProbeContext<NoInfer<Slice>, Rules>): Promise<ProbeResult<NoInfer<Slice>>> | ProbeResult<NoInfer<Slice>>;
}

export type AnyProbe = Probe<unknown, RulePack | undefined>;

export const defineProbe = <Slice, Rules extends RulePack | undefined = undefined>(probe: Probe<Slice, Rules>) => probe;

/** Every tool that these probes may start, once. */
export const toolsOf = (probes: readonly AnyProbe[]): ToolSpec[] => [
  ...new Map(
    probes
      .flatMap(({ tool, otherTools = [] }) => (tool ? [tool, ...otherTools] : otherTools))
      .map((spec) => [spec.name, spec]),
  ).values(),
];
