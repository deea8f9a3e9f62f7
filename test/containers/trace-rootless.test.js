import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { copyBusybox, privateEngine } from '../support/containers.js';
import { projectRoot, writeFiles } from '../support/repo.js';

const USER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : { uid: process.getuid(), gid: process.getgid() };

describe('a trace with rootless Podman', () => {
  it('sees what the container runs', () => {
    const home = mkdtempSync(path.join(tmpdir(), 'cg-pod-'));
    // Copies, because the checkout and Node may be in folders that are closed to other users.
    for (const name of ['dist', 'rules'])
      cpSync(path.join(projectRoot, name), path.join(home, name), { recursive: true });
    const cli = path.join(home, 'dist/cli.cjs');
    const node = path.join(home, 'node');
    cpSync(process.execPath, node);
    const cwd = path.join(home, 'shop');
    const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home, ...privateEngine(home) };
    const asUser = (program, ...args) => spawnSync(program, args, { ...USER, cwd, env, encoding: 'utf8' });
    writeFiles(cwd, { Dockerfile: 'FROM scratch\nCOPY sh /bin/\nEXPOSE 80\nCMD trap exit TERM; httpd -f & wait\n' });
    copyBusybox(path.join(cwd, 'sh'));
    execFileSync('chown', ['-R', `${USER.uid}:${USER.gid}`, home]);
    try {
      const { status, stderr } = asUser(node, cli, 'gather', '--runtime', '--only', 'runtime_trace');
      assert.equal(status, 0, stderr);
      const traced = JSON.parse(readFileSync(path.join(cwd, '.codegenie/context/raw/runtime_trace.json'), 'utf8'));
      assert.deepEqual(traced.binaries_executed, ['/bin/sh', 'httpd'], JSON.stringify(traced.scenarios[0]));
      assert.deepEqual([traced.engine, traced.exercised[0].result, traced.stopped_on_sigterm], ['podman', 404, true]);
      assert.equal(asUser('podman', 'ps', '--all', '--quiet').stdout, '');
    } finally {
      // This ends the process that holds the user's namespace open.
      asUser('podman', 'system', 'migrate');
      rmSync(home, { recursive: true, force: true });
    }
  });
});
