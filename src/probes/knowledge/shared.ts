import path from 'node:path';
import { z } from 'zod';
import type { Draft, Sighting } from '../../contract/finding';
import type { RepoFile, Repository } from '../../contract/repository';
import type { IndexedText } from '../../contract/scanning';
import { placeFindings } from '../../engine/findings/place';
import { expandHome, isInside, toPosix, userFolder } from '../../engine/platform/locations';
import { resolveInside } from '../../engine/repository/file';
import { isInUserFolder, USER_FOLDER } from '../../engine/repository/outside';
import { walkFiles } from '../../engine/repository/walk';
import { compareText } from '../../formats/text';
import { YAML_MAX_BYTES } from '../../formats/text/yaml';

export const perFileErrors = z
  .array(z.string())
  .describe('Stable codes. Each has a finding or a warning with its cause.');

export const userConfigFile = ({ outside }: Repository): RepoFile[] =>
  [outside.inUserFolder('config.yaml', YAML_MAX_BYTES)].filter((file) => file !== undefined);

/** A link that leads out of the repository is no folder of it. */
export function folderExists({ root, observations }: Repository, folder: string): boolean {
  try {
    return observations.look(path.join(root, folder))?.isDirectory() === true && resolveInside(root, folder) !== '';
  } catch {
    return false;
  }
}

/** The listed files are sorted, so those of a folder stand together, from this index on. */
export function startOfFolder({ files }: Repository, folder: string): number {
  let low = 0;
  let high = files.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((files[middle]?.path ?? '') < `${folder}/`) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The files below a folder of the repository. Teams often keep these folders out of git, so being ignored does not count. */
export function filesBelow(repository: Repository, folder: string, wanted: RegExp, maxBytes?: number): RepoFile[] {
  const { root, files, observations, isExcluded } = repository;
  const onDisk = folderExists(repository, folder) ? walkFiles(root, `${folder}/`, isExcluded, [], observations) : [];
  // For --since, the list holds an earlier commit's files, which the disk may lack.
  const paths = new Set(onDisk);
  for (let at = startOfFolder(repository, folder); files[at]?.path.startsWith(`${folder}/`); at++)
    paths.add(files[at]?.path ?? '');
  return [...paths]
    .filter((relative) => wanted.test(relative.slice(folder.length + 1)))
    .sort(compareText)
    .flatMap((relative) => repository.open(relative, maxBytes) ?? []);
}

/** A place that the user's config names, and how output shows it. A relative one starts at the user's folder. */
export function userLocation({ root }: Repository, written: string): { location: string; shown: string } {
  const location = path.resolve(userFolder(), expandHome(written));
  const bases = [
    [userFolder(), USER_FOLDER],
    [root, '.'],
    [expandHome('~'), '~'],
  ] as const;
  const base = bases.find(([folder]) => folder !== path.dirname(folder) && isInside(folder, location));
  const shown = base ? path.join(base[1], path.relative(base[0], location)) : location;
  return { location, shown: toPosix(shown) };
}

/** The README, else the first file that is there to open. */
function frontPage({ files }: Repository): RepoFile | undefined {
  const atRoot = files.filter(({ kind, path }) => kind === 'text' && !/^\.|\//.test(path));
  return atRoot.find(({ path }) => /^readme\b/i.test(path)) ?? atRoot[0] ?? files[0];
}

/** Findings about a file's entries. The user's own files are not in the repository, so theirs go to its front page. */
export function placeOnEntries(
  probe: string,
  repository: Repository,
  source: IndexedText,
  drafts: Draft[],
): Sighting[] {
  const findings = placeFindings(probe, source, drafts);
  if (findings.length === 0 || !isInUserFolder(source.path)) return findings;
  const top = { line: 1, column: 1 };
  const path = frontPage(repository)?.path ?? '.';
  return findings.map((finding) => ({
    ...finding,
    message: `${finding.message} It is written in ${source.path}, line ${finding.range.start.line}.`,
    path,
    range: { start: top, end: top },
  }));
}
