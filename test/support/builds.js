import { readBuildCalls, resolveBuilds } from '../../src/model/build';

/** The builds of a repository that holds these files and Dockerfiles, with the calls stored and read back. */
export function buildsOf(files, dockerfiles = ['Dockerfile'], folders = []) {
  const paths = [...Object.keys(files), ...dockerfiles, ...folders.map((folder) => `${folder}/`)];
  const calls = Object.entries(files).flatMap(([path, text]) => readBuildCalls(path, text));
  const hasFolder = (folder) => paths.some((path) => path.startsWith(`${folder}/`));
  return resolveBuilds(JSON.parse(JSON.stringify(calls)), { dockerfiles, hasFolder });
}

/** A build as `Dockerfile#target in context`, with `?` for what is not known. */
export function brief({ dockerfile, target, hasUnknownTarget, context }) {
  const stage = hasUnknownTarget ? '?' : target;
  return `${dockerfile}${stage ? `#${stage}` : ''} in ${context ?? '?'}`;
}

export const briefsOf = (...repository) => buildsOf(...repository).map(brief);
