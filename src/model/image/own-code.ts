// The evidence that is about an image's own code and dependencies.
import { languageOf } from '../../formats/source/languages';
import { folderOf, nameOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { Files } from '../files';
import type { ProcessCall, SourceEvidence, SystemDependency, SystemUse } from '../source/evidence';
import { goFilesOf } from './go-packages';
import type { Image } from './image';
import type { Language } from './language';
import { reachOf } from './reach';
import type { Artifact } from './stage/snapshot';

interface Sources {
  languages: string[];
  manifest?: RegExp;
  /** What runs can be something made from the source, which no COPY then ties to it. */
  isBuilt: boolean;
}

const JAVASCRIPT: Sources = {
  languages: ['javascript', 'typescript', 'tsx'],
  manifest: /^package\.json$/,
  isBuilt: true,
};

const SOURCES = new Map<string, Sources>([
  ['node', JAVASCRIPT],
  ['bun', JAVASCRIPT],
  ['deno', JAVASCRIPT],
  ['python', { languages: ['python'], manifest: /\.txt$|^pyproject\.toml$|^Pipfile$/, isBuilt: false }],
  ['go', { languages: ['go'], manifest: /^go\.mod$/, isBuilt: true }],
  ['java', { languages: ['java', 'kotlin', 'scala'], manifest: /^(pom\.xml|build\.gradle(\.kts)?)$/, isBuilt: true }],
  ['dotnet', { languages: ['csharp'], manifest: /\.csproj$/, isBuilt: true }],
  ['ruby', { languages: ['ruby'], manifest: /^Gemfile$/, isBuilt: false }],
  ['php', { languages: ['php'], manifest: /^composer\.json$/, isBuilt: false }],
  ['rust', { languages: ['rust'], manifest: /^Cargo\.toml$/, isBuilt: true }],
  ['elixir', { languages: ['elixir'], manifest: /^mix\.exs$/, isBuilt: true }],
  ['c', { languages: ['c', 'cpp'], isBuilt: true }],
]);

export const hasReader = (language: string): boolean => SOURCES.has(language);

export interface OwnCode {
  calls: ProcessCall[];
  uses: SystemUse[];
  dependencies: SystemDependency[];
  /** The evidence is of code that the image surely runs, not only of code that its build is handed. */
  isExact: boolean;
  /** None of the repository's source reaches it, as when it only installs a published program. */
  isElsewhere: boolean;
}

const NO_CODE: OwnCode = { calls: [], uses: [], dependencies: [], isExact: false, isElsewhere: false };

/** The binary that the image's command starts, if its Dockerfile compiles it. */
export function mainBinaryOf({ runs: [run] }: Image): Artifact | undefined {
  const built = run.start?.walk.invocations.flatMap(({ found }) => (found.kind === 'artifact' ? found.artifact : []));
  return built?.findLast(({ kind }) => kind === 'binary');
}

/** A file that a command names runs, whatever its folder suggests. */
function isStartedBy({ runs }: Image): (path: string) => boolean {
  const words = runs.flatMap(({ start }) => start?.walk.invocations.flatMap(({ argv }) => argv) ?? []);
  const named = new Set(words.map(nameOf));
  return (path) => named.has(nameOf(path));
}

/** The folders of the packages that a Go binary is made of; none when the Dockerfile does not show them. */
function goFoldersOf(files: Files, image: Image): Set<string> {
  const binary = mainBinaryOf(image);
  return new Set(binary?.language === 'go' ? [...goFilesOf(files, binary)].map(({ path }) => folderOf(path)) : []);
}

export function ownCodeOf(
  files: Files,
  image: Image,
  language: Language | undefined,
  evidence: SourceEvidence,
): OwnCode {
  const sources = SOURCES.get(language?.name ?? '');
  if (!sources) return NO_CODE;
  const { reaches, ships, isFed } = reachOf(files, image, sources.isBuilt);
  const isStarted = isStartedBy(image);
  const isCandidate = ({ file }: { file: string }) =>
    sources.languages.includes(languageOf(file) ?? '') &&
    (fileRole(file) === 'shipped' || isStarted(file)) &&
    reaches(file);
  const calls = evidence.calls.filter(isCandidate);
  const uses = (evidence.uses ?? []).filter(isCandidate);
  const goFolders = calls.length + uses.length > 0 ? goFoldersOf(files, image) : new Set<string>();
  // Where some JavaScript ships as it is, the rest serves the build. Where none does, a bundle holds it.
  const shipsUnbundled = sources === JAVASCRIPT && [...calls, ...uses].some(({ file }) => ships(file));

  function isOwn({ file }: { file: string }): boolean {
    if (goFolders.size > 0) return goFolders.has(folderOf(file));
    return !shipsUnbundled || languageOf(file) !== 'javascript' || ships(file);
  }

  const isOwnManifest = ({ file }: { file: string }) =>
    sources.manifest?.test(nameOf(file)) && ['shipped', 'tooling'].includes(fileRole(file)) && reaches(file);
  return {
    calls: calls.filter(isOwn),
    uses: uses.filter(isOwn),
    dependencies: (evidence.dependencies ?? []).filter(isOwnManifest),
    isExact: goFolders.size > 0 || (!sources.isBuilt && uses.every(({ file }) => ships(file))),
    isElsewhere: !isFed,
  };
}
