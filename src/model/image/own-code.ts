// Which of the repository's source files and manifests are the code of an image.
import { sourceMatcher } from '../../formats/container/dockerfile/context-sources';
import { ignoreMatcher } from '../../formats/container/dockerfile/ignore';
import { mountsOf } from '../../formats/container/dockerfile/stages';
import { languageOf } from '../../formats/source/languages';
import { folderOf, joinPath, nameOf, pathBelow } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { Files } from '../files';
import type { SourceEvidence } from '../source/evidence';
import { contextSourcesOf, foldersUpFrom, PROJECT_FILES } from './context';
import { goFilesOf } from './go-packages';
import type { Image } from './image';
import type { Language } from './language';
import { fromTop } from './shipping/plan';
import { placesInImage } from './shipping/resolve';
import { stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import type { Artifact } from './stage/snapshot';

/** The kinds of source file and the manifests of each language, and whether what runs is built from them. */
const SOURCES: Record<string, { languages: string[]; manifest: RegExp; isBuilt: boolean }> = {
  node: { languages: ['javascript', 'typescript', 'tsx'], manifest: /^package\.json$/, isBuilt: true },
  python: {
    languages: ['python'],
    manifest: /^(.*requirements.*\.txt|pyproject\.toml|Pipfile|\w+\.txt)$/,
    isBuilt: false,
  },
  go: { languages: ['go'], manifest: /^go\.mod$/, isBuilt: true },
  java: { languages: ['java', 'kotlin', 'scala'], manifest: /^(pom\.xml|build\.gradle(\.kts)?)$/, isBuilt: true },
  dotnet: { languages: ['csharp'], manifest: /\.csproj$/, isBuilt: true },
  ruby: { languages: ['ruby'], manifest: /^Gemfile$/, isBuilt: false },
  php: { languages: ['php'], manifest: /^composer\.json$/, isBuilt: false },
  rust: { languages: ['rust'], manifest: /^Cargo\.toml$/, isBuilt: true },
  elixir: { languages: ['elixir'], manifest: /^mix\.exs$/, isBuilt: true },
  c: { languages: ['c', 'cpp'], manifest: /^$/, isBuilt: true },
};
const SAME_AS: Record<string, string> = { bun: 'node', deno: 'node' };

const sourcesOf = (language: string) =>
  Object.hasOwn(SOURCES, SAME_AS[language] ?? language) ? SOURCES[SAME_AS[language] ?? language] : undefined;

export const hasReader = (language: string): boolean => sourcesOf(language) !== undefined;

export interface OwnCode extends Required<{ [Key in keyof SourceEvidence]: NonNullable<SourceEvidence[Key]> }> {
  /** The evidence is of code that the image surely runs, not only of code that its build is handed. */
  isExact: boolean;
  /** None of the repository's source reaches it, as when it only installs a published program. */
  isElsewhere: boolean;
}

/** The binary that the image's command starts, if its Dockerfile compiles it. */
export function mainBinaryOf({ runs: [run] }: Image): Artifact | undefined {
  const built = run.start?.walk.invocations.flatMap(({ found }) => (found.kind === 'artifact' ? found.artifact : []));
  return built?.findLast(({ kind }) => kind === 'binary');
}

const mountedSourcesOf = (target: BuiltStage) =>
  stagesDrawnOn(target)
    .flatMap(({ stage }) => stage.body.flatMap(mountsOf))
    .flatMap(({ type, from, source }) => (type === 'bind' && from === undefined ? fromTop(source) : []));

/** Tells the files that reach the image or its build. What is built on the host comes from the project around it. */
function reachOf(files: Files, { builds: [build], stage }: Image, isBuilt: boolean) {
  const sources = [...contextSourcesOf(stage), ...mountedSourcesOf(stage)];
  const { takes } = sourceMatcher(sources);
  const isIgnored = ignoreMatcher(build.ignore_patterns);
  const placesOf = placesInImage(build);
  const takesBuilt = sources.some(
    (source) =>
      /\.[jw]ar$|^(target|build|dist|bin|out|publish)(\/|$)/.test(source) ||
      files.kindOf(joinPath(build.context, source)) === 'absent',
  );
  const project = foldersUpFrom(build.context).find((folder) =>
    PROJECT_FILES.some((name) => files.kindOf(joinPath(folder, name)) === 'file'),
  );
  const isPrebuilt = isBuilt && takesBuilt && project !== undefined && !PROJECT_FILES.some(takes);
  const reaches = (path: string) => {
    if (isPrebuilt) return pathBelow(project, path) !== undefined;
    const inContext = pathBelow(build.context, path);
    if (inContext === undefined || isIgnored(inContext)) return false;
    return takes(inContext);
  };
  const ships = (path: string) => placesOf(path).some(({ removedLine }) => removedLine === null);
  return {
    reaches,
    ships,
    isFed: isPrebuilt || sources.some((source) => isCodeSource(files, build.context, source)),
  };
}

function isCodeSource(files: Files, context: string, source: string): boolean {
  const language = languageOf(source);
  if (language !== undefined) return !['bash', 'yaml', 'json', 'html', 'css'].includes(language);
  return /[*?]$/.test(source) || files.kindOf(joinPath(context, source)) === 'folder';
}

export function ownCodeOf(
  files: Files,
  image: Image,
  language: Language | undefined,
  evidence: SourceEvidence,
): OwnCode {
  const kinds = language && sourcesOf(language.name);
  if (!kinds) return { calls: [], uses: [], dependencies: [], isExact: false, isElsewhere: false };
  const { reaches, ships, isFed } = reachOf(files, image, kinds.isBuilt);
  const binary = mainBinaryOf(image);
  const isCandidate = (path: string) =>
    kinds.languages.includes(languageOf(path) ?? '') && fileRole(path) === 'shipped' && reaches(path);
  const calls = evidence.calls.filter(({ file }) => isCandidate(file));
  const uses = (evidence.uses ?? []).filter(({ file }) => isCandidate(file));
  const goFiles = binary?.language === 'go' && calls.length + uses.length > 0 ? [...goFilesOf(files, binary)] : [];
  const goFolders = new Set(goFiles.map(({ path }) => folderOf(path)));
  // Plain JavaScript that a build is handed and does not pass on is a build script, unless nothing is passed on as it is.
  const isBundled = language.name === 'node' && ![...calls, ...uses].some(({ file }) => ships(file));
  const isOwn = ({ file }: { file: string }) => {
    if (goFolders.size > 0) return goFolders.has(folderOf(file));
    if (language.name === 'node') return ships(file) || isBundled || languageOf(file) !== 'javascript';
    return true;
  };
  const isManifest = (path: string) =>
    kinds.manifest.test(nameOf(path)) && fileRole(path) !== 'test' && fileRole(path) !== 'example' && reaches(path);
  return {
    calls: calls.filter(isOwn),
    uses: uses.filter(isOwn),
    dependencies: (evidence.dependencies ?? []).filter(({ file }) => isManifest(file)),
    isExact: goFolders.size > 0 || (!kinds.isBuilt && uses.every(({ file }) => ships(file))),
    isElsewhere: !isFed,
  };
}
