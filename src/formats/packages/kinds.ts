export type Ecosystem = 'npm' | 'python' | 'go' | 'java' | 'rust' | 'php' | 'ruby' | 'dotnet' | 'other';

export interface ManifestKind {
  /** The file's usual name. */
  format: string;
  ecosystem: Ecosystem;
  /** `declares` ranges, which a `locks` file resolves; a `pins` file names its own versions. */
  role: 'declares' | 'locks' | 'pins';
}

const FORMATS: Record<Ecosystem, Partial<Record<ManifestKind['role'], string[]>>> = {
  npm: {
    declares: ['package.json'],
    locks: ['package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock', 'deno.lock'],
  },
  python: {
    declares: ['pyproject.toml', 'Pipfile'],
    locks: ['poetry.lock', 'uv.lock', 'pdm.lock', 'Pipfile.lock'],
    pins: ['requirements.txt', 'setup.py'],
  },
  go: { pins: ['go.mod'] },
  java: { declares: ['build.gradle'], locks: ['gradle.lockfile'], pins: ['pom.xml'] },
  rust: { declares: ['Cargo.toml'], locks: ['Cargo.lock'] },
  php: { declares: ['composer.json'], locks: ['composer.lock'] },
  ruby: { declares: ['Gemfile'], locks: ['Gemfile.lock'] },
  dotnet: { declares: ['project.csproj'], locks: ['packages.lock.json'] },
  other: { locks: ['mix.lock', 'pubspec.lock', 'Package.resolved', 'Podfile.lock', 'conan.lock'] },
};

const KINDS = new Map(
  Object.entries(FORMATS).flatMap(([ecosystem, byRole]) =>
    Object.entries(byRole).flatMap(([role, formats]) =>
      formats.map((format) => [format.toLowerCase(), { format, ecosystem, role } as ManifestKind] as const),
    ),
  ),
);

const OTHER_NAMES: [RegExp, string][] = [
  [/requirements[^/]*\.txt$|(^|\/)requirements\/[^/]+\.txt$/, 'requirements.txt'],
  [/(^|\/)npm-shrinkwrap\.json$/, 'package-lock.json'],
  [/(^|\/)build\.gradle\.kts$/, 'build.gradle'],
  [/\.[cf]sproj$/, 'project.csproj'],
];

/** Passes over nearly every source file with one test. */
const POSSIBLE = /(\.(json|lock|ya?ml|toml|txt|mod|xml|gradle|kts|lockfile|[cf]sproj|resolved)|file|setup\.py)$/i;

export function manifestKind(path: string): ManifestKind | undefined {
  if (!POSSIBLE.test(path)) return undefined;
  const lower = path.toLowerCase();
  const usualName = OTHER_NAMES.find(([pattern]) => pattern.test(lower))?.[1];
  return KINDS.get(usualName ?? lower.slice(lower.lastIndexOf('/') + 1));
}

/** With a final slash; empty at the root. */
export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

/** The folder whose code a manifest is for. */
export const projectFolderOf = (path: string): string => folderOf(path).replace(/(?<=^|\/)requirements\/$/i, '');

/** A folder and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const folders = [folder];
  for (let rest = folder; rest !== ''; folders.push(rest)) rest = folderOf(rest.slice(0, -1));
  return folders;
}

/** Whether the name of a requirements file or of a group of dependencies says that it is not for production. */
export const namesDevelopment = (name: string): boolean =>
  /(^|[^a-z])(dev|devel|develop|development|tests?|testing|lint|linting|docs?|ci|typing|local)([^a-z]|$)/i.test(name);

/** The form in which two spellings of one package's name are equal. */
export const canonicalName = (ecosystem: Ecosystem, name: string): string =>
  ecosystem === 'python' ? name.toLowerCase().replace(/[-_.]+/g, '-') : name;
