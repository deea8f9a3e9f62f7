const { existsSync, readFileSync } = require('node:fs');
const { setTimeout } = require('node:timers/promises');

/** The test's own timeout bounds the wait. */
exports.until = async (check) => {
  while (!(await check())) await setTimeout(20);
};

/** A zombie has ended; it only waits for a parent to collect it. */
exports.hasEnded = (pid) => {
  try {
    process.kill(pid, 0);
    return existsSync('/proc') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
};
