import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, linkSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { PrivateDocker } from '../../scripts/test-tools/docker.mjs';
import { folders } from '../../scripts/test-tools/locations.mjs';
import { buildImage, copyBusybox, engineEnv, podman } from '../support/containers.js';
import { Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { containersLeft, trace, TRACE_AND_READERS } from '../support/traced-service.js';
import { until } from '../support/wait.cjs';

const BASE = 'registry.corp.test/platform/node:4';
const PASSWORD = ['plain', 'words', 'only'].join('-');
/** Too long for the fields of a plain tar header. */
const DEEP = `/opt/${'long-'.repeat(30)}folder/${'deep-'.repeat(30)}bin`;
const JOB = 'CMD ["/bin/sh", "-c", "true"]';

/** A company's base: Debian 11's layout, with a Node 16 that is really busybox. */
function baseContext(...lines) {
  const folder = scratchFolder();
  const inRoot = (name) => path.join(folder, 'root', name);
  const Dockerfile = [
    ...['FROM scratch', 'COPY root /', `ENV PATH=/opt/node/bin:/usr/bin:/bin:${DEEP} DB_PASSWORD=${PASSWORD}`],
    ...['WORKDIR /srv', 'EXPOSE 3000', 'CMD ["node"]', ...lines],
  ];
  writeFiles(folder, {
    Dockerfile: Dockerfile.join('\n'),
    'root/usr/lib/os-release': 'NAME="Debian GNU/Linux"\nID=debian\nVERSION_ID="11"\n',
    'root/etc/passwd': 'root:x:0:0::/root:/bin/sh\napp:x:1200:1200::/home/app:/bin/sh\n',
    'root/etc/group': 'root:x:0:\napp:x:1200:\n',
    'root/etc/ssl/certs/ca-certificates.crt': 'authorities\n',
    'root/usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2': '',
    'root/usr/lib/x86_64-linux-gnu/libssl.so.1.1': '',
    'root/opt/node/include/node/node_version.h': '#define NODE_MAJOR_VERSION 16\n',
    'root/root/.profile': '',
    [`root${DEEP}/deploy`]: '',
  });
  for (const program of ['usr/bin/sh', 'opt/node/bin/node', 'opt/tools/jq']) copyBusybox(inRoot(program));
  linkSync(inRoot('usr/bin/sh'), inRoot('usr/bin/sleep'));
  symlinkSync('usr/bin', inRoot('bin'));
  symlinkSync('../usr/lib/os-release', inRoot('etc/os-release'));
  symlinkSync('/usr/bin/loop', inRoot('usr/bin/loop'));
  chmodSync(inRoot('root'), 0o700);
  return folder;
}

const repoOf = (...lines) => new Repo({ Dockerfile: [...lines, ''].join('\n') });
const baseIn = ({ slice }) => slice('images').images[0].base;
const rulesIn = ({ findings }, pattern) =>
  findings.filter(({ rule }) => pattern.test(rule)).map(({ rule, range }) => `${rule}:${range.start.line}`);

/** `engine` has `name`, `build(folder, tag)`, `holdings()` and the `options` of a gather. */
function itReadsBases(engine) {
  async function tidyTrace(repo) {
    const before = await engine.holdings();
    const gathered = await trace(repo, engine.options);
    assert.deepEqual(await engine.holdings(), before);
    assert.equal(gathered.traced.engine, engine.name);
    return gathered;
  }

  before(() => engine.build(baseContext(), BASE));

  it('knows a private base after one trace, and until FROM names another', async () => {
    const lines = [
      'FROM $BASE AS app',
      'FROM app',
      'HEALTHCHECK CMD curl -f localhost || exit 1',
      'CMD ["sleep", "9"]',
    ];
    const repo = repoOf(`ARG BASE=${BASE}`, ...lines);
    const gather = () => repo.gather({ only: TRACE_AND_READERS });
    const untraced = await gather();
    assert.deepEqual([baseIn(untraced).known, rulesIn(untraced, /user|missing/)], [false, ['unknown-user:3']]);

    const scenarios = 'port: 81\nargs: [sh, -c, "trap exit TERM; httpd -f -p 81 & wait"]\n';
    const gathered = await tidyTrace(repo.write({ '.codegenie/scenarios.yaml': scenarios }));
    const { base } = gathered.traced;
    assert.deepEqual(gathered.entry.warnings, []);
    assert.deepEqual(
      [base.reference, base.user, base.cmd, base.workdir, base.ports, Object.keys(base.env)],
      [BASE, 'root', ['node'], '/srv', [3000], ['PATH']],
    );
    assert.deepEqual(
      [base.folders['/usr/bin'], base.folders[DEEP], base.folder_links, base.libraries, base.users],
      ['sh sleep', 'deploy', { '/bin': '/usr/bin' }, 'ld-linux-x86-64 libssl', 'root:0 app:1200'],
    );
    assert.match(base.elsewhere, /\bjq loop\b/);
    assert.deepEqual(
      [base.has_certificates, base.has_time_zones, base.has_passwd, base.closed_folders],
      [true, false, true, [{ path: '/root', owner: 0 }]],
    );
    assert.ok(!JSON.stringify(repo.context()).includes(PASSWORD));

    for (const each of [gathered, await gather()]) {
      const { known, os, libc, has_shell, end_of_life_of } = baseIn(each);
      assert.deepEqual([known, os, libc, has_shell, end_of_life_of], [true, 'debian', 'glibc', true, 'Node 16']);
      assert.deepEqual(rulesIn(each, /user/), ['root-user:3']);
      const [check, ...others] = each.findings.filter(({ category }) => category === 'breaks');
      assert.deepEqual([check.range.start.line, check.severity, others], [4, 'high', []]);
      assert.deepEqual(check.merged.map(({ rule }) => rule).sort(), ['healthcheck-cannot-run', 'missing-program']);
    }

    repo.write({ Dockerfile: [`ARG BASE=${BASE}.1`, ...lines].join('\n') });
    assert.equal(baseIn(await gather()).known, false);
  });

  it('says why a build fails, in spite of what bases.yaml claims', async () => {
    const repo = repoOf(`FROM ${BASE}`, 'RUN bash -c true', JOB);
    repo.write({ '.codegenie/bases.yaml': `bases: [{ image: "${BASE}", like: "node:22", user: node }]\n` });
    const gathered = await trace(repo, engine.options);
    assert.equal(gathered.entry.state, 'failed');
    for (const each of [gathered, await repo.gather({ only: TRACE_AND_READERS })])
      assert.deepEqual(rulesIn(each, /user|missing/), ['missing-program:2', 'root-user:1']);
  });

  it('says why a container does not start', async () => {
    const gathered = await tidyTrace(repoOf(`FROM ${BASE}`, 'USER node', JOB));
    assert.deepEqual([gathered.entry.state, rulesIn(gathered, /missing/)], ['failed', ['missing-user:2']]);
  });

  it('only warns of a base whose ONBUILD steps decide what it holds', async () => {
    await engine.build(baseContext('ONBUILD COPY . /usr/bin/'), `${BASE}-onbuild`);
    const gathered = await tidyTrace(repoOf(`FROM ${BASE}-onbuild`, JOB));
    assert.match(gathered.entry.warnings.join(), /^The base \S+-onbuild was not read from \w+: .*ONBUILD/);
    assert.deepEqual([gathered.entry.state, gathered.traced.base, baseIn(gathered).known], ['ran', undefined, false]);
  });
}

/** The traced image is meant to stay. */
const withoutTraced = (images) =>
  images
    .split('\n')
    .filter((name) => !name.includes('codegenie-trace'))
    .sort();

describe("the engine's view of a base, with Podman", () => {
  itReadsBases({
    name: 'podman',
    build: (folder, tag) => podman('tag', buildImage(folder), tag),
    holdings: () => [containersLeft(), withoutTraced(podman('images', '--format={{.Repository}}:{{.Tag}}'))],
  });
});

describe("the engine's view of a base, with Docker and BuildKit", () => {
  let docker;
  const options = { toolPaths: { docker: path.join(folders.docker, 'usr/bin/docker') } };
  const imageNames = () => docker.run(['images', '--format={{.Repository}}:{{.Tag}}']);
  before(async () => {
    docker = new PrivateDocker();
    await docker.start();
    Object.assign(process.env, { DOCKER_HOST: docker.env.DOCKER_HOST, DOCKER_CONFIG: docker.env.DOCKER_CONFIG });
  });
  after(() => {
    Object.assign(process.env, engineEnv);
    return docker.stop();
  });

  itReadsBases({
    name: 'docker',
    options,
    build: (folder, tag) => docker.run(['build', `--tag=${tag}`, folder]),
    holdings: async () => [await docker.run(['ps', '--all', '--quiet']), withoutTraced(await imageNames())],
  });

  /** A registry is only files, so busybox can be one. The ending of the tag gives the manifest its media type. */
  async function serveAsRegistry(image) {
    const folder = scratchFolder();
    const inFolder = (...names) => path.join(folder, ...names);
    await docker.run(['save', `--output=${inFolder('image.tar')}`, image]);
    execFileSync('tar', ['--extract', '--file=image.tar'], { cwd: folder });
    const [{ digest, mediaType }] = JSON.parse(readFileSync(inFolder('index.json'), 'utf8')).manifests;
    const { config, layers } = JSON.parse(readFileSync(inFolder('blobs', ...digest.split(':')), 'utf8'));
    const publish = (blob, name) => cpSync(inFolder('blobs', ...blob.split(':')), inFolder('v2/base', name));
    mkdirSync(inFolder('v2/base'), { recursive: true });
    for (const name of ['1.oci', digest]) publish(digest, `manifests/${name}`);
    for (const blob of [config, ...layers]) publish(blob.digest, `blobs/${blob.digest}`);
    writeFiles(folder, { 'httpd.conf': `.oci:${mediaType}\n`, 'v2/index.html': '{}' });
    const serve = 'httpd -p 127.0.0.1:5000 -h /site -c /site/httpd.conf && echo ready && sleep 600';
    // "host" is the daemon's own network namespace.
    const settings = ['--detach', '--network=host', `--volume=${folder}:/site:ro`];
    const container = await docker.run(['run', ...settings, BASE, 'sh', '-c', serve]);
    await until(async () => (await docker.run(['logs', container])) === 'ready');
    return '127.0.0.1:5000/base:1.oci';
  }

  it('reads a base that BuildKit pulls and never puts in the store', async () => {
    await docker.run(['build', '--tag=published', baseContext('USER app')]);
    const reference = await serveAsRegistry('published');
    await docker.run(['rmi', 'published']);
    const gathered = await trace(repoOf(`FROM ${reference}`, JOB), options);
    assert.deepEqual([gathered.entry.cause, gathered.entry.warnings], [null, []]);
    assert.deepEqual([baseIn(gathered).known, gathered.slice('images').images[0].runs_as_root], [true, false]);
    assert.doesNotMatch(await imageNames(), /:5000|codegenie-base/);
  });
});
