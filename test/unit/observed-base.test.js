import assert from 'node:assert/strict';
import { baseView, describeBase, observedBase } from '../../src/model/base';
import { dataIn } from '../../src/runtime/base/holdings';
import { Repo } from '../support/repo.js';

const DEBIAN = {
  reference: 'registry.corp.test/base:1',
  user: 'root',
  entrypoint: [],
  cmd: ['bash'],
  workdir: '/',
  env: {},
  ports: [],
  start_script: null,
  os_release: { id: 'debian', name: 'Debian GNU/Linux', version: '11' },
  versions: {},
  users: 'root:0 nobody:65534 app:1200',
  groups: 'root app',
  folders: { '/': 'bin etc opt usr', '/usr/bin': 'apt-get bash python3 sh', '/usr/local/bin': '' },
  folder_links: { '/bin': '/usr/bin' },
  libraries: 'ld-linux-x86-64 libc libssl',
  elsewhere: 'jq libvips',
  closed_folders: [],
  has_certificates: true,
  has_time_zones: false,
  has_tmp: true,
  has_passwd: true,
};
const WITH_NODE = { folders: { ...DEBIAN.folders, '/usr/local/bin': 'node start.sh' } };
const NO_SHELL = { folders: { '/': 'etc usr', '/usr/bin': '' } };

const seen = (changes, catalogued) => observedBase(baseView.parse({ ...DEBIAN, ...changes }), catalogued);
const endsOf = ({ endOfLife }) => endOfLife.map(({ subject }) => subject);

describe('a base as the engine showed it', () => {
  it('is a system with its own facts', () => {
    const base = seen({});
    assert.deepEqual(
      [base.kind, base.os, base.osVersion, base.libc, base.packageManagers, base.runtime, base.isMinimal],
      ['system', 'debian', '11', 'glibc', ['apt'], null, false],
    );
    assert.deepEqual([endsOf(base), base.unprivilegedUser], [['Debian 11'], 'app']);
    assert.deepEqual(['app', 'ap'].map(base.userId), [1200, false]);
    assert.deepEqual(['app', 'node'].map(base.hasGroup), [true, false]);
    assert.deepEqual(['libssl', 'libpq', 'libvips'].map(base.hasLibrary), [true, false, null]);
  });

  const PROGRAMS = [
    ['through a linked folder', {}, '/bin/sh', true],
    ['that is nowhere', {}, 'curl', false],
    ['in a folder that a Dockerfile could add to PATH', {}, 'jq', null],
    ['in a folder that is not listed', {}, '/opt/bin/curl', null],
    ['that a shell or an entrypoint could stand in for', {}, '/usr/bin/server.js', null],
    ['when there were too many to list', { elsewhere: null }, 'curl', null],
    ['when a name was taken for a secret', { libraries: '<REDACTED:fingerprint=00000000>' }, 'curl', null],
    ['that a static BusyBox has built in', { libraries: '' }, 'wget', null],
    ['of any name, with no shell', NO_SHELL, 'serve', false],
    ['below a folder that is not there, with no shell', NO_SHELL, '/app/serve', false],
    ['that the engine brings', NO_SHELL, '/dev/init', null],
  ];
  for (const [what, changes, program, expected] of PROGRAMS)
    it(`answers ${expected} for a program ${what}`, () => assert.equal(seen(changes).hasProgram(program), expected));

  it('tells the C library by its loader, and only when there is one', () => {
    const libcOf = (libraries, elsewhere = '') => seen({ libraries, elsewhere }).libc;
    assert.deepEqual(
      [libcOf('ld-musl-x86_64'), libcOf('ld-linux-x86-64 ld-musl-x86_64'), libcOf(''), libcOf('', 'ld-linux-x86-64')],
      ['musl', null, 'none', null],
    );
  });

  it("dates a runtime of its own, but not one of the system's packages", () => {
    assert.deepEqual(endsOf(seen({ ...WITH_NODE, env: { NODE_VERSION: '16.20.2' } })), ['Node 16', 'Debian 11']);
    const packaged = seen({ cmd: ['python3'], versions: { python: '3.9' } });
    assert.deepEqual([packaged.runtime.version, endsOf(packaged)], ['3.9', ['Debian 11']]);
  });

  it('overrules the catalogue, and keeps what no file tells', () => {
    const node = seen({ ...WITH_NODE, versions: { node: '16' } }, describeBase('node:22-alpine3.22'));
    assert.deepEqual([node.libc, node.unprivilegedUser, endsOf(node)], ['glibc', 'app', ['Node 16', 'Debian 11']]);
    const catalogued = describeBase('postgres:11');
    const postgres = seen({ entrypoint: catalogued.entrypoint }, catalogued);
    assert.deepEqual([postgres.kind, postgres.dropsRoot, postgres.endOfLife.length], ['product', true, 2]);
  });

  it('leaves a start script unknown unless it runs its arguments', () => {
    const started = (runs_arguments) =>
      seen({ ...WITH_NODE, entrypoint: ['start.sh'], start_script: { runs_arguments, drops_root: false } });
    assert.deepEqual([started(true).entrypointRunsArguments, started(true).hasProgram('start.sh')], [true, true]);
    assert.deepEqual([started(false).entrypointRunsArguments, started(false).hasProgram('start.sh')], [false, null]);
  });
});

describe('a base with no /etc/passwd', () => {
  it('lacks root only for a USER that names it', async () => {
    const missingUsers = async (line) => {
      const repo = new Repo({ Dockerfile: `FROM scratch\nCOPY app /app\n${line}\nCMD ["/app"]\n`, app: '\0' });
      const { findings } = await repo.gather({ only: ['images'] });
      return findings.filter(({ rule }) => rule === 'missing-user').length;
    };
    assert.deepEqual([await missingUsers(''), await missingUsers('USER root')], [0, 1]);
  });
});

describe("a base's certificates", () => {
  it('are those of its store, and not one that waits to be added to it', () => {
    const holding = (file) => {
      const entries = new Map([[file, { kind: 'file' }]]);
      return dataIn({ entries, find: (path) => entries.get(path) }).has_certificates;
    };
    const files = ['/etc/ssl/cert.pem', '/etc/ssl/corp.pem', '/usr/local/share/ca-certificates/corp.crt'];
    assert.deepEqual(files.map(holding), [true, null, false]);
  });
});
