import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { RunRecord } from '../contract/envelope';
import { markUsed, readCacheFile, writeCacheFile } from '../engine/cache/files';
import { stampHolds, type Stamp } from '../engine/freshness/stamp';
import { BUILD } from '../engine/platform/build';
import { digestOfValue } from '../engine/platform/digest';
import { cacheFolder } from '../engine/platform/locations';
import type { Redacted } from '../engine/redaction';
import { replaceFiles } from '../engine/store/atomic';
import { CONTEXT_FOLDER, makeFolderInside, RUN_FILE } from '../engine/store/folder';
import { toJson } from '../engine/store/serialise';
import { paint, printLines } from './terminal';

/** What one `gather` command line printed and returned. */
export interface Answer {
  stamp: Stamp;
  /** The directory as it was given. */
  directory: string;
  lines: string[];
  isText: boolean;
  exitCode: number;
  probes: RunRecord['probes'];
}

const answerFile = () => path.join(cacheFolder(), `${digestOfValue(BUILD, process.cwd(), process.argv.slice(2))}.json`);

/** Shells change these by themselves. */
const PASSING_VARIABLE = /^(_|SHLVL|OLDPWD|PWD)$/;

/** All that shapes an answer and is no file: the environment, and whether it was printed in colour. */
const surroundings = () =>
  digestOfValue(
    answerFile(),
    Object.entries(process.env)
      .filter(([name]) => !PASSING_VARIABLE.test(name))
      .sort(),
    paint('dim', ''),
  );

export const closingLines = (seconds: number, isStored: boolean, isCached: boolean): string[] => [
  '',
  paint(
    'dim',
    `${isStored ? `Wrote ${CONTEXT_FOLDER}/ in` : 'Nothing was written. It took'} ${seconds.toFixed(1)} s${isCached ? ', from the cache' : ''}.`,
  ),
];

export function rememberAnswer(answer: Redacted<Answer>): void {
  try {
    writeCacheFile(answerFile(), { ...answer, surroundings: surroundings() });
  } catch {
    // The next gather is an ordinary one.
  }
}

/** Gives the last answer to this very command line again, if nothing that it rests on has changed. */
export async function replayGather(): Promise<boolean> {
  if (process.argv[2] !== 'gather') return false;
  const started = new Date();
  try {
    const answer = readCacheFile(answerFile()) as (Answer & { surroundings: string }) | undefined;
    if (answer?.surroundings !== surroundings() || realpathSync.native(answer.directory) !== answer.stamp.root)
      return false;
    if (!(await stampHolds(answer.stamp))) return false;
    const duration_ms = Date.now() - started.getTime();
    const probes = Object.entries(answer.probes).map(
      ([name, run]) =>
        [name, { ...run, duration_ms: 0, files_scanned: 0, cache: run.cache === 'none' ? 'none' : 'hit' }] as const,
    );
    const run: RunRecord = { started_at: started.toISOString(), duration_ms, probes: Object.fromEntries(probes) };
    replaceFiles([[path.join(makeFolderInside(answer.stamp.root, CONTEXT_FOLDER), RUN_FILE), toJson(run)]]);
    markUsed(answerFile());
    printLines([...answer.lines, ...(answer.isText ? closingLines(duration_ms / 1000, true, true) : [])]);
    process.exitCode = answer.exitCode;
    return true;
  } catch {
    // An ordinary gather meets the same trouble, and explains it.
    return false;
  }
}
