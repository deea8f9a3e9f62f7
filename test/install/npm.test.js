// npm starts with an empty cache here, and knows only a registry that the tests serve.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { lockfileWithoutHashes, startRegistry } from '../support/registry.js';
import { projectRoot, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const withoutNpm = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_OPTIONS$|(https?_)?proxy$)/i.test(name)),
);

async function run(cwd, program, args, env) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env: { ...withoutNpm, ...env } });
  return stdout;
}

describe('the command line, outside the checkout', function () {
  this.timeout(600_000);

  let registry;
  before(async () => (registry = await startRegistry()));
  after(() => registry.stop());

  function npm(cwd, ...args) {
    const home = scratchFolder();
    return run(cwd, 'npm', args, {
      npm_config_registry: registry.url,
      npm_config_cache: path.join(home, 'cache'),
      npm_config_userconfig: path.join(home, 'user-npmrc'),
      npm_config_globalconfig: path.join(home, 'global-npmrc'),
      npm_config_audit: 'false',
      npm_config_fund: 'false',
      npm_config_update_notifier: 'false',
    });
  }

  async function assertInstallsFrom(source) {
    const prefix = scratchFolder();
    writeFiles(prefix, { 'package.json': '{}' });
    await npm(prefix, 'install', source);
    const shop = new Repo(shopFiles());
    const codegenie = (...args) => run(shop.root, path.join(prefix, 'node_modules/.bin/codegenie'), args, shop.env);
    const { findings, probes } = JSON.parse(await codegenie('gather', '--skip=semgrep,gitleaks', '--format=json'));
    assert.deepEqual([probes.ripgrep_curated.state, findings.some(({ rule }) => rule === 'js-eval')], ['ran', true]);
    assert.match(await codegenie('status'), /still true/);
    const notices = readFileSync(path.join(prefix, 'node_modules/codegenie/dist/THIRD_PARTY_NOTICES.txt'), 'utf8');
    for (const name of ['ripgrep', 'ast-grep', 'zod'])
      assert.match(notices, new RegExp(`^${name} [^]{0,200}Permission is hereby`, 'm'));
    assert.equal(existsSync(path.join(prefix, 'node_modules/zod')), false, 'libraries come bundled');
  }

  it('gathers after npm installs the packed tarball', async () => {
    const folder = scratchFolder();
    await npm(projectRoot, 'pack', `--pack-destination=${folder}`);
    await assertInstallsFrom(path.join(folder, readdirSync(folder)[0]));
  });

  it('gathers after npm installs a git URL', async () => {
    const clone = new Repo();
    const names = await run(projectRoot, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
    for (const name of names.split('\0').filter((each) => each !== '' && existsSync(path.join(projectRoot, each))))
      cpSync(path.join(projectRoot, name), clone.path(name));
    clone.write({ 'package-lock.json': lockfileWithoutHashes() });
    await assertInstallsFrom(`git+${pathToFileURL(clone.commit().root).href}`);
  });
});
