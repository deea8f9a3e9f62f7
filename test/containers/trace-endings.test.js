import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { podman } from '../support/containers.js';
import { busyboxRepo, containersLeft, isClear, trace } from '../support/traced-service.js';
import { hasEnded, until } from '../support/wait.cjs';

const TRACE = ['gather', '--runtime', '--only', 'runtime_trace'];
const NEVER_LISTENS = ['EXPOSE 8080', 'CMD ["/bin/sh", "-c", "sleep 600"]'];

const isRunning = () => podman('ps', '--quiet') !== '';

function processesWith(word) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return Number(pid) && readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(word) && !hasEnded(Number(pid));
    } catch {
      return false;
    }
  });
}

describe('a trace that is cut short', () => {
  it('removes its container before the interrupted command exits', async () => {
    const repo = busyboxRepo(NEVER_LISTENS);
    const { child, done } = repo.start(TRACE);
    await until(isRunning);
    child.kill('SIGINT');
    assert.equal((await done).code, 130);
    assert.deepEqual([containersLeft(), existsSync(repo.path('.codegenie/context'))], ['', false]);
  });

  it('leaves no container when Codegenie is killed', async () => {
    const { child, done } = busyboxRepo(NEVER_LISTENS).start(TRACE);
    await until(isRunning);
    child.kill('SIGKILL');
    await done;
    await until(isClear);
  });

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`leaves no build container or RUN step after ${signal} during the build`, async () => {
      const seconds = `600.${process.pid}`;
      const { child, done } = busyboxRepo([`RUN ["/bin/sh", "-c", "sleep ${seconds}"]`]).start(TRACE);
      await until(() => processesWith(seconds).length > 0);
      assert.ok(!isClear());
      child.kill(signal);
      await done;
      await until(() => isClear() && processesWith(seconds).length === 0);
    });
  }

  it('clears up after one whose keeper died with it', async () => {
    const repo = busyboxRepo(NEVER_LISTENS);
    const { child, done } = repo.start(TRACE);
    await until(isRunning);
    const keepers = processesWith(`--volumes\0codegenie-trace-${child.pid}-`);
    assert.equal(keepers.length, 1);
    for (const pid of [...keepers, child.pid]) process.kill(Number(pid), 'SIGKILL');
    await done;
    assert.ok(isRunning());
    await trace(repo.write({ '.codegenie/scenarios.yaml': 'args: [/bin/sh, -c, "true"]\n' }));
    assert.equal(containersLeft(), '');
  });
});
