import type { RepoFile, Repository } from '../../contract/repository';
import { MEGABYTE } from '../../engine/repository/file';
import { SourceText } from '../../engine/running/file-scan';
import { readDeclarations, type Declarations } from '../../formats/packages/declarations';
import { folderOf, manifestKind, type ManifestKind } from '../../formats/packages/kinds';
import { readNpmLock, type NpmLock } from '../../formats/packages/npm-locks';
import { readPomDependencies, type PomDependency } from '../../formats/packages/pom';

const LOCK_FILE_MAX_BYTES = 50 * MEGABYTE;

function isManifest({ path, linkTarget }: RepoFile, repository: Repository): boolean {
  const kind = manifestKind(path);
  // A link's target is listed itself, and a setup.py inside a package is one of its modules.
  if (!kind || (linkTarget !== null && manifestKind(linkTarget))) return false;
  return kind.format !== 'setup.py' || folderOf(path) === '' || !repository.get(`${folderOf(path)}__init__.py`);
}

export const manifestFiles = (repository: Repository): RepoFile[] =>
  repository.files
    .filter((file) => isManifest(file, repository))
    .map((file) => (file.kind === 'refused' && repository.open(file.path, LOCK_FILE_MAX_BYTES)) || file);

/** A manifest or lock file. Each reading of it is made when it is first needed. */
export class Manifest extends SourceText {
  private readings: { declarations?: Declarations; npmLock?: NpmLock; pom?: PomDependency[] } = {};

  private constructor(
    file: RepoFile,
    readonly kind: ManifestKind,
  ) {
    super(file.path, file.text());
  }

  /** Those that cannot be read are reported and left out. */
  static readAll(files: readonly RepoFile[], onError?: (file: RepoFile, error: unknown) => void): Manifest[] {
    return files.flatMap((file) => {
      const kind = manifestKind(file.path);
      try {
        return kind ? [new Manifest(file, kind)] : [];
      } catch (error) {
        onError?.(file, error);
        return [];
      }
    });
  }

  get declarations(): Declarations {
    return (this.readings.declarations ??= readDeclarations(this.kind.format, this.text));
  }

  get npmLock(): NpmLock | undefined {
    return (this.readings.npmLock ??= readNpmLock(this.kind.format, this.text));
  }

  get pomDependencies(): PomDependency[] {
    return (this.readings.pom ??= this.kind.format === 'pom.xml' ? readPomDependencies(this.text) : []);
  }
}
