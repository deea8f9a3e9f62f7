import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { copyBusybox, privateEngine } from '../support/containers.js';
import { projectRoot, writeFiles } from '../support/repo.js';

const NOBODY = { uid: 65534, gid: 65534 };

describe('a trace with rootless Podman', () => {
  it('sees what the container runs', function () {
    const cli = path.join(projectRoot, 'dist/cli.cjs');
    // For any user but root, every other test is rootless too.
    if (process.getuid() !== 0 || spawnSync(process.execPath, [cli, '--version'], { ...NOBODY, cwd: '/' }).status !== 0)
      this.skip();
    const home = mkdtempSync(path.join(tmpdir(), 'cg-pod-'));
    const cwd = path.join(home, 'shop');
    const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home, ...privateEngine(home) };
    const asNobody = (program, ...args) => spawnSync(program, args, { ...NOBODY, cwd, env, encoding: 'utf8' });
    writeFiles(cwd, { Dockerfile: 'FROM scratch\nCOPY sh /bin/\nEXPOSE 80\nCMD trap exit TERM; httpd -f & wait\n' });
    copyBusybox(path.join(cwd, 'sh'));
    execFileSync('chown', ['-R', `${NOBODY.uid}:${NOBODY.gid}`, home]);
    try {
      const { status, stderr } = asNobody(process.execPath, cli, 'gather', '--runtime', '--only', 'runtime_trace');
      assert.equal(status, 0, stderr);
      const traced = JSON.parse(readFileSync(path.join(cwd, '.codegenie/context/raw/runtime_trace.json'), 'utf8'));
      assert.deepEqual(traced.binaries_executed, ['/bin/sh', 'httpd'], JSON.stringify(traced.scenarios[0]));
      assert.deepEqual([traced.engine, traced.exercised[0].result, traced.stopped_on_sigterm], ['podman', 404, true]);
      assert.equal(asNobody('podman', 'ps', '--all', '--quiet').stdout, '');
    } finally {
      // This ends the process that holds the user's namespace open.
      asNobody('podman', 'system', 'migrate');
      rmSync(home, { recursive: true, force: true });
    }
  });
});
