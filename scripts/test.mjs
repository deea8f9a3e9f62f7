// Runs the quick suites. `npm test -- unit editor` picks suites; `--all` runs every one, and fails on a skipped test.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { installAndBuild, root } from './prepare.mjs';
import { findBrowser, findOnPath, folders, isInstalled, missingContainerPackages } from './test-tools/locations.mjs';
import { standInsFolder } from './test-tools/stand-ins/index.mjs';
import { supplyChainFolder } from './test-tools/supply-chain.mjs';

const hasWebEditor = (folder) => isInstalled(folder) && findBrowser() !== undefined;
const hasScanners = isInstalled(folders.python) && isInstalled(folders.gitleaks);
const hasGit = findOnPath('git', 'git.exe') !== undefined;

/** What each suite lacks, if anything. */
const LACKS = {
  unit: !hasGit && 'git',
  scanners: !hasScanners && 'semgrep and gitleaks',
  containers: [
    ...missingContainerPackages(),
    !isInstalled(supplyChainFolder) && 'syft and grype',
    !(isInstalled(folders.docker) && isInstalled(standInsFolder)) && 'Docker and the stand-in bases',
    process.getuid?.() !== 0 && 'root',
  ]
    .filter(Boolean)
    .join(', '),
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

const QUICK_SUITES = ['unit', 'install'];
/** The other suites' files share an engine, an editor or the built bundle. */
const PARALLEL_SUITES = ['unit'];

const args = process.argv.slice(2);
const runsAll = args.includes('--all');
const named = args.filter((arg) => arg !== '--all');
const unknown = named.find((name) => !Object.hasOwn(LACKS, name));
if (unknown) {
  console.error(`Unknown suite "${unknown}". The suites are: ${Object.keys(LACKS).join(', ')}.`);
  process.exit(2);
}

installAndBuild();
const results = path.join(root, 'test-results');
mkdirSync(results, { recursive: true });
const unlessNamed = runsAll ? Object.keys(LACKS) : QUICK_SUITES;
const wanted = named.length > 0 ? named : unlessNamed;
const unable = wanted.filter((suite) => LACKS[suite]);
const total = { passes: 0, failures: 0, pending: 0 };

for (const suite of wanted.filter((each) => !LACKS[each])) {
  console.log(`\n${suite}`);
  const output = path.join(results, `${suite}.json`);
  rmSync(output, { force: true });
  const isParallel = PARALLEL_SUITES.includes(suite);
  const mocha = [
    'node_modules/mocha/bin/mocha.js',
    `test/${suite}/**/*.test.js`,
    '--forbid-only',
    ...(runsAll ? ['--forbid-pending'] : []),
    ...(isParallel ? ['--parallel', `--jobs=${Math.min(availableParallelism(), 8)}`] : []),
    '--reporter=test/support/reporter.cjs',
    `--reporter-option=output=${output}`,
  ];
  // Mocha kills its parallel workers before they can remove their own files.
  const temporary = mkdtempSync(path.join(tmpdir(), 'cg-'));
  const env = isParallel ? { ...process.env, TMPDIR: temporary } : process.env;
  const { status } = spawnSync(process.execPath, mocha, { cwd: root, env, stdio: ['ignore', 'inherit', 'inherit'] });
  rmSync(temporary, { recursive: true, force: true });
  try {
    const stats = JSON.parse(readFileSync(output, 'utf8'));
    for (const key of Object.keys(total)) total[key] += stats[key];
    if (stats.failures === 0 && (status !== 0 || stats.passes === 0)) total.failures++;
  } catch {
    total.failures++;
  }
}

if (!runsAll && named.length === 0) {
  const long = Object.keys(LACKS).filter((suite) => !QUICK_SUITES.includes(suite));
  console.log(`Left for "npm test -- --all": ${long.join(', ')}.`);
}
for (const suite of unable) console.log(`Could not run the ${suite} suite, which needs ${LACKS[suite]}.`);
if (unable.length > 0) console.log('"npm run setup:test-tools" installs editors, a browser, scanners and engines.');
console.log(`${total.passes} passed, ${total.failures} failed${total.pending > 0 ? `, ${total.pending} skipped` : ''}`);
const hasForbiddenSkips = runsAll && total.pending > 0;
process.exit(total.failures > 0 || unable.length > 0 || hasForbiddenSkips ? 1 : 0);
