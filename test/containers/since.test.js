import assert from 'node:assert/strict';
import { answerTool } from '../../src/app/agent-tools';
import { newSince } from '../../src/app/since';
import { copyBusybox } from '../support/containers.js';
import { npmProject } from '../support/manifests.js';
import { Repo } from '../support/repo.js';
import { buildDatabase, toolPaths } from '../support/supply-chain.js';
import { busyboxRepo } from '../support/traced-service.js';

const ADVISORIES = [
  ...['old', 'inner', 'other'].map((name) => ({ id: `FLAW-${name}`, type: 'npm', name, fixed: '9.0.0' })),
  { id: 'FLAW-busybox', type: 'binary', name: 'busybox', fixed: '9.0' },
];

/** `web` brings in one more package, which only the lock file names. */
const project = (broughtIn, more = {}) =>
  npmProject(
    { dependencies: { old: '^1', web: '^1' }, ...more },
    {
      old: { version: '1.0.0' },
      web: { version: '1.0.0', dependencies: { [broughtIn]: '^1' } },
      [broughtIn]: { version: '1.0.0' },
    },
  );

/** The vulnerable packages: all of them, and the new ones. */
async function packagesSinceHead(repo, options) {
  const { envelope } = await repo.gather({ only: ['vulnerability_triage'], toolPaths, ...options });
  const ids = await newSince({ directory: repo.root, ref: 'HEAD', envelope, toolPaths });
  const all = envelope.findings.filter(({ probe }) => probe === 'cve');
  const names = (findings) => findings.map(({ message }) => message.split(' ')[0]).sort();
  return { all: names(all), fresh: names(all.filter(({ id }) => ids.includes(id))) };
}

describe('vulnerabilities since a ref, with the real syft, grype and Podman', function () {
  this.timeout(300_000);
  const original = process.env.GRYPE_DB_CACHE_DIR;
  before(() => (process.env.GRYPE_DB_CACHE_DIR = buildDatabase(ADVISORIES)));
  after(() => {
    if (original === undefined) delete process.env.GRYPE_DB_CACHE_DIR;
    else process.env.GRYPE_DB_CACHE_DIR = original;
  });

  it('are all of them when the ref has no manifest', async () => {
    const { all, fresh } = await packagesSinceHead(new Repo({ 'a.txt': '' }).commit().write(project('inner')));
    assert.deepEqual([all, fresh], [['inner', 'old'], all]);
  });

  it("are only a package that took another's place on the same line", async () => {
    const repo = new Repo(project('inner')).commit().write(project('other', { description: 'Edited.' }));
    assert.deepEqual(await packagesSinceHead(repo), { all: ['old', 'other'], fresh: ['other'] });
  });

  it("include the traced image's only when its build inputs differ, and agents are given that trace", async () => {
    const repo = busyboxRepo(['CMD ["/bin/sh", "-c", "true"]']);
    copyBusybox(repo.path('rootfs/bin/busybox'));
    repo.commit().write({ 'README.md': 'Not in the image.' });
    assert.deepEqual(await packagesSinceHead(repo, { runtime: true }), { all: ['busybox'], fresh: [] });
    repo.write({ 'rootfs/added.txt': 'In the image.' });
    assert.deepEqual(await packagesSinceHead(repo, { runtime: true }), { all: ['busybox'], fresh: ['busybox'] });

    repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks]' });
    const facts = JSON.parse(await answerTool('container_facts', {}, { directory: repo.root, toolPaths }));
    assert.deepEqual([facts.minimal_image.basis, facts.trace.binaries_executed], ['trace', ['/bin/sh']]);
  });
});
