// syft lists what a lock file holds. This works out why each package is there.
import type { Declared } from '../../../formats/packages/declarations';
import { canonicalName, folderOf, namesDevelopment } from '../../../formats/packages/kinds';
import { fileRole } from '../../../model/file-role';
import type { Manifest } from '../manifests';
import { graphAmong, nodeOf, reachedFrom } from './graph';
import type { ManifestPackage } from './slice';
import { distinct, hasVersion, listed, type Artifact, type SyftReport } from './syft';

const YARN_WORKSPACE_VERSION = '0.0.0-use.local';

interface Root {
  artifact: Artifact;
  declaredIn: string;
  isDevelopment: boolean;
}

/** The packages that one lock file or list of pins holds. */
export class Listing {
  /** Without the repository's own projects, whose names may well be someone else's in a public registry. */
  readonly artifacts: Artifact[];
  /** The manifests whose dependencies it resolves. */
  readonly governed: Manifest[] = [];
  private readonly byName = new Map<string, Artifact[]>();
  private readonly roots: Root[] = [];

  /** `declaring` are the manifests that have no nearer lock file. */
  constructor(
    readonly source: Manifest,
    found: readonly Artifact[],
    declaring: readonly Manifest[],
  ) {
    for (const artifact of found) {
      const name = this.canonical(artifact.name);
      this.byName.set(name, [...(this.byName.get(name) ?? []), artifact]);
    }
    for (const manifest of declaring) this.consider(manifest);
    const own = new Set(declaring.flatMap((manifest) => this.ownEntries(manifest)));
    const isOwn = (artifact: Artifact) =>
      own.has(artifact) ||
      artifact.version === YARN_WORKSPACE_VERSION ||
      (source.kind.format === 'pom.xml' && artifact.metadata?.pomProject !== undefined);
    this.artifacts = found.filter((artifact) => !isOwn(artifact));
  }

  packages(report: SyftReport): ManifestPackage[] {
    const graph = graphAmong(this.artifacts, report, this.source.npmLock);
    const roots = this.source.kind.role === 'locks' ? this.roots : [];
    const runtime = roots.filter(({ isDevelopment }) => !isDevelopment);
    const development = roots.filter(({ isDevelopment }) => isDevelopment);
    const reach = (some: Root[]) =>
      reachedFrom(
        some.map(({ artifact }) => artifact),
        graph,
      );
    const byRuntime = reach(runtime);
    const byDevelopment = reach(development);
    // A package with no known reason to be here may ship, and so may all that it needs.
    const unexplained = this.artifacts.filter((artifact) => !byDevelopment.has(nodeOf(artifact)));
    const mayShip = reachedFrom([...runtime.map(({ artifact }) => artifact), ...unexplained], graph);
    const flagged = this.flaggedByNpm();
    const isForDevelopment = (artifact: Artifact) =>
      this.isDevelopmentList ||
      (artifact.metadata?.pomProperties as { scope?: unknown } | undefined)?.scope === 'test' ||
      (flagged.get(nodeOf(artifact)) ?? (graph.size > 0 && !mayShip.has(nodeOf(artifact))));

    const described = this.artifacts.filter(hasVersion).map((artifact): ManifestPackage => {
      const node = nodeOf(artifact);
      const isIt = (root: Root) => root.artifact.name === artifact.name && root.artifact.version === artifact.version;
      const declaredIn = (runtime.find(isIt) ?? development.find(isIt))?.declaredIn;
      const via = byRuntime.get(node) ?? byDevelopment.get(node);
      return {
        ...listed(artifact),
        ...(declaredIn ? { declared_in: declaredIn } : {}),
        ...(via && via !== artifact.name ? { via } : {}),
        ...(isForDevelopment(artifact) ? { is_development: true } : {}),
      };
    });
    return distinct(described.sort((a, b) => Number(a.is_development ?? 0) - Number(b.is_development ?? 0)));
  }

  get isDevelopmentList(): boolean {
    const { kind, path } = this.source;
    return kind.format === 'requirements.txt' && namesDevelopment(path.slice(folderOf(path).length));
  }

  private canonical(name: string): string {
    return canonicalName(this.source.kind.ecosystem, name);
  }

  private named(name: string | undefined): Artifact[] {
    return name === undefined ? [] : (this.byName.get(this.canonical(name)) ?? []);
  }

  /** A project may also depend on a published release of itself, which npm's lock files tell apart. */
  private ownEntries({ declarations: { name } }: Manifest): Artifact[] {
    if (this.source.kind.role !== 'locks') return [];
    const published = this.source.npmLock?.entries.filter((entry) => entry.name === name) ?? [];
    return this.named(name).filter(({ version }) => !published.some((entry) => entry.version === version));
  }

  private consider(manifest: Manifest): void {
    const workspace = folderOf(manifest.path).slice(folderOf(this.source.path).length, -1);
    const { name, dependencies } = manifest.declarations;
    if (!this.source.npmLock && workspace !== '' && this.named(name).length === 0) return;
    const isSample = /^(test|example)$/.test(fileRole(`${workspace}/${manifest.kind.format}`));
    const roots = dependencies.flatMap((declared) =>
      this.resolve(workspace, declared).map((artifact) => ({
        artifact,
        declaredIn: manifest.path,
        isDevelopment: declared.isDevelopment || isSample,
      })),
    );
    if (roots.length > 0) this.governed.push(manifest);
    this.roots.push(...roots);
  }

  private resolve(workspace: string, { name, range }: Declared): Artifact[] {
    const { npmLock } = this.source;
    if (npmLock) {
      const locked = npmLock.resolve(workspace, name, range);
      return this.named(locked?.name).filter(({ version }) => version === locked?.version);
    }
    // Cargo holds one version for each major release, or for each minor one below 1.0.
    const series = (version: string) => /0\.\d+|\d+/.exec(version)?.[0];
    const inSeries = this.named(name).filter(({ version }) => series(version) === series(range));
    return inSeries.length > 0 ? inSeries : this.named(name);
  }

  /** One version can be installed in several places, and ships if any of them does. */
  private flaggedByNpm(): Map<string, boolean> {
    const flags = new Map<string, boolean>();
    for (const { isDevelopment, ...entry } of this.source.npmLock?.entries ?? [])
      if (isDevelopment !== undefined) flags.set(nodeOf(entry), isDevelopment && (flags.get(nodeOf(entry)) ?? true));
    return flags;
  }
}
