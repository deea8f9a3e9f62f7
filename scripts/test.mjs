// Runs every suite whose tools are present. `npm test -- unit editor` picks suites; `--all` refuses to leave one out.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { installAndBuild, root } from './prepare.mjs';
import { findBrowser, findOnPath, folders, isInstalled, missingContainerPackages } from './test-tools/locations.mjs';
import { supplyChainFolder } from './test-tools/supply-chain.mjs';

const hasWebEditor = (folder) => isInstalled(folder) && findBrowser() !== undefined;
const hasScanners = isInstalled(folders.python) && isInstalled(folders.gitleaks);
const hasGit = findOnPath('git', 'git.exe') !== undefined;

/** What each suite lacks, if anything. */
const LACKS = {
  unit: !hasGit && 'git',
  scanners: !hasScanners && 'semgrep and gitleaks',
  containers: [...missingContainerPackages(), ...(isInstalled(supplyChainFolder) ? [] : ['syft and grype'])].join(', '),
  stress: !(hasGit && findOnPath('unshare')) && "git and Linux's unshare",
  install: !hasGit && 'git',
  editor: !process.env.CODEGENIE_TEST_VSCODE && !hasWebEditor(folders.oldestEditor) && 'an editor and a browser',
  browser:
    !(
      hasWebEditor(folders.oldestEditor) &&
      hasWebEditor(folders.currentEditor) &&
      hasScanners &&
      missingContainerPackages().length === 0
    ) && 'both editors, a browser, the scanners and Podman',
};

const args = process.argv.slice(2);
const named = args.filter((arg) => arg !== '--all');
const unknown = named.find((name) => !Object.hasOwn(LACKS, name));
if (unknown) {
  console.error(`Unknown suite "${unknown}". The suites are: ${Object.keys(LACKS).join(', ')}.`);
  process.exit(2);
}

installAndBuild();
const results = path.join(root, 'test-results');
mkdirSync(results, { recursive: true });
const wanted = named.length > 0 ? named : Object.keys(LACKS);
const leftOut = wanted.filter((suite) => LACKS[suite]);
const total = { passes: 0, failures: 0, pending: 0 };

for (const suite of wanted.filter((each) => !LACKS[each])) {
  console.log(`\n${suite}`);
  const output = path.join(results, `${suite}.json`);
  rmSync(output, { force: true });
  const mocha = [
    'node_modules/mocha/bin/mocha.js',
    `test/${suite}/**/*.test.js`,
    '--forbid-only',
    '--reporter=test/support/reporter.cjs',
    `--reporter-option=output=${output}`,
  ];
  const { status } = spawnSync(process.execPath, mocha, { cwd: root, stdio: ['ignore', 'inherit', 'inherit'] });
  try {
    const stats = JSON.parse(readFileSync(output, 'utf8'));
    for (const key of Object.keys(total)) total[key] += stats[key];
    if (stats.failures === 0 && (status !== 0 || stats.passes === 0)) total.failures++;
  } catch {
    total.failures++;
  }
}

for (const suite of leftOut) console.log(`Left out: the ${suite} suite, which needs ${LACKS[suite]}.`);
if (leftOut.length > 0) console.log('"npm run setup:test-tools" installs editors, a browser, scanners and Podman.');
console.log(`${total.passes} passed, ${total.failures} failed${total.pending > 0 ? `, ${total.pending} skipped` : ''}`);
const mustRunAll = args.includes('--all') || named.length > 0;
process.exit(total.failures > 0 || (mustRunAll && leftOut.length > 0) ? 1 : 0);
