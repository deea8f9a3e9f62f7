import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';

/** The first truthy result of `check`. The test's own timeout bounds the wait. */
export async function until(check) {
  for (;;) {
    const result = await check();
    if (result) return result;
    await setTimeout(20);
  }
}

/** A zombie has ended; it only waits for a parent to collect it. */
export function hasEnded(pid) {
  try {
    return execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' })
      .trim()
      .startsWith('Z');
  } catch (error) {
    if (error.status !== 1) throw error;
    return true;
  }
}
