import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { buildImage, copyBusybox, podman } from '../support/containers.js';
import { markedText } from '../support/repo.js';
import {
  BUNDLE,
  busyboxRepo,
  containersLeft,
  outcomesOf,
  serviceRepo,
  systemLibraries,
  trace,
  TRACE_AND_READERS,
} from '../support/traced-service.js';

const EXEC_FORM = ['HEALTHCHECK CMD ["/app/service", "--check"]', 'ENTRYPOINT ["/app/service"]'];
const WITH_REPORT = { scenarios: { smoke_test: { requests: ['/', '/report'] } } };
const QUICK_STOP = { smoke_test: { requests: [] }, error_path: { requests: [] }, shutdown: { timeout_seconds: 1 } };

const tracedFindings = ({ findings }) => findings.filter(({ seen_by }) => seen_by.includes('runtime_trace'));

describe('a trace with Podman', () => {
  afterEach(() => assert.equal(containersLeft(), ''));

  describe('of a dynamically linked service that shells out on one route and reads a CA bundle', () => {
    let repo, gathered, traced;
    const steps = new Set();
    before(async () => {
      repo = serviceRepo(EXEC_FORM, { scenarios: WITH_REPORT });
      gathered = await trace(repo, { onProgress: ({ running }) => running.forEach((step) => steps.add(step)) });
      ({ traced } = gathered);
    });

    it('completes all five scenarios, and tells of each', () => {
      assert.equal(gathered.entry.cause, null);
      assert.deepEqual(Object.entries(outcomesOf(traced)), [
        ['startup', 'completed'],
        ['smoke_test', 'completed'],
        ['healthcheck', 'completed'],
        ['shutdown', 'completed'],
        ['error_path', 'completed'],
      ]);
      for (const { scenario_name } of traced.scenarios)
        assert.ok(
          [...steps].some((step) => step.startsWith(`runtime_trace: ${scenario_name}`)),
          scenario_name,
        );
      assert.deepEqual(
        traced.exercised.map(({ what, result }) => [what, result]),
        [
          ['GET /', 200],
          ['GET /report', 200],
          ['/app/service --check', 0],
          ['GET /codegenie-no-such-page', 404],
          ['POST /', 404],
        ],
      );
      assert.deepEqual(
        [traced.engine, traced.trace_coverage_confidence, traced.stopped_on_sigterm],
        ['podman', 'high', true],
      );
      assert.deepEqual([tracedFindings(gathered), gathered.entry.warnings], [[], []]);
      assert.equal(traced.base, undefined);
    });

    it('has exactly that shell call, its libraries and that bundle', () => {
      const { libc, libm } = systemLibraries();
      assert.deepEqual(
        traced.executions.map(({ scenario, path, argv }) => [scenario, path, argv.at(-1)]),
        [
          ['startup', '/app/service', '/app/service'],
          ['smoke_test', '/bin/sh', 'echo report > /dev/null'],
          ['healthcheck', '/app/service', '--check'],
        ],
      );
      assert.equal(traced.shell_invocations, 1);
      assert.deepEqual(traced.binaries_executed, ['/app/service', '/bin/sh']);
      assert.deepEqual(traced.shared_libs_loaded, [libc, libm]);
      assert.deepEqual(traced.cert_paths_read, [BUNDLE]);
      assert.deepEqual(traced.first_read_in, { [BUNDLE]: 'startup', [libc]: 'startup', [libm]: 'error_path' });
      assert.deepEqual(traced.files_read_at_runtime, { count: 4, paths: ['/app/farewell.txt', BUNDLE, libc, libm] });
      assert.deepEqual(traced.network_endpoints_touched, { inbound: ['0.0.0.0:80'], outbound: [] });
    });

    it("points each scenario at its part of the raw trace, which holds nothing of the engine's or the tracer's", () => {
      const [file, name] = traced.scenarios[3].artifact_uri.split('#/');
      const raw = repo.read(`.codegenie/context/${file}`);
      assert.deepEqual(JSON.parse(raw)[name].files_read, ['/app/farewell.txt']);
      assert.doesNotMatch(raw, /podman|runc|conmon|strace|bash|codegenie/);
    });

    it('gives shell_usage, certificate and entrypoint their dynamic facts, which an ordinary gather keeps', async () => {
      for (const { slice } of [gathered, await repo.gather({ only: TRACE_AND_READERS })]) {
        assert.deepEqual(slice('runtime_trace'), traced);
        assert.equal(slice('shell_usage').dynamic_shell_invocation_count, 1);
        assert.deepEqual(slice('certificate').cert_paths_read, [BUNDLE]);
        assert.equal(slice('certificate').certificate_source, 'ca-certificates');
        assert.deepEqual(slice('entrypoint').entrypoints[0].traced, {
          argv: ['/app/service'],
          pid1: '/app/service',
          stopped_on_sigterm: true,
        });
      }
    });

    it('finds an image on scratch minimal, since it has all that it used', () => {
      const [{ readiness }] = gathered.slice('images').images;
      assert.deepEqual([readiness.verdict, readiness.basis, readiness.needs], ['minimal', 'trace', []]);
    });
  });

  it('sharpens the readiness of an image whose base is not minimal', async () => {
    const repo = serviceRepo([], { scenarios: WITH_REPORT });
    podman('tag', buildImage(repo.root), 'registry.corp.test/service-base:1');
    repo.write({ Dockerfile: 'FROM registry.corp.test/service-base:1\nENTRYPOINT ["/app/service"]\n' });
    const [{ readiness }] = (await trace(repo)).slice('images').images;
    assert.equal(readiness.basis, 'trace');
    // A minimal base for a program on glibc has that library, and certificates.
    assert.deepEqual(
      readiness.needs.flatMap(({ kind, seen }) => seen.flatMap(({ at }) => (at.scenario ? [[kind, at.scenario]] : []))),
      [['shell', 'smoke_test']],
    );
  });

  it('runs a health check in shell form with /bin/sh, whatever SHELL says', async () => {
    const lines = ['SHELL ["/busybox/sh", "-c"]', 'HEALTHCHECK CMD true', 'CMD ["/app/service"]'];
    const repo = serviceRepo(lines, { hasShell: false, scenarios: { scenarios: QUICK_STOP } });
    copyBusybox(repo.path('rootfs/busybox/sh'));
    const { traced, findings } = await trace(repo);
    assert.deepEqual(
      traced.exercised.map(({ what }) => what),
      ['/bin/sh -c true'],
    );
    const [check, ...others] = findings.filter(({ category }) => category === 'breaks');
    assert.deepEqual([check.range.start.line, check.severity, others], [6, 'high', []]);
    assert.deepEqual(check.merged.map(({ rule }) => rule).sort(), ['healthcheck-cannot-run', 'no-shell']);
  });

  it('reports no shell call for the variant without one, in an image that holds no shell', async () => {
    const { traced, slice } = await trace(serviceRepo(EXEC_FORM, { hasShell: false, scenarios: WITH_REPORT }));
    assert.deepEqual(new Set(Object.values(outcomesOf(traced))), new Set(['completed']));
    assert.deepEqual([traced.shell_invocations, traced.binaries_executed], [0, ['/app/service']]);
    assert.equal(slice('shell_usage').dynamic_shell_invocation_count, 0);
  });

  it('catches a shell-form entrypoint that ignores SIGTERM, with a finding on its line', async () => {
    const line = 'ENTRYPOINT /app/service; echo stopped';
    const repo = serviceRepo([line], { scenarios: { scenarios: QUICK_STOP } });
    const gathered = await trace(repo);
    const { traced } = gathered;
    assert.deepEqual(
      [outcomesOf(traced).shutdown, traced.stopped_on_sigterm, traced.pid1],
      ['scenario_timeout', false, '/bin/sh'],
    );
    assert.match(traced.scenarios[3].remedy, /handle the signal.*scenarios\.shutdown\.timeout_seconds/);
    const onLine = gathered.findings.filter(({ rule }) => rule === 'ignores-sigterm');
    assert.deepEqual(
      onLine.map((finding) => markedText(repo.read('Dockerfile'), finding)),
      [line],
    );
    assert.match(onLine[0].message, /Process 1 is the shell \/bin\/sh.*JSON array/);
  });

  it('leaves the program as process 1, which ignores a signal that it does not handle', async () => {
    const lines = ['HEALTHCHECK CMD curl -f http://localhost/ || exit 1', 'CMD ["/app/service"]'];
    const gathered = await trace(serviceRepo(lines, { scenarios: { env: { NO_HANDLER: 1 }, scenarios: QUICK_STOP } }));
    const [check, stop] = tracedFindings(gathered);
    assert.deepEqual(
      [check.rule, check.range.start.line, stop.rule, stop.range.start.line],
      ['healthcheck-cannot-run', 5, 'ignores-sigterm', 6],
    );
    assert.match(check.message, /curl: not found/);
    assert.match(stop.message, /As process 1, service ignores/);
  });

  it('sees the shell behind a start script, sends requests as written, and confines the container', async () => {
    const confined =
      "grep -q 'CapBnd:.0*$' /proc/1/status && grep -q 'NoNewPrivs:.1' /proc/1/status && [ $(grep -c : /proc/net/route) = 0 ] && ! grep -q eth /proc/net/dev";
    const put = { method: 'put', path: '/notes', headers: { 'X-Team': 'blue' }, body: 'café' };
    const scenarios = {
      smoke_test: {
        requests: [put],
        commands: [
          ['/bin/sh', '-c', confined],
          ['/bin/sh', '-c', 'exit 7'],
        ],
      },
      healthcheck: { requests: ['/silent'] },
      error_path: { requests: ['/crash'] },
    };
    const repo = serviceRepo(['WORKDIR /app', 'CMD ["./start"]'], { scenarios: { scenarios } });
    repo.write({ 'rootfs/app/start': '#!/bin/sh\nexec /app/service\n' });
    chmodSync(repo.path('rootfs/app/start'), 0o755);
    const { traced, entry } = await trace(repo);
    assert.deepEqual(traced.executions[0], {
      scenario: 'startup',
      path: './start',
      argv: ['./start'],
      interpreter: '/bin/sh',
      is_shell: true,
      count: 1,
    });
    assert.equal(traced.pid1, '/app/service');
    assert.deepEqual(
      traced.exercised.map(({ result }) => result),
      [201, 0, 7, null, null],
    );
    assert.deepEqual(outcomesOf(traced), {
      startup: 'completed',
      smoke_test: 'completed',
      healthcheck: 'scenario_timeout',
      shutdown: 'nothing_to_exercise',
      error_path: 'container_failed',
    });
    assert.match(
      entry.warnings.join('\n'),
      /^healthcheck: no answer to GET \/silent.*\nerror_path: the container crashed with SIG(SEGV|TRAP|ILL)/,
    );
  });

  it('builds as Compose says, keeps one image for each Dockerfile, and lets a job end', async () => {
    const dockerfile = (word) =>
      `FROM scratch AS job\nCOPY rootfs /\nARG NAME\nENV NAME=$NAME\nCMD cat /app/vendor/certs/$NAME.pem # ${word}\nFROM job\nCOPY absent /\n`;
    const files = {
      'Dockerfile.dev': 'FROM scratch\n',
      'deploy/job.Dockerfile': dockerfile('first'),
      'compose.yaml':
        'services:\n  job:\n    build: { context: ., dockerfile: deploy/job.Dockerfile, target: job, args: { NAME: corp } }\n',
      'rootfs/app/vendor/certs/corp.pem': 'authority\n',
    };
    const repo = busyboxRepo([], { files, scenarios: { dockerfile: './deploy/job.Dockerfile' } });
    const { traced: first, slice } = await trace(repo);
    assert.deepEqual([first.dockerfile, first.target], ['deploy/job.Dockerfile', 'job']);
    assert.deepEqual(Object.values(outcomesOf(first)), ['completed', ...Array(4).fill('nothing_to_exercise')]);
    assert.deepEqual(
      [slice('certificate').certificate_source, first.cert_paths_read],
      ['vendored', ['/app/vendor/certs/corp.pem']],
    );

    const { traced: second } = await trace(repo.write({ 'deploy/job.Dockerfile': dockerfile('second') }));
    assert.equal(second.image_ref, first.image_ref);
    assert.equal(`sha256:${podman('image', 'inspect', '--format={{.Id}}', second.image_ref)}`, second.image_digest);
    assert.throws(() => podman('image', 'exists', first.image_digest));
  });
});
