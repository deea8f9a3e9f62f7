import type { z } from 'zod';
import type { Span } from '../formats/positions';
import type { ScanFiles } from './file-scan';
import type { Sighting } from './findings';
import type { ProbeStatus } from './freshness';
import type { RepoFile } from './repository/file';
import type { Repository } from './repository/inventory';
import type { RunOptions, RunResult } from './tools/runner';
import type { Scratch } from './tools/scratch';
import type { ToolSpec } from './tools/toolbox';
import type { Confidence, NotRunOutcome, StaleReason } from './unions';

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
  runTool: (args: readonly string[], options: Pick<RunOptions, 'cwd' | 'env'>) => Promise<RunResult>;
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
  /** `per-file` results are cached through `scanFiles`; a `whole` result is cached as one. */
  cache: 'per-file' | 'whole' | 'none';
  slice: z.ZodType<Slice>;
  tool?: ToolSpec;
  /** The keys that it adds to config.yaml. */
  options?: z.ZodObject;
  rules?(repository: Repository, toolVersion: string | null): Rules;
  inputs(repository: Repository, rules: Rules): readonly RepoFile[];
  freshness?(context: FreshnessContext<NoInfer<Slice>>): Promise<Staleness | undefined> | Staleness | undefined;
  /** The slice to record when it was skipped or failed. */
  emptySlice(outcome: NotRunOutcome): NoInfer<Slice>;
  /** Throws `NotRun` to end with a typed outcome. */
  run(context: ProbeContext<NoInfer<Slice>, Rules>): Promise<ProbeResult<NoInfer<Slice>>> | ProbeResult<NoInfer<Slice>>;
}

export type AnyProbe = Probe<unknown, RulePack | undefined>;

export const defineProbe = <Slice, Rules extends RulePack | undefined = undefined>(probe: Probe<Slice, Rules>) => probe;
