// Finds the Dockerfile and the context that a build's paths mean.
import { isKnown, isWhollyUnknown, pathFrom, START, TOP, UNKNOWN } from '../../formats/deployment/builds/written';
import { cleanPath, folderOf, nameOf, pathBelow } from '../../formats/text/slash-path';
import { escapeWildcards, Wildcard } from '../../formats/text/wildcards';
import type { BuildCommand } from './calls';

export interface RepositoryFiles {
  dockerfiles: readonly string[];
  hasFolder(path: string): boolean;
}

export interface Location {
  dockerfile: string;
  context: string | null;
  /** The Dockerfile is one of those that fit a path with an unknown part. */
  isByPattern: boolean;
}

const ADDRESS = /^([a-z][\w+.-]*:|git@|github\.com\/)/i;
const PLAIN_NAME = /^(docker|container)file$/i;
const TOOL_FOLDER = /^(\..+|bin|scripts?|hack|hooks|tools|ci|make|mk|build|docker|deploy|dev|utils?|tests?|e2e)$/;
const ANYWHERE = `${UNKNOWN}/`;

/** A path from the top of the repository. It starts with `ANYWHERE` when its start is not known. */
function inRepository(written: string, start: string, checkout = '.'): string | undefined {
  // A shell fills in a `*` too.
  const path = written.replaceAll('*', UNKNOWN).replace(START, `${TOP}/${start}`);
  const names = path.split('/');
  const lastUp = names.lastIndexOf('..');
  const firstUnknown = names.findIndex((name) => name.includes(UNKNOWN));
  if (isWhollyUnknown(names[0] ?? '') || (firstUnknown !== -1 && firstUnknown < lastUp))
    return ANYWHERE + cleanPath(`./${names.slice(Math.max(lastUp, 0) + 1).join('/')}`);
  if (!path.startsWith(TOP)) return undefined;
  const fromTop = cleanPath(`.${path.slice(TOP.length)}`);
  if (fromTop.split('/', 1)[0] === '..') return undefined;
  return fromTop === cleanPath(checkout) ? '.' : pathBelow(cleanPath(checkout), fromTop);
}

/** `$DIR/Dockerfile` could be any of them. `docker/$NAME/Dockerfile` and `Dockerfile.$NAME` say which. */
function fitting(pattern: string, dockerfiles: readonly string[]): string[] {
  const isAnywhere = pattern.startsWith(ANYWHERE);
  const rest = isAnywhere ? pattern.slice(ANYWHERE.length) : pattern;
  const names = rest.split('/').filter((name) => !isWhollyUnknown(name));
  if (
    isWhollyUnknown(nameOf(rest)) ||
    names.every((name) => PLAIN_NAME.test(name.replaceAll(UNKNOWN, '')) && (isAnywhere || isKnown(name)))
  )
    return [];
  const glob = escapeWildcards(rest).replace(/\uE000+/g, '*');
  const wildcard = new Wildcard(isAnywhere ? `**/${glob}` : glob, { setNegators: null, globstar: 'folders' });
  const matches = dockerfiles.filter((path) => wildcard.matches(path));
  return isAnywhere && matches.length > 1 ? [] : matches;
}

/** Where the builder looks for the Dockerfile, in order. */
function filesOf({ folder, context, file, fileFrom }: BuildCommand): string[] {
  const contextPath = pathFrom(folder, context);
  const defaults = fileFrom === 'either' ? ['Containerfile', 'Dockerfile'] : ['Dockerfile', 'dockerfile'];
  if (file === '') return defaults.map((name) => `${contextPath}/${name}`);
  const folders = { folder: [folder], context: [contextPath], either: [folder, contextPath] };
  return folders[fileFrom].map((each) => pathFrom(each, file));
}

function locateFrom(start: string, build: BuildCommand, files: RepositoryFiles): Location[] {
  const checkout = build.checkout || '.';
  const context = inRepository(pathFrom(build.folder, build.context), start, checkout);
  const isFolder = context !== undefined && isKnown(context) && (context === '.' || files.hasFolder(context));
  for (const written of filesOf(build)) {
    const path = inRepository(written, start, checkout);
    if (path === undefined) continue;
    const isByPattern = !isKnown(path);
    const found = isByPattern ? fitting(path, files.dockerfiles) : files.dockerfiles.filter((each) => each === path);
    const isBeside = isByPattern && !path.startsWith(ANYWHERE) && context === folderOf(path);
    if (found.length > 0)
      return found.map((dockerfile) => {
        const beside = isBeside ? folderOf(dockerfile) : null;
        return { dockerfile, context: isFolder ? context : beside, isByPattern };
      });
  }
  return [];
}

/** The folders that a script may be started in, the likeliest first: its own, then those above it. */
function startsOf(build: BuildCommand): string[] {
  const [file = ''] = filesOf(build);
  if (![file, pathFrom(build.folder, build.context)].some((path) => path.startsWith(START))) return ['.'];
  // A far-off Dockerfile is not meant just because it has the usual name.
  const isBare = file.startsWith(START) && PLAIN_NAME.test(cleanPath(`.${file.slice(START.length)}`));
  const starts = [folderOf(build.source)];
  for (let below = folderOf(build.source); below !== '.' && !/^(\/|\.\.)/.test(below); below = folderOf(below))
    if (!isBare || TOOL_FOLDER.test(nameOf(below))) starts.push(folderOf(below));
  return starts;
}

export function locate(build: BuildCommand, files: RepositoryFiles): Location[] {
  if (ADDRESS.test(build.context) || !isKnown(build.checkout ?? '')) return [];
  const [likeliest = [], ...others] = startsOf(build)
    .map((start) => locateFrom(start, build, files))
    .filter((locations) => locations.length > 0);
  // A start from which the context does not exist is no rival.
  const rivals = others.flat().filter(({ context }) => context !== null);
  return likeliest.map((location) => {
    const own = rivals.filter(({ dockerfile }) => dockerfile === location.dockerfile);
    const contexts = new Set([location, ...own].flatMap(({ context }) => context ?? []));
    const [only = null] = contexts;
    return { ...location, context: contexts.size === 1 ? only : null };
  });
}
