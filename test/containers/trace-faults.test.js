import assert from 'node:assert/strict';
import { chmodSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { engineEnv } from '../support/containers.js';
import { Repo, scratchFolder } from '../support/repo.js';
import { busyboxRepo, containersLeft, outcomesOf, trace } from '../support/traced-service.js';

const STARTS = 'CMD ["/bin/sh", "-c", "true"]';

/** Every scenario has the typed reason, the user is told the cause and the remedy, and the other probes ran. */
function assertStopped({ entry, traced, probes, slice }, state, reason, cause, remedy) {
  assert.deepEqual([entry.state, Object.values(outcomesOf(traced))], [state, Array(5).fill(reason)], entry.cause);
  assert.match(entry.cause, cause);
  assert.match(entry.remedy, remedy);
  assert.deepEqual([probes.dockerfile.state, probes.entrypoint.state], ['ran', 'ran']);
  assert.equal(slice('shell_usage').dynamic_shell_invocation_count, null);
  assert.equal(slice('certificate').certificate_source, 'unknown');
}

describe('a trace that cannot be made', () => {
  afterEach(() => assert.equal(containersLeft(), ''));

  it('has no Dockerfile, or not the one that scenarios.yaml names', async () => {
    assertStopped(
      await trace(new Repo({ 'a.js': '' })),
      'skipped',
      'no_dockerfile',
      /no Dockerfile/,
      /Add a Dockerfile/,
    );
    const misnamed = busyboxRepo([STARTS], { scenarios: { dockerfile: 'api/Dockerfile' } });
    assertStopped(await trace(misnamed), 'skipped', 'no_dockerfile', /names api\/Dockerfile/, /one of Dockerfile/);
  });

  it('has no engine, or none that answers', async () => {
    const repo = busyboxRepo([STARTS]);
    const absent = await trace(repo, { toolPaths: { docker: '/absent/docker', podman: '/absent/podman' } });
    assertStopped(absent, 'skipped', 'image_build_unavailable', /docker.* and podman/, /docker/);
    repo.writeHome({ 'config.yaml': 'container_engine: docker\n' });
    assertStopped(
      await trace(repo),
      'skipped',
      'image_build_unavailable',
      /docker is not usable: .*connect/i,
      /Start docker/,
    );
  });

  it('has no strace, or one that cannot be copied into a container', async () => {
    const repo = busyboxRepo([STARTS]);
    const wrapper = path.join(scratchFolder(), 'strace');
    assertStopped(
      await trace(repo, { toolPaths: { strace: wrapper } }),
      'skipped',
      'strace_unavailable',
      /strace/,
      /strace/,
    );
    writeFileSync(wrapper, '#!/bin/sh\necho 6.1\n', { mode: 0o755 });
    assertStopped(
      await trace(repo, { toolPaths: { strace: wrapper } }),
      'skipped',
      'strace_unavailable',
      /is a script/,
      /Install strace/,
    );
  });

  it('has an engine that forbids ptrace', async () => {
    const [profile, settings] = ['seccomp.json', 'containers.conf'].map((name) => path.join(scratchFolder(), name));
    writeFileSync(
      profile,
      JSON.stringify({ defaultAction: 'SCMP_ACT_ALLOW', syscalls: [{ names: ['ptrace'], action: 'SCMP_ACT_ERRNO' }] }),
    );
    writeFileSync(
      settings,
      readFileSync(engineEnv.CONTAINERS_CONF, 'utf8').replace('[containers]', `$&\nseccomp_profile = "${profile}"`),
    );
    process.env.CONTAINERS_CONF = settings;
    try {
      assertStopped(
        await trace(busyboxRepo([STARTS])),
        'skipped',
        'strace_unavailable',
        /ptrace.*not permitted/i,
        /seccomp/,
      );
    } finally {
      Object.assign(process.env, engineEnv);
    }
  });

  it('has a build that fails', async () => {
    const repo = busyboxRepo(['COPY absent.txt /', STARTS]);
    const gathered = await trace(repo);
    assertStopped(
      gathered,
      'failed',
      'docker_build_failed',
      /^Dockerfile did not build: .*absent\.txt/,
      /podman build -f Dockerfile \./,
    );
    assert.ok(!JSON.stringify(gathered.entry).includes(repo.base));
  });

  it('has a build context outside the repository', async () => {
    for (const context of ['..', 'link']) {
      const repo = busyboxRepo([STARTS], { scenarios: { context } });
      symlinkSync(scratchFolder(), repo.path('link'));
      assertStopped(await trace(repo), 'failed', 'docker_build_failed', /outside the repository/, /Set "context"/);
    }
  });

  it('has an image with nothing to start, and says which setting was left out', async () => {
    const gathered = await trace(busyboxRepo([], { scenarios: { arg: ['/bin/sh'] } }));
    assertStopped(
      gathered,
      'failed',
      'container_failed',
      /no ENTRYPOINT or CMD/,
      /scenarios\.yaml:1: The trace left out arg/,
    );
  });

  it('has a start script that was saved with CRLF', async () => {
    const repo = busyboxRepo(['CMD ["/start"]'], { files: { 'rootfs/start': '#!/bin/sh\r\ntrue\r\n' } });
    chmodSync(repo.path('rootfs/start'), 0o755);
    assertStopped(
      await trace(repo),
      'failed',
      'container_failed',
      /cannot start its program: No such file/,
      /interpreter/,
    );
  });

  it('keeps what it saw of a container that never listens', async () => {
    const scenarios = { scenarios: { startup: { timeout_seconds: 1 } } };
    const { entry, traced } = await trace(
      busyboxRepo(['EXPOSE 8080', 'CMD nc 127.0.0.1 5432; sleep 60'], { scenarios }),
    );
    assert.deepEqual(Object.values(outcomesOf(traced)), ['scenario_timeout', ...Array(4).fill('nothing_to_exercise')]);
    assert.match(entry.warnings.join(), /did not listen on port 8080 within 1 s.*startup\.timeout_seconds/);
    assert.deepEqual(
      [entry.confidence, traced.shell_invocations, traced.network_endpoints_touched.outbound],
      ['low', 1, ['127.0.0.1:5432']],
    );
  });

  it('quotes a container that fails at once, without its secrets', async () => {
    const secret = ['ghp', 'r8Kq2LmZx7Tb4Nw9Yc1Vd6Hs3Jf5Pg0AeUoi'].join('_');
    const repo = busyboxRepo(['CMD /bin/sh -c "echo Error: refused $TOKEN >&2; exit 4"'], {
      scenarios: { env: { TOKEN: secret } },
    });
    const { entry, traced } = await trace(repo);
    assert.equal(outcomesOf(traced).startup, 'container_failed');
    assert.match(entry.warnings.join(), /exited with code 4 during startup: Error: refused <REDACTED.*"env"/);
    assert.ok(!JSON.stringify(repo.context()).includes(secret));
  });
});
