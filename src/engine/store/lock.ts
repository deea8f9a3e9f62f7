import { lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { errorCode } from '../../contract/errors';
import { isRunning } from './atomic';

/** The lock is held only while files are written, so an older one has lost its owner. */
const ABANDONED_AFTER_MS = 10_000;

function isAbandoned(lock: string): boolean {
  try {
    const stats = lstatSync(lock);
    if (!stats.isFile() || Math.abs(Date.now() - stats.mtimeMs) > ABANDONED_AFTER_MS) return true;
    const owner = Number(readFileSync(lock, 'utf8'));
    return owner > 0 && !isRunning(owner);
  } catch {
    return false;
  }
}

/** Keeps two gathers from mixing their files. */
export async function withLock(lock: string, work: () => void): Promise<void> {
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      if (isAbandoned(lock)) rmSync(lock, { force: true, recursive: true });
      else await setTimeout(20);
    }
  }
  try {
    work();
  } finally {
    rmSync(lock, { force: true });
  }
}
