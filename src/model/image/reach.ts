// Which of the repository's files reach an image or its build.
import { sourceMatcher } from '../../formats/container/dockerfile/context-sources';
import { ignoreMatcher } from '../../formats/container/dockerfile/ignore';
import { mountsOf } from '../../formats/container/dockerfile/stages';
import { languageOf } from '../../formats/source/languages';
import { foldersUpFrom, joinPath, pathBelow } from '../../formats/text/slash-path';
import type { Files } from '../files';
import { contextSourcesOf, holdsProject, PROJECT_FILES } from './context';
import type { Image } from './image';
import { fromTop } from './shipping/plan';
import { placesInImage } from './shipping/resolve';
import { stagesDrawnOn, type BuiltStage } from './stage/evaluate';

const BUILD_OUTPUT = /\.[jw]ar$|^(target|build|dist|bin|out|publish)(\/|$)/;
const NOT_CODE = ['bash', 'yaml', 'json', 'html', 'css'];

export interface Reach {
  /** The build is handed it, or is handed what is made of it on the host. */
  reaches: (path: string) => boolean;
  /** It is in the image as it is. */
  ships: (path: string) => boolean;
  /** Any code of the repository reaches it. */
  isFed: boolean;
}

const mountedSourcesOf = (target: BuiltStage) =>
  stagesDrawnOn(target)
    .flatMap(({ stage }) => stage.body.flatMap(mountsOf))
    .flatMap(({ type, from, source }) => (type === 'bind' && from === undefined ? fromTop(source) : []));

function mayHoldCode(files: Files, context: string, source: string): boolean {
  const language = languageOf(source);
  if (language !== undefined) return !NOT_CODE.includes(language);
  return /[*?]$/.test(source) || files.kindOf(joinPath(context, source)) === 'folder';
}

/** The project that is built on the host, when the Dockerfile takes only the result. */
function prebuiltProject(files: Files, context: string, sources: string[]): string | undefined {
  if (PROJECT_FILES.some(sourceMatcher(sources).takes)) return undefined;
  const isOutput = (source: string) =>
    BUILD_OUTPUT.test(source) || files.kindOf(joinPath(context, source)) === 'absent';
  return sources.some(isOutput) ? foldersUpFrom(context).find((folder) => holdsProject(files, folder)) : undefined;
}

export function reachOf(files: Files, { builds: [build], stage }: Image, isBuiltLanguage: boolean): Reach {
  const { context } = build;
  const sources = [...contextSourcesOf(stage), ...mountedSourcesOf(stage)];
  const { takes } = sourceMatcher(sources);
  const isIgnored = ignoreMatcher(build.ignore_patterns);
  const placesOf = placesInImage(build);
  const project = isBuiltLanguage ? prebuiltProject(files, context, sources) : undefined;
  return {
    reaches(path) {
      if (project !== undefined) return pathBelow(project, path) !== undefined;
      const inContext = pathBelow(context, path);
      return inContext !== undefined && takes(inContext) && !isIgnored(inContext);
    },
    ships: (path) => placesOf(path).some(({ removedLine }) => removedLine === null),
    isFed: project !== undefined || sources.some((source) => mayHoldCode(files, context, source)),
  };
}
