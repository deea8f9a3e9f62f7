// npm works offline here, from the cache that installing the project has filled.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { projectRoot, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const withoutNpm = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(cache|registry|userconfig)$)|NODE_OPTIONS)/.test(name),
  ),
);
const env = {
  ...withoutNpm,
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};
const run = (cwd, program, args, more) =>
  execFileSync(program, args, { cwd, env: { ...env, ...more }, encoding: 'utf8', stdio: 'pipe' });

function assertInstallsFrom(source) {
  const prefix = scratchFolder();
  writeFiles(prefix, { 'package.json': '{}' });
  run(prefix, 'npm', ['install', source]);
  const shop = new Repo(shopFiles());
  const codegenie = (...args) => run(shop.root, path.join(prefix, 'node_modules/.bin/codegenie'), args, shop.env);
  const { findings, probes } = JSON.parse(codegenie('gather', '--skip=semgrep,gitleaks', '--format=json'));
  assert.deepEqual([probes.ripgrep_curated.state, findings.some(({ rule }) => rule === 'js-eval')], ['ran', true]);
  assert.match(codegenie('status'), /still true/);
  const notices = readFileSync(path.join(prefix, 'node_modules/codegenie/dist/THIRD_PARTY_NOTICES.txt'), 'utf8');
  for (const name of ['ripgrep', 'ast-grep', 'zod'])
    assert.match(notices, new RegExp(`^${name} [^]{0,200}Permission is hereby`, 'm'));
  assert.equal(existsSync(path.join(prefix, 'node_modules/zod')), false, 'libraries come bundled');
}

describe('the command line, outside the checkout', function () {
  this.timeout(600_000);

  it('gathers after npm installs the packed tarball', () => {
    const folder = scratchFolder();
    run(projectRoot, 'npm', ['pack', `--pack-destination=${folder}`]);
    assertInstallsFrom(path.join(folder, readdirSync(folder)[0]));
  });

  it('gathers after npm installs a git URL', () => {
    const clone = new Repo();
    const names = run(projectRoot, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
    for (const name of names.filter((each) => each !== '' && existsSync(path.join(projectRoot, each))))
      cpSync(path.join(projectRoot, name), clone.path(name));
    assertInstallsFrom(`git+${pathToFileURL(clone.commit().root).href}`);
  });
});
