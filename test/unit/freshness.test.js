import assert from 'node:assert/strict';
import { rmSync, utimesSync } from 'node:fs';
import { Repo } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const staleIn = ({ indices }) => Object.keys(indices).filter((name) => indices[name].kind === 'stale');

describe('freshness', () => {
  it('is fresh with no baseline, and stays so when files are only touched', async () => {
    const repo = new Repo(shopFiles()).commit();
    assert.deepEqual(staleIn((await repo.gather()).slice('index_health')), []);
    utimesSync(repo.path('Dockerfile'), 1, 1);
    assert.deepEqual(staleIn(await repo.status()), []);
  });

  it('shows a skipped probe as skipped, never as fresh', async () => {
    const repo = new Repo(shopFiles());
    const { slice } = await repo.gather({ skip: ['gitleaks'], toolPaths: { semgrep: '/nowhere' } });
    const status = await repo.status();
    assert.deepEqual(slice('index_health').skipped, [
      'semgrep',
      'gitleaks',
      'test_coverage_mapping',
      'runtime_trace',
      'sbom',
      'cve',
      'vulnerability_triage',
    ]);
    assert.deepEqual(
      [status.of('semgrep').state, status.of('gitleaks').state, 'semgrep' in status.indices],
      ['skipped', 'skipped', false],
    );
  });

  it('names the changed inputs, for the probes that read them and those downstream', async () => {
    const repo = new Repo(shopFiles());
    await repo.gather();
    const stored = repo.context();
    const afterDockerfile = await repo.write({ Dockerfile: 'FROM a:1\n' }).status();
    assert.deepEqual(staleIn(afterDockerfile), [
      'dockerfile',
      'entrypoint',
      'shell_usage',
      'certificate',
      'ripgrep_curated',
      'secrets',
      'image_contents',
      'images',
    ]);
    assert.equal(afterDockerfile.indices.dockerfile.reason.kind, 'digest_mismatch');
    rmSync(repo.path('src/config.js'));
    assert.equal(
      (await repo.write({ 'new.py': '' }).status()).of('ast_grep').detail,
      '2 files changed since the gather: new.py (new), src/config.js (removed)',
    );
    assert.deepEqual(repo.context(), stored);
  });

  it('still tells when the cache that names the files is gone', async () => {
    const repo = new Repo(shopFiles());
    await repo.gather();
    rmSync(repo.cacheDir, { recursive: true });
    assert.equal(
      (await repo.write({ 'new.py': '' }).status()).of('ast_grep').detail,
      'its input files changed since the gather',
    );
  });

  it('counts the commits since the gather, and notices HEAD moving back', async () => {
    const repo = new Repo(shopFiles()).commit();
    const first = repo.git('rev-parse', 'HEAD');
    await repo.gather();
    const ahead = await repo.commit().commit().status();
    assert.deepEqual(
      [staleIn(ahead), ahead.indices.index_health.reason],
      [['index_health'], { kind: 'commits_behind', n: 2, last_indexed: first }],
    );
    assert.match(ahead.of('index_health').detail, /2 commits behind HEAD/);
    await repo.gather();
    repo.git('reset', '--hard', first);
    assert.match((await repo.status()).of('index_health').detail, /HEAD has moved to/);
  });

  it('records changed rules in one gather, and is fresh in the next', async () => {
    const rule = (name) => ({ 'rules/ast-grep/a.yml': `id: a\nlanguage: python\nrule: { pattern: ${name}() }\n` });
    const repo = new Repo(shopFiles()).writeHome(rule('one'));
    const expected = (await repo.gather()).slice('ast_grep').rule_pack_version;
    assert.deepEqual(staleIn(await repo.writeHome(rule('one')).status()), []);
    assert.equal(
      (await repo.writeHome(rule('two')).status()).of('ast_grep').detail,
      'rules changed since the previous gather',
    );
    const { slice } = await repo.gather();
    assert.deepEqual(slice('index_health').indices.ast_grep, {
      kind: 'stale',
      reason: { kind: 'digest_mismatch', expected, actual: slice('ast_grep').rule_pack_version },
    });
    assert.deepEqual(staleIn((await repo.gather()).slice('index_health')), []);
  });

  it('notices a changed config', async () => {
    const repo = new Repo(shopFiles());
    await repo.gather();
    assert.match(
      (await repo.write({ '.codegenie/config.yaml': 'rules: { js-eval: low }' }).status()).of('index_health').detail,
      /config\.yaml \(new\)/,
    );
  });
});
