import type { RepoFile, Repository } from '../../../contract/repository';
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import { hasWildcard } from '../../../formats/text/wildcards';
import { fileRole } from '../../../model/file-role';
import type { StageRules } from './slice';

/** For a Dockerfile or a Compose file, whose name often ends in its purpose. */
export const isForTests = (path: string): boolean => fileRole(path) === 'test' || /[._-](tests?|e2e)$/i.test(path);

function exists(repository: Repository, path: string): boolean {
  const { files } = repository;
  const inside = `${path}/`;
  let [low, high] = [0, files.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((files[middle]?.path ?? '') < inside) low = middle + 1;
    else high = middle;
  }
  return repository.get(path) !== undefined || files[low]?.path.startsWith(inside) === true;
}

/**
 * The context of a Dockerfile that no Compose file builds: its own folder. But when that holds nothing that it copies
 * by name, a build there would fail, and it is the nearest folder above that holds the most.
 */
export function presumedContext(repository: Repository, dockerfile: string, stages: readonly StageRules[]): string {
  const named = stages
    .flatMap(({ steps }) =>
      steps.flatMap((step) => (step.kind === 'copy' && step.from_stage === null ? step.sources : [])),
    )
    .filter((source) => source !== '.' && !hasWildcard(source));
  const rate = (folder: string) => ({
    folder,
    found: named.filter((source) => exists(repository, joinPath(folder, source))).length,
  });
  let best = rate(folderOf(dockerfile));
  if (best.found > 0) return best.folder;
  for (let { folder } = best; folder !== '.';) {
    const above = rate((folder = folderOf(folder)));
    if (above.found > best.found) best = above;
  }
  return best.folder;
}

/** Every ignore file. One in or above a Dockerfile's folder counts even when git ignores it, as it does for the builder. */
export function listIgnoreFiles(repository: Repository): RepoFile[] {
  const wanted = new Set<string>();
  for (const { path } of repository.files.filter((file) => /(docker|container)(file[^/]*|ignore)$/i.test(file.path))) {
    if (path.endsWith('ignore')) wanted.add(path);
    else for (let folder = path; folder !== '.';) wanted.add(joinPath((folder = folderOf(folder)), '.dockerignore'));
  }
  return [...wanted].flatMap((path) => repository.get(path) ?? repository.open(path) ?? []);
}

/** Docker reads only .dockerignore; Podman prefers .containerignore. The Dockerfile's name tells which is meant. */
export function ignoreFileOf(
  dockerfile: string,
  context: string,
  files: ReadonlyMap<string, RepoFile>,
): RepoFile | undefined {
  const endings = ['.dockerignore', '.containerignore'];
  if (/containerfile/i.test(nameOf(dockerfile))) endings.reverse();
  const candidates = [
    ...endings.map((ending) => dockerfile + ending),
    ...endings.map((name) => joinPath(context, name)),
  ];
  return candidates.map((candidate) => files.get(candidate)).find(Boolean);
}
