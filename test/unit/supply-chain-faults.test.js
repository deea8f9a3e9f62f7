import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { Git } from '../../src/engine/repository/git';
import { findOnPath } from '../../scripts/test-tools/locations.mjs';
import { fakeTool, HANG } from '../support/fake-tool.js';
import { Repo, scratchFolder, SUPPLY_CHAIN_PROBES, writeFiles } from '../support/repo.js';

const ONE_PACKAGE = JSON.stringify({
  artifacts: [
    {
      id: '1',
      name: 'web',
      version: '1.0',
      type: 'python',
      foundBy: 'x',
      purl: 'pkg:pypi/web@1.0',
      locations: [{ path: '/requirements.txt' }],
    },
  ],
  artifactRelationships: [],
});
const WORKING = {
  syft: `echo '${ONE_PACKAGE}' > sbom.json`,
  grype: `echo '{"matches":[],"descriptor":{"db":{"status":{"built":"2099-01-01T00:00:00Z"}}}}'`,
};

function gatherWith(scripts, repo = new Repo({ 'requirements.txt': 'web==1.0\n' })) {
  const programs = Object.entries({ ...WORKING, ...scripts }).map(([name, script]) => [
    name,
    fakeTool(name, script).file,
  ]);
  return repo.gather({ only: ['vulnerability_triage', 'dockerfile'], toolPaths: Object.fromEntries(programs) });
}

const statesOf = ({ probes }) => SUPPLY_CHAIN_PROBES.map((name) => probes[name].state);

describe('faults of syft and grype', () => {
  const original = process.env.GRYPE_DB_CACHE_DIR;
  before(() => {
    process.env.GRYPE_DB_CACHE_DIR = scratchFolder();
    writeFiles(process.env.GRYPE_DB_CACHE_DIR, { '6/vulnerability.db': '', '6/import.json': '{}' });
  });
  after(() =>
    original === undefined ? delete process.env.GRYPE_DB_CACHE_DIR : (process.env.GRYPE_DB_CACHE_DIR = original),
  );

  const failure = (exit_code, stderr_tail, reason = null) => ({ kind: 'failed', exit_code, stderr_tail, reason });
  for (const [what, probe, scripts, outcome] of [
    ['syft writes no SBOM', 'sbom', { syft: 'true' }, failure(0, '', 'sbom_artifact_missing')],
    [
      'syft writes half a report',
      'sbom',
      { syft: `echo '{"artifacts": [' > sbom.json` },
      failure(0, '', 'invalid_json'),
    ],
    ['syft writes other JSON', 'sbom', { syft: "echo '{}' > sbom.json" }, failure(0, '', 'invalid_json')],
    ['syft crashes', 'sbom', { syft: `${WORKING.syft}; echo panic >&2; exit 2` }, failure(2, 'panic')],
    ['grype prints no JSON', 'cve', { grype: 'echo No vulnerabilities found' }, failure(0, '', 'invalid_json')],
    ['grype crashes', 'cve', { grype: String.raw`printf '\033[31mpanic\033[0m' >&2; exit 1` }, failure(1, 'panic')],
  ]) {
    it(`is a typed failure, and is not cached, when ${what}`, async () => {
      const repo = new Repo({ 'requirements.txt': 'web==1.0\n' });
      const result = await gatherWith(scripts, repo);
      assert.deepEqual(result.slice(probe).outcome, outcome);
      assert.deepEqual(
        statesOf(result),
        probe === 'sbom' ? ['failed', 'skipped', 'skipped'] : ['ran', 'failed', 'skipped'],
      );
      assert.equal(result.probes.dockerfile.state, 'ran');
      assert.deepEqual(statesOf(await gatherWith({}, repo)), ['ran', 'ran', 'ran']);
    });
  }

  for (const [probe, tool] of [
    ['sbom', 'syft'],
    ['cve', 'grype'],
  ]) {
    it(`times out when ${tool} hangs`, async () => {
      const repo = new Repo({
        'requirements.txt': 'web==1.0\n',
        '.codegenie/config.yaml': `timeouts: {${probe}: 0.5}`,
      });
      const result = await gatherWith({ [tool]: HANG }, repo);
      assert.deepEqual(result.slice(probe).outcome, failure(124, `${probe}.timeout`));
    });

    it(`skips quietly without ${tool}, and stays skipped after an edit`, async () => {
      const repo = new Repo({ 'requirements.txt': 'web==1.0\n' });
      const toolPaths = { syft: fakeTool('syft', WORKING.syft).file, [tool]: path.join(scratchFolder(), tool) };
      const { slice, probes, findings } = await repo.gather({ only: ['vulnerability_triage'], toolPaths });
      assert.deepEqual(slice(probe).outcome, { kind: 'skipped', reason: 'tool_missing' });
      assert.deepEqual([findings, probes[probe].errors, probes.vulnerability_triage.state], [[], [], 'skipped']);
      const status = await repo
        .write({ 'requirements.txt': 'web==2.0\n', Dockerfile: 'FROM scratch' })
        .status({ toolPaths });
      assert.deepEqual([status.of(probe).state, status.of('vulnerability_triage').state], ['skipped', 'skipped']);
    });
  }

  it('starts neither, not even for its version, when there is no manifest', async () => {
    const folder = scratchFolder();
    const spy = fakeTool('tool', '', { folder, version: `1.99.0'; touch "$HERE/started"; echo '` });
    const options = { only: ['vulnerability_triage'], toolPaths: { syft: spy.file, grype: spy.file } };
    const repo = new Repo({ 'app.js': "require('web')", Dockerfile: 'FROM scratch' });
    assert.deepEqual(statesOf(await repo.gather(options)), ['skipped', 'skipped', 'skipped']);
    assert.equal(existsSync(path.join(folder, 'started')), false);
    await repo.write({ 'go.mod': 'module shop' }).gather(options);
    assert.equal(existsSync(path.join(folder, 'started')), true);
  });

  it('waits for trust', async () => {
    const { probes } = await new Repo({ 'go.mod': 'module shop' }).gather({ only: ['sbom'], isTrusted: false });
    assert.match(probes.sbom.cause, /waits for trust/);
  });
});

describe('the search of commit messages', () => {
  it("starts no program that the repository's config names", async () => {
    const repo = new Repo({ a: '' }).commit();
    const signed = `tree ${repo.git('write-tree')}\nauthor T <t@example.invalid> 0 +0000\ncommitter T <t@example.invalid> 86400 +0000\ngpgsig -----BEGIN PGP SIGNATURE-----\n x\n -----END PGP SIGNATURE-----\n\nMend cve-2099-1\n`;
    const commit = repo.write({ signed }).git('hash-object', '-t', 'commit', '-w', 'signed');
    repo.git('update-ref', 'HEAD', commit);
    const gpg = fakeTool('gpg', 'echo yes > "$HERE/started"');
    repo.git('config', 'gpg.program', gpg.file);
    repo.git('config', 'log.showSignature', 'true');
    const git = new Git({ name: 'git', path: findOnPath('git'), searchPath: [] }, repo.root);
    assert.deepEqual(await git.commitsMentioning(['CVE-', '[']), [
      { commit, date: '1970-01-02', message: 'Mend cve-2099-1\n' },
    ]);
    assert.equal(gpg.read('started'), '');
    repo.git('log');
    assert.equal(gpg.read('started'), 'yes\n');
  });
});
