import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { engineEnv, podman } from '../support/containers.js';
import {
  BUNDLE,
  busyboxRepo,
  containersLeft,
  isClear,
  outcomesOf,
  serviceRepo,
  systemLibraries,
  trace,
} from '../support/traced-service.js';
import { until } from '../support/wait.cjs';

describe("a trace with the docker client, and Podman's Docker API as its daemon", () => {
  const socket = engineEnv.DOCKER_HOST.replace('unix://', '');
  let service;
  before(async () => {
    // A client with buildx would otherwise pull a builder image.
    process.env.DOCKER_BUILDKIT = '0';
    service = spawn('podman', ['system', 'service', '--time=300', engineEnv.DOCKER_HOST], { stdio: 'ignore' });
    await until(() => existsSync(socket));
  });
  after(async () => {
    delete process.env.DOCKER_BUILDKIT;
    service.kill();
    await once(service, 'exit');
    rmSync(socket, { force: true });
  });

  it('sees the same', async () => {
    const lines = ['HEALTHCHECK CMD ["/app/service", "--check"]', 'ENTRYPOINT ["/app/service"]'];
    const { traced, entry } = await trace(
      serviceRepo(lines, { scenarios: { scenarios: { smoke_test: { requests: ['/report'] } } } }),
    );
    assert.deepEqual([entry.cause, entry.warnings, traced.engine], [null, [], 'docker']);
    assert.deepEqual(Object.values(outcomesOf(traced)), Array(5).fill('completed'));
    const { libc, libm } = systemLibraries();
    assert.deepEqual(
      [traced.shell_invocations, traced.shared_libs_loaded, traced.cert_paths_read],
      [1, [libc, libm], [BUNDLE]],
    );
    assert.deepEqual([traced.binaries_executed, traced.stopped_on_sigterm], [['/app/service', '/bin/sh'], true]);
    assert.equal(containersLeft(), '');
  });

  it('leaves no container with the daemon when Codegenie is killed', async () => {
    const { child, done } = busyboxRepo(['EXPOSE 8080', 'CMD sleep 600']).start([
      'gather',
      '--runtime',
      '--only',
      'runtime_trace',
    ]);
    await until(() => podman('ps', '--quiet') !== '');
    child.kill('SIGKILL');
    await done;
    await until(isClear);
  });
});
