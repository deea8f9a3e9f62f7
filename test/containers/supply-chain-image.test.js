import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { findOnPath } from '../../scripts/test-tools/locations.mjs';
import { copyBusybox, engineEnv, podman } from '../support/containers.js';
import { fakeTool } from '../support/fake-tool.js';
import { npmProject } from '../support/manifests.js';
import { markedText, scratchFolder, writeFiles } from '../support/repo.js';
import { buildDatabase, runOffline, toolPaths } from '../support/supply-chain.js';
import { busyboxRepo } from '../support/traced-service.js';
import { until } from '../support/wait.cjs';

const FILLERS = ['a', 'b', 'c', 'd', 'e', 'f'].map((letter) => `filler-${letter}`);
const flaw = (type, name, more = {}) => ({ id: `FLAW-${type}-${name}`, type, name, fixed: '9.0', ...more });

const ADVISORIES = [
  // Debian's and Alpine's advisories name the source package.
  flaw('deb', 'pad'),
  flaw('apk', 'pad'),
  flaw('deb', 'idle'),
  flaw('deb', 'fetcher'),
  flaw('deb', 'mended', { fixed: '1.0-1' }),
  ...FILLERS.map((name) => flaw('deb', name, { fixed: undefined, severity: 'low' })),
  flaw('binary', 'busybox', { severity: 'medium' }),
  flaw('python', 'backported'),
  flaw('python', 'snake'),
  ...['web', 'lint', 'extra'].map((name) => flaw('npm', name, { fixed: '9.0.0' })),
];

const deb = (name, more = '') =>
  `Package: ${name}\nStatus: install ok installed\nArchitecture: amd64\nVersion: 1.0-1\n${more}\n`;
