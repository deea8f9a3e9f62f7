// Kept free of the probes and their libraries: the command line loads it on its own to answer when nothing changed.
import path from 'node:path';
import type { Executable } from '../../contract/tools';
import { digestOf, digestOfValue } from '../platform/digest';
import { Git } from '../repository/git';
import { isSettled, statOf, utcDay, type StatFacts } from '../repository/observations';
import type { Workspace } from '../running/workspace';

/** Everything that a gather's result rests on. While it holds, another gather would give the same. */
export interface Stamp {
  root: string;
  day: string;
  git: { executable: Executable; answers: string } | null;
  /** Relative to the root, or absolute; joined by NUL. */
  locations: string;
  /** A digest of their sizes, times and inodes. */
  stats: string;
}

function digestOfStats(count: number, statAt: (index: number) => StatFacts | undefined): string {
  const numbers = new Float64Array(4 * count).fill(-1);
  for (let index = 0; index < count; index++) {
    const stats = statAt(index);
    if (stats) numbers.set([stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino], 4 * index);
  }
  return digestOf(new Uint8Array(numbers.buffer));
}

const answersOf = async (git: Git) => digestOfValue(...(await Promise.all([git.listFiles(), git.head()])));

/** Undefined when the result could differ although no file does. `written` are the gather's own files. */
export function takeStamp(
  { repository, toolbox }: Workspace,
  written: ReadonlyMap<string, StatFacts | undefined>,
): Stamp | undefined {
  const { root, today, git, gitAnswers, files, observations } = repository;
  const executable = git && toolbox.locate({ name: 'git' });
  const read = [...files.map((file) => [file.path, file.stats] as const), ...observations.seen];
  if (observations.isUnrepeatable || read.some(([, stats]) => stats && !isSettled(stats, observations.startedAt)))
    return undefined;
  const all = [...read, ...written];
  return {
    root,
    day: today,
    git: executable ? { executable, answers: gitAnswers } : null,
    locations: all.map(([location]) => location).join('\0'),
    stats: digestOfStats(all.length, (index) => all[index]?.[1]),
  };
}

/** Starts git, and no other program. */
export async function stampHolds({ root, day, git, locations, stats }: Stamp, signal?: AbortSignal): Promise<boolean> {
  if (day !== utcDay()) return false;
  const answers = git && answersOf(new Git(git.executable, root, signal));
  const all = locations.split('\0');
  const now = digestOfStats(all.length, (index) => {
    const location = all[index] ?? '';
    return statOf(path.isAbsolute(location) ? location : `${root}/${location}`);
  });
  return (await answers) === (git?.answers ?? null) && now === stats;
}
