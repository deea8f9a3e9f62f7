// Which folder a Dockerfile is built from, and what its ignore file keeps out.
import { folderOf, foldersUpFrom, joinPath, nameOf } from '../../formats/text/slash-path';
import { hasWildcard } from '../../formats/text/wildcards';
import type { Files } from '../files';
import { isGitIgnored } from '../git-ignored';
import type { ImageBuild } from './shipping/rules';
import { stagesDrawnOn, type BuiltStage } from './stage/evaluate';

export const PROJECT_FILES = [
  'package.json',
  'pyproject.toml',
  'requirements.txt',
  'setup.py',
  'go.mod',
  'Cargo.toml',
  'pom.xml',
  'build.gradle',
  'build.gradle.kts',
  'Gemfile',
  'composer.json',
  'mix.exs',
];

/** Such a folder holds Dockerfiles, and the project that they copy lies above it. */
const DOCKER_FOLDER = /(^|\/)\.?(docker(files?)?|containers?|build|deploy(ments?)?|packaging|ops|infra)(\/|$)/i;

export const holdsProject = (files: Files, folder: string): boolean =>
  PROJECT_FILES.some((name) => files.kindOf(joinPath(folder, name)) === 'file');

export interface Context {
  context: string;
  context_basis: NonNullable<ImageBuild['context_basis']>;
}

/** The patterns that the stages of an image copy from the context. */
export const contextSourcesOf = (target: BuiltStage): string[] =>
  stagesDrawnOn(target)
    .flatMap(({ steps }) => steps.flatMap(({ changes }) => changes))
    .flatMap((change) => (change.kind === 'copy' && change.origin.kind === 'context' ? change.sources : []))
    .map((source) => joinPath(source));

export function holdsSource(files: Files, folder: string, source: string): boolean {
  const path = joinPath(folder, source);
  return hasWildcard(source) ? files.hasMatch(path) : files.kindOf(path) !== 'absent';
}

function presumedFor(files: Files, own: string, takesAll: boolean): string {
  if (!takesAll || !DOCKER_FOLDER.test(own)) return own;
  return foldersUpFrom(own).find((folder) => holdsProject(files, folder)) ?? own;
}

/**
 * The nearest folder, from the Dockerfile's own upwards, that holds the most of what it copies. A script's word on it
 * counts unless another folder fits better, since the folder that a script runs in is itself inferred.
 */
export function findContext(files: Files, target: BuiltStage, said: string | null): Context {
  const sources = contextSourcesOf(target);
  const named = [...new Set(sources)].filter((source) => source !== '.' && source !== '*');
  const own = folderOf(target.path);
  const rated = [...(said === null ? [] : [said]), ...foldersUpFrom(own)].map((folder) => ({
    folder,
    found: named.filter((source) => holdsSource(files, folder, source)).length,
  }));
  const best = rated.reduce((a, b) => (b.found > a.found ? b : a));
  if (best.folder === said) return { context: said, context_basis: 'declared' };
  if (best.found > 0) return { context: best.folder, context_basis: 'copied_files' };
  const context = presumedFor(files, own, sources.includes('.'));
  const isMadeByBuild = (source: string) => hasWildcard(source) || isGitIgnored(files, joinPath(context, source));
  return { context, context_basis: named.every(isMadeByBuild) ? 'presumed' : 'unresolved' };
}

/** Docker reads only .dockerignore; Podman prefers .containerignore. The Dockerfile's name tells which is meant. */
export function ignoreFileOf(files: Files, dockerfile: string, context: string): string | undefined {
  const endings = ['.dockerignore', '.containerignore'];
  if (/containerfile/i.test(nameOf(dockerfile))) endings.reverse();
  const candidates = [
    ...endings.map((ending) => dockerfile + ending),
    ...endings.map((name) => joinPath(context, name)),
  ];
  return candidates.find((candidate) => files.kindOf(candidate) === 'file');
}