const sums = (file) => `${'0'.repeat(32)}  ${file}\n`;
const inImage = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`rootfs/${name}`, text]));
const module = (name) => ({
  [`app/node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0' }),
  [`app/node_modules/${name}/index.js`]: '',
});
const PYTHON = 'usr/lib/python3/dist-packages';
const distribution = (name) => ({
  [`${PYTHON}/${name}-1.0.dist-info/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1.0\n`,
  [`${PYTHON}/${name}-1.0.dist-info/RECORD`]: `${name}.py,,\n`,
  [`${PYTHON}/${name}.py`]: '',
});

const DEBIAN = inImage({
  'etc/os-release': 'ID=debian\nVERSION_ID="12"\nVERSION_CODENAME=bookworm\n',
  'var/lib/dpkg/status': [
    deb('libpad1', 'Source: pad\n'),
    ...['idle', 'fetcher', 'mended', 'python3-backported', ...FILLERS].map((name) => deb(name)),
  ].join(''),
  'var/lib/dpkg/info/libpad1.md5sums': sums('usr/lib/libpad.so.1'),
  'var/lib/dpkg/info/python3-backported.md5sums': sums(`${PYTHON}/backported-1.0.dist-info/METADATA`),
  'usr/lib/libpad.so.1': '',
  ...distribution('backported'),
  ...distribution('snake'),
  ...module('web'),
  ...module('lint'),
  ...module('extra'),
});

const READS = [
  '/usr/lib/libpad.so.1',
  `/${PYTHON}/snake.py`,
  '/app/node_modules/web/index.js',
  '/app/node_modules/lint/package.json',
];
const starts = (reads) => `CMD ["/bin/busybox", "sh", "-c", "${reads.map((file) => `: <${file}; `).join('')}true"]`;

function imageRepo(lines, files) {
  const repo = busyboxRepo(lines, { files });
  // syft knows busybox by its name.
  copyBusybox(repo.path('rootfs/bin/busybox'));
  return repo;
}

const gather = (repo, options) => repo.gather({ only: ['vulnerability_triage', 'dockerfile'], toolPaths, ...options });
const ofCve = ({ findings }) => findings.filter(({ seen_by }) => seen_by.includes('cve'));

/** What grype finds when it reads the image itself. */
function matchesOfGrypeAlone({ slice }) {
  const archive = path.join(scratchFolder(), 'image.tar');
  podman('save', `--output=${archive}`, slice('runtime_trace').image_ref);
  const { GRYPE_DB_CACHE_DIR } = process.env;
  const { matches } = JSON.parse(
    runOffline('grype', [`docker-archive:${archive}`, '--output=json'], { GRYPE_DB_CACHE_DIR }),
  );
  return matches.map(({ vulnerability, artifact }) => `${vulnerability.id} ${artifact.name}`).sort();
}

const matchesInImage = ({ slice }) =>
  slice('cve')
    .findings_detail.filter(({ in_image }) => in_image)
    .map((each) => `${each.id} ${each.package}`)
    .sort();

describe('the packages of a traced image', function () {
  this.timeout(300_000);
  const original = process.env.GRYPE_DB_CACHE_DIR;
  let repo, traced;
  before(async () => {
    process.env.GRYPE_DB_CACHE_DIR = buildDatabase(ADVISORIES);
    const installed = { web: { version: '1.0.0' }, lint: { version: '1.0.0', dev: true } };
    const files = {
      ...DEBIAN,
      ...npmProject({ dependencies: { web: '^1' }, devDependencies: { lint: '^1' } }, installed),
      ...npmProject({ dependencies: { extra: '^1' } }, { extra: { version: '1.0.0' } }, 'examples/'),
    };
    repo = imageRepo(['RUN : apt-get install -y fetcher', starts(READS)], files);
    traced = await gather(repo, { runtime: true });
  });
  after(() =>
    original === undefined ? delete process.env.GRYPE_DB_CACHE_DIR : (process.env.GRYPE_DB_CACHE_DIR = original),
  );

  it('matches exactly what grype finds in the image itself', () => {
    assert.equal(traced.slice('sbom').image.digest, traced.slice('runtime_trace').image_digest);
    assert.deepEqual(matchesInImage(traced), matchesOfGrypeAlone(traced));
    assert.ok(matchesInImage(traced).includes('FLAW-deb-pad libpad1'));
    // Debian answers for the Python packages that it installs.
    assert.ok(!matchesInImage(traced).join().includes('backported'));
  });

  it('reports each on the line that brought it in, what was loaded first, and the long tail once', () => {
    const summary = (each) =>
      [
        each.severity,
        `${each.path}:${each.range.start.line}`,
        markedText(repo.read(each.path), each).trim(),
        each.message.split(' ')[0],
        /loaded (\S+)\./.exec(each.message)?.[1],
      ]
        .filter(Boolean)
        .join(' ');
    const found = ofCve(traced).map(summary);
    assert.deepEqual(found.slice(0, 3).sort(), [
      'high Dockerfile:1 FROM libpad1 /usr/lib/libpad.so.1',
      `high Dockerfile:1 FROM snake /${PYTHON}/snake.py`,
      'high package.json:5 web web /app/node_modules/web/index.js',
    ]);
    assert.deepEqual(found.slice(3).sort(), [
      'high Dockerfile:1 FROM extra',
      'high Dockerfile:1 FROM idle',
      'high Dockerfile:3 fetcher fetcher',
      'high package.json:8 lint lint',
      'info examples/package.json:5 extra extra',
      'low Dockerfile:1 FROM The',
      'medium Dockerfile:1 FROM busybox /bin/busybox',
    ]);
    assert.match(
      ofCve(traced).find(({ severity }) => severity === 'low').message,
      /6 known vulnerabilities \(6 low\) in 6 further packages: .* None has a fix\./,
    );
    assert.ok(ofCve(traced).every(({ seen_by }) => seen_by.length === 1));
    assert.equal(new Set(ofCve(traced).map(({ id }) => id)).size, found.length);
  });

  it('keeps them while the trace is kept, with no engine, and looks them up in a new database', async () => {
    const engine = fakeTool('podman', 'echo yes > "$HERE/started"');
    const options = { toolPaths: { ...toolPaths, podman: engine.file }, cache: 'off' };
    const later = await gather(repo, options);
    assert.deepEqual([later.slice('sbom'), ofCve(later)], [traced.slice('sbom'), ofCve(traced)]);

    process.env.GRYPE_DB_CACHE_DIR = buildDatabase([flaw('deb', 'mended')]);
    assert.deepEqual(matchesInImage(await gather(repo, options)), ['FLAW-deb-mended mended']);
    assert.equal(engine.read('started'), '');

    repo.write({ '.codegenie/config.yaml': 'skip: [runtime_trace]' });
    assert.equal((await gather(repo, options)).slice('sbom').image, null);
  });

  it("matches an Alpine image's packages, in a repository with no manifest", async () => {
    process.env.GRYPE_DB_CACHE_DIR = buildDatabase(ADVISORIES);
    const files = inImage({
      'etc/os-release': 'ID=alpine\nVERSION_ID=3.19.1\n',
      'lib/apk/db/installed': 'P:libpad\nV:1.0-r0\nA:x86_64\no:pad\nF:usr/lib\nR:libpad.so.10.2.3\n\n',
      'usr/lib/libpad.so.10.2.3': '',
      'lib/libpad.so.10': '',
    });
    const alpine = await gather(imageRepo([starts(['/lib/libpad.so.10'])], files), { runtime: true });
    assert.deepEqual(matchesInImage(alpine), matchesOfGrypeAlone(alpine));
    const [{ package: name, usage, loaded_file }] = alpine.slice('vulnerability_triage').vulnerabilities;
    assert.deepEqual([name, usage, loaded_file], ['libpad', 'loaded', '/lib/libpad.so.10']);
  });

  it("exports the image with the docker client, from Podman's Docker API", async () => {
    const socket = engineEnv.DOCKER_HOST.replace('unix://', '');
    // A client with buildx would otherwise pull a builder image.
    process.env.DOCKER_BUILDKIT = '0';
    const service = spawn('podman', ['system', 'service', '--time=300', engineEnv.DOCKER_HOST], { stdio: 'ignore' });
    try {
      await until(() => existsSync(socket));
      const { slice } = await gather(imageRepo([starts([])]), { runtime: true, only: ['sbom'] });
      assert.deepEqual([slice('runtime_trace').engine, slice('sbom').packages_by_source], ['docker', { binary: 1 }]);
    } finally {
      delete process.env.DOCKER_BUILDKIT;
      service.kill();
      await once(service, 'exit');
      rmSync(socket, { force: true });
    }
  });

  it('fails when the image cannot be exported, and says afterwards that it is not listed', async () => {
    const folder = scratchFolder();
    const script = `#!/bin/sh\n[ "$2" = save ] && { echo 'no space left on device' >&2; exit 125; }\nexec '${findOnPath('podman')}' "$@"\n`;
    const { file } = fakeTool('podman', '', { folder });
    writeFiles(folder, { podman: script });
    const small = imageRepo([starts([])]);
    const { probes } = await gather(small, { runtime: true, toolPaths: { ...toolPaths, podman: file } });
    assert.deepEqual([probes.runtime_trace.state, probes.sbom.state], ['ran', 'failed']);
    assert.equal(probes.sbom.cause, 'podman could not export the traced image: no space left on device');
    assert.match((await gather(small)).probes.sbom.warnings.join(), /traced image are not listed/);
  });
});
