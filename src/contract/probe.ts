import type { z } from 'zod';
import type { Category, Finding, Sighting } from './finding';
import type { ProbeStatus, StaleReason } from './freshness';
import type { Confidence } from './measures';
import type { Cause, NotRunOutcome } from './outcome';
import type { RepoFile, Repository } from './repository';
import type { ScanFiles, SecretLocation } from './scanning';
import type { RunTool, Scratch, Tool, ToolSpec } from './tools';

export interface ProbeResult<Slice> {
  slice: Slice;
  /** High unless given. */
  confidence?: Confidence;
  warnings?: string[];
  errors?: string[];
  findings?: Sighting[];
  /** The tool's own output. */
  raw?: unknown;
  secrets?: SecretLocation[];
  /** Files that one of its warnings says are not UTF-8. The engine warns of the others. */
  garbledFiles?: string[];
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
  /** The same, but also of one that failed part of the way. What it left empty says nothing. */
  partialUpstream: <Upstream>(probe: Pick<Probe<Upstream>, 'name' | 'slice'>) => Upstream | undefined;
  /** Scans the input files that the cache cannot answer for. */
  scanFiles: ScanFiles;
  /** Computes something once per cache key. */
  remember: <T>(name: string, compute: () => Promise<T>, isWorthKeeping?: (value: T) => boolean) => Promise<T>;
  /** Runs its declared tool. */
  runTool: RunTool;
  /** Finds one of its `otherTools`. Rejects with `NotRun` when that is missing or broken. */
  useTool: (spec: ToolSpec) => Promise<Tool & { run: RunTool }>;
  /** While the editor checks unsaved text: the Dockerfiles that it bears on. The others may be left out. */
  focus?: ReadonlySet<string>;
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
  /** Of its findings, unless one names its own. */
  category: Category;
  heaviness: 'light' | 'medium' | 'heavy';
  runsLast: boolean;
  requires: readonly string[];
  languages: 'any' | readonly string[];
  timeoutSeconds: number;
  /** `per-file` results are cached through `scanFiles`; a `whole` result is cached as one; `parts` go through `remember`. */
  cache: 'per-file' | 'whole' | 'parts' | 'none';
  /** It is quick, and its findings in a file rest on that file alone, so the editor may ask it about one file's text. */
  isFileLocal?: true;
  /** Some of its findings bear that probe's name, so it runs whenever that one does. */
  reportsFor?: string;
  /** The probes that it requires and whose evidence it restates, so that it is stale when one of them is. */
  turnsStaleWith?: readonly string[];
  /** It searches files for risks. Two scanners that mark the same text report one problem, and a broken one fails a gate. */
  isScanner?: true;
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
  /** For a rule whose category is not the usual one. It is also asked about findings that were stored without one. */
  categoryOfRule?(rule: string, slice: NoInfer<Slice> | undefined): Category | undefined;
  /** Adds what it knows to every probe's findings. It runs in each gather and is never cached. */
  annotate?(slice: NoInfer<Slice>, where: { today: string }): (finding: Finding) => Finding;
  /** The slice to record when it was skipped or failed. */
  emptySlice(outcome: NotRunOutcome, cause?: Cause): NoInfer<Slice>;
  /** Throws `NotRun` to end with a typed outcome. */
  run(context: ProbeContext<NoInfer<Slice>, Rules>): Promise<ProbeResult<NoInfer<Slice>>> | ProbeResult<NoInfer<Slice>>;
}

export type AnyProbe = Probe<unknown, RulePack | undefined>;

const DEFAULTS = {
  version: '1',
  category: 'housekeeping',
  heaviness: 'light',
  runsLast: false,
  requires: [],
  languages: 'any',
  timeoutSeconds: 30,
  cache: 'none',
  inputs: () => [],
} as const satisfies Partial<AnyProbe>;

type Defaulted = keyof typeof DEFAULTS;

/** A probe as it is written: what `DEFAULTS` holds may be left out. */
type ProbeDefinition<Slice, Rules extends RulePack | undefined> = Omit<Probe<Slice, Rules>, Defaulted> &
  Partial<Pick<Probe<Slice, Rules>, Defaulted>>;

export const defineProbe = <Slice, Rules extends RulePack | undefined = undefined>(
  definition: ProbeDefinition<Slice, Rules>,
): Probe<Slice, Rules> => ({ ...DEFAULTS, ...definition });

/** Every tool that these probes may start, once. */
export const toolsOf = (probes: readonly AnyProbe[]): ToolSpec[] => [
  ...new Map(
    probes
      .flatMap(({ tool, otherTools = [] }) => (tool ? [tool, ...otherTools] : otherTools))
      .map((spec) => [spec.name, spec]),
  ).values(),
];
