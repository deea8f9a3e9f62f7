import { NotRun } from '../../contract/errors';
import type { AnyProbe, RulePack } from '../../contract/probe';
import type { RepoFile } from '../../contract/repository';
import type { Tool, ToolSpec } from '../../contract/tools';
import { compareText } from '../../formats/text';
import { Cache } from '../cache/cache';
import { BUILD } from '../platform/build';
import { digestOfValue } from '../platform/digest';
import { cacheFolder } from '../platform/locations';
import { redact } from '../redaction';
import { configLocations, loadConfig, type Config } from '../repository/config';
import { Git } from '../repository/git';
import { Inventory, resolveRoot } from '../repository/inventory';
import { Observations } from '../repository/observations';
import { Toolbox } from '../tools/toolbox';

export interface WorkspaceOptions {
  directory: string;
  probes: readonly AnyProbe[];
  /** When false, no program is started. */
  isTrusted?: boolean;
  /** From machine-scoped settings; these win over the user's config. */
  toolPaths?: Config['toolPaths'];
  cache?: 'use' | 'off' | 'only';
  /** Whether images may be built and run. */
  runtime?: boolean;
  signal?: AbortSignal;
}

/** Everything that a probe's result depends on, short of running it. */
export interface Prepared {
  tool: Tool | undefined;
  rules: RulePack | undefined;
  files: readonly RepoFile[];
  /** Path and digest of its own inputs and those of the probes that it requires. */
  manifest: () => [string, string][];
  inputsDigest: string;
}

/** A repository as it is now, with the config, cache and tools that apply to it. Serves one gather or status check. */
export class Workspace {
  private readonly prepared = new Map<AnyProbe, Promise<Prepared>>();
  private readonly unsavedCache = new Cache(null, BUILD);
  private borrowedCache?: Cache;

  private constructor(
    readonly options: WorkspaceOptions,
    readonly repository: Inventory,
    readonly cache: Cache,
    readonly toolbox: Toolbox,
    /** The workspace whose rules a narrowed one uses. */
    private readonly whole?: Workspace,
  ) {}

  static async open(options: WorkspaceOptions): Promise<Workspace> {
    const root = resolveRoot(options.directory);
    const observations = new Observations();
    for (const file of configLocations(root)) observations.look(file);
    const config = loadConfig(root, options.probes, options.toolPaths);
    const cache = new Cache(options.cache === 'off' ? null : cacheFolder(), BUILD);
    const toolbox = new Toolbox(root, config.toolPaths, cache, options.signal, observations);
    const gitProgram = options.isTrusted === false ? undefined : toolbox.locate({ name: 'git' });
    const git = gitProgram ? new Git(gitProgram, root, options.signal) : null;
    const repository = await Inventory.list(root, config, git, cache, observations, options.signal);
    cache.digestOfPath = (path) => repository.get(path)?.digest;
    return new Workspace(options, repository, cache, toolbox);
  }

  /** A workspace that holds one listed file, as it is now or with this text, and keeps nothing on the disk. */
  narrowedTo(path: string, text?: string): Workspace | undefined {
    const file = this.versionOf(path, text);
    const cache = this.unsavedCache;
    return file && new Workspace(this.options, this.repository.narrowedTo(file, cache), cache, this.toolbox, this);
  }

  /** The whole repository with these files as they are now, or with their texts. It reads the cache, and never saves it. */
  holding(edits: readonly { path: string; text?: string }[]): Workspace {
    const files = edits.flatMap(({ path, text }) => this.versionOf(path, text) ?? []);
    const cache = (this.borrowedCache ??= new Cache(this.options.cache === 'off' ? null : cacheFolder(), BUILD));
    return new Workspace(this.options, this.repository.holding(files, this.unsavedCache), cache, this.toolbox, this);
  }

  private versionOf(path: string, text: string | undefined) {
    const listed = this.repository.get(path);
    return text === undefined ? listed && this.repository.open(path) : listed?.withText(text);
  }

  /** Rejects with `NotRun` when the probe's tool cannot be used. */
  prepare(probe: AnyProbe): Promise<Prepared> {
    const prepared = this.prepared.get(probe) ?? this.load(probe);
    this.prepared.set(probe, prepared);
    return prepared;
  }

  /** As `prepare`, but a probe's inputs can be listed even when its tool is gone. */
  async inputsOf(probe: AnyProbe): Promise<Prepared> {
    return this.prepare(probe).catch(() => this.describe(probe, undefined));
  }

  /** Remembers which files a result came from, so that `status` can name the ones that changed. */
  rememberInputs(probe: AnyProbe, { inputsDigest, manifest }: Prepared): void {
    const bucket = this.manifests(probe);
    if (this.whole || bucket.get('inputs', inputsDigest) !== undefined) return;
    // One string is far quicker to redact and to store than a pair for each file.
    bucket.set(
      'inputs',
      inputsDigest,
      redact(
        manifest()
          .map((pair) => pair.join('\0'))
          .join('\0'),
      ),
    );
  }

  recallInputs(probe: AnyProbe, inputsDigest: string): Map<string, string> | undefined {
    const stored = this.manifests(probe).get('inputs', inputsDigest) as string | undefined;
    if (stored === undefined) return undefined;
    return new Map([...stored.matchAll(/([^\0]+)\0([^\0]+)/g)].map(([, path = '', digest = '']) => [path, digest]));
  }

  private manifests(probe: AnyProbe) {
    const bucket = this.cache.bucket([this.repository.root, probe.name, 'manifest'], 'manifest');
    bucket.keepsUnused = true;
    return bucket;
  }

  /** Rejects with `NotRun` when the tool cannot, or may not, be used. */
  async tool(spec: ToolSpec): Promise<Tool> {
    if (this.options.isTrusted !== false) return this.toolbox.resolve(spec);
    const outcome = { kind: 'skipped', reason: 'upstream_unavailable' } as const;
    throw new NotRun(outcome, `waits for trust: Restricted Mode does not start ${spec.name}`, 'Trust this workspace.');
  }

  private async load(probe: AnyProbe): Promise<Prepared> {
    return this.describe(probe, probe.tool && (await this.tool(probe.tool)));
  }

  private async describe(probe: AnyProbe, tool: Tool | undefined): Promise<Prepared> {
    const rules = this.whole
      ? (await this.whole.prepare(probe)).rules
      : probe.rules?.(this.repository, tool?.version ?? null);
    const files = probe.inputs(this.repository, rules);
    // Gathering again does not renew a trace, so its age is told once, under its own name and by its own check.
    const required = this.options.probes.filter(
      ({ name, needsRuntime }) => probe.requires.includes(name) && !needsRuntime && !probe.needsRuntime,
    );
    // An upstream probe that crashes here is recorded when it runs; its readers go on without it.
    const upstream = await Promise.all(
      (this.whole ? [] : required).map((each) => this.inputsOf(each).catch(() => undefined)),
    );
    const manifest = () =>
      [
        ...files.map(({ path, digest }): [string, string] => [path, digest]),
        ...upstream.flatMap((each) => each?.manifest() ?? []),
      ]
        .sort(([a], [b]) => compareText(a, b))
        .filter(([path], index, all) => path !== all[index + 1]?.[0]);
    return { tool, rules, files, manifest, inputsDigest: digestOfValue(manifest()) };
  }
}
