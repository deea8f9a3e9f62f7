import type { ProbeContext } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import { digestOfValue } from '../../../engine/platform/digest';
import { fileByFile } from '../../../engine/running/file-scan';
import { folderOf, foldersUpFrom, projectFolderOf } from '../../../formats/packages/kinds';
import { readImports, type ImportLanguage } from '../../../formats/source/imports';
import { extensionOf } from '../../../formats/source/languages';
import { groupBy } from '../../../formats/text/lists';
import { fileRole } from '../../../model/file-role';
import type { ManifestListing, ManifestPackage } from '../sbom';
import { languageOfPackage, modulesAbove, modulesOf } from './modules';
import type { SourceLine } from './slice';

const ENDINGS: Record<ImportLanguage, string[]> = {
  javascript: ['js', 'cjs', 'mjs', 'jsx', 'ts', 'cts', 'mts', 'tsx', 'vue', 'svelte'],
  python: ['py'],
  go: ['go'],
  java: ['java', 'kt', 'scala', 'groovy'],
};
const BY_ENDING = new Map(
  Object.entries(ENDINGS).flatMap(([language, endings]) =>
    endings.map((ending) => [ending, language as ImportLanguage]),
  ),
);
const languageOfSource = (path: string) => BY_ENDING.get(extensionOf(path).toLowerCase());

export const sourcesIn = ({ files }: Repository, languages: readonly string[]): RepoFile[] =>
  files.filter(
    ({ path, kind, linkTarget }) =>
      kind === 'text' && linkTarget === null && languages.includes(languageOfSource(path) ?? ''),
  );

export const digestOfSources = (files: readonly RepoFile[]): string =>
  digestOfValue(files.map(({ path, digest }) => path + digest).join('\n'));

interface Use extends SourceLine {
  /** The language, and the wanted module that the import lies in. */
  key: string;
  imported: string;
}

export interface Suspect {
  listing: ManifestListing;
  held: ManifestPackage;
}

const keysOf = (purl: string, name: string) =>
  modulesOf(purl, name).map((module) => `${languageOfPackage(purl)} ${module}`);

/** Where the source imports some packages, and the direct dependencies that bring them in. */
export class Usage {
  private readonly usesByKey: ReadonlyMap<string, Use[]>;
  /** The language and folder of each project that has a manifest. */
  private readonly projects: Set<string>;

  private constructor(uses: readonly Use[], listings: readonly ManifestListing[]) {
    // Shipped code first: it is the better evidence.
    const isShipped = ({ path }: Use) => Number(fileRole(path) === 'shipped');
    const byShipping = [1, 0].flatMap((wanted) => uses.filter((use) => isShipped(use) === wanted));
    this.usesByKey = groupBy(byShipping, ({ key }) => key);
    this.projects = new Set(
      listings.flatMap(({ path, packages: [first] }) =>
        first ? [`${languageOfPackage(first.purl)} ${projectFolderOf(path)}`] : [],
      ),
    );
  }

  static async scan(
    { scanFiles }: Pick<ProbeContext<unknown, undefined>, 'scanFiles'>,
    files: readonly RepoFile[],
    suspects: readonly Suspect[],
    listings: readonly ManifestListing[],
  ) {
    const wanted = new Set(
      suspects.flatMap(({ held: { purl, name, via } }) =>
        [name, ...(via ? [via] : [])].flatMap((each) => keysOf(purl, each)),
      ),
    );
    const { details, warnings } = await scanFiles<Use>(
      fileByFile((source) => {
        const { path, text } = source;
        const language = languageOfSource(path);
        if (!language || !/import|require/.test(text) || fileRole(path) === 'vendored') return {};
        const uses = readImports(language, text).flatMap(({ module, offset }) =>
          modulesAbove(language, module)
            .map((outer) => `${language} ${outer}`)
            .filter((key) => wanted.has(key))
            .map((key) => ({ key, imported: module, path, line: source.lines.positionAt(offset).line })),
        );
        // One use of a package is enough, but in Go a longer path may be another module's.
        const identify = ({ key, imported }: Use) => (language === 'go' ? key + imported : key);
        return { details: [...new Map(uses.reverse().map((use) => [identify(use), use])).values()].reverse() };
      }),
      { files, variant: digestOfValue([...wanted].sort()) },
    );
    return { usage: new Usage(details, listings), warnings };
  }

  /** With several versions in one lock file, an import gets the one that its own workspace declares. */
  importOf({ listing, held }: Suspect): SourceLine | null {
    const declared = listing.packages.filter(({ name, declared_in }) => name === held.name && declared_in);
    const workspaceOf = ({ declared_in = '' }: ManifestPackage) => folderOf(declared_in);
    const getsThisVersion = ({ path }: SourceLine) => {
      const above = declared.filter((each) => path.startsWith(workspaceOf(each)));
      const [nearest] = above.sort((a, b) => workspaceOf(b).length - workspaceOf(a).length);
      return nearest ? nearest === held : declared.length === 0 || declared.includes(held);
    };
    return this.firstUse(listing, held.purl, held.name, getsThisVersion);
  }

  importOfParent({ listing, held: { purl, via } }: Suspect): SourceLine | null {
    return via === undefined ? null : this.firstUse(listing, purl, via);
  }

  private firstUse(
    listing: ManifestListing,
    purl: string,
    name: string,
    fits: (use: Use) => boolean = () => true,
  ): SourceLine | null {
    const language = languageOfPackage(purl);
    const inner = language === 'go' ? listing.packages.filter((other) => other.name.startsWith(`${name}/`)) : [];
    const isOfInnerModule = ({ imported }: Use) => inner.some((other) => `${imported}/`.startsWith(`${other.name}/`));
    // Code belongs to the nearest manifest above it. Python's is often kept apart, as in `deploy/`.
    const isInProject = ({ path }: Use) => {
      const nearest = foldersUpFrom(folderOf(path)).find((folder) => this.projects.has(`${language} ${folder}`));
      if (nearest !== undefined) return nearest === projectFolderOf(listing.path);
      return language === 'python' && fileRole(listing.path) === 'shipped';
    };
    const use = keysOf(purl, name)
      .flatMap((key) => this.usesByKey.get(key) ?? [])
      .find((each) => isInProject(each) && !isOfInnerModule(each) && fits(each));
    return use ? { path: use.path, line: use.line } : null;
  }
}
