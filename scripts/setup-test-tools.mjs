// Installs what the editor, scanner and container suites need. Name steps to install only those.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { installDocker } from './test-tools/docker.mjs';
import {
  currentEditorNodeDir,
  findBrowser,
  findOnPath,
  folders,
  isInstalled,
  missingContainerPackages,
  readyMarker,
  versions,
} from './test-tools/locations.mjs';
import { installStandIns, standInsFolder } from './test-tools/stand-ins/index.mjs';
import { installSupplyChainTools } from './test-tools/supply-chain.mjs';

function run(command, args, { cwd, env } = {}) {
  console.log(`$ ${command} ${args.join(' ')}`);
  execFileSync(command, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'inherit', 'inherit'] });
}

function aptInstall(...packages) {
  if (!findOnPath('apt-get')) throw new Error(`Install ${packages.join(', ')}, then run this script again.`);
  const sudo = process.getuid?.() === 0 ? [] : ['sudo'];
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...packages]]) {
    const [command, ...rest] = [...sudo, 'apt-get', ...args];
    run(command, rest, { env: { DEBIAN_FRONTEND: 'noninteractive' } });
  }
}

async function installInto(folder, install) {
  if (isInstalled(folder)) return;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await install(folder);
  writeFileSync(readyMarker(folder), '');
}

/** code-server's own install script downloads binaries; this builds the few native modules it cannot run without. */
function installEditor(folder, { packages, nodeDir, nativeModules }) {
  if (!findOnPath('g++') || !findOnPath('make')) aptInstall('build-essential');
  const npmInstall = (cwd, ...args) =>
    run('npm', ['install', '--ignore-scripts', '--omit=dev', '--loglevel=error', ...args], { cwd });
  writeFileSync(path.join(folder, 'package.json'), '{"private":true}');
  npmInstall(folder, ...packages);
  const vscode = path.join(folder, 'node_modules/code-server/lib/vscode');
  npmInstall(vscode);
  npmInstall(path.join(vscode, 'extensions'));
  rmSync(path.join(vscode, 'node_modules.asar'), { force: true, recursive: true });
  symlinkSync('node_modules', path.join(vscode, 'node_modules.asar'));
  const env = {
    PATH: path.join(nodeDir, 'bin') + path.delimiter + process.env.PATH,
    npm_config_nodedir: nodeDir,
  };
  for (const [where, name] of nativeModules) {
    const cwd = where === 'vscode' ? vscode : folder;
    run('npm', ['rebuild', name, '--build-from-source', '--loglevel=error'], { cwd, env });
  }
}

const steps = {
  browser() {
    if (!findBrowser()) aptInstall('chromium', 'fonts-dejavu-core');
  },
  async editor() {
    await installInto(folders.oldestEditor, (folder) =>
      installEditor(folder, {
        packages: [`code-server@${versions.oldestEditor}`],
        nodeDir: path.dirname(path.dirname(process.execPath)),
        nativeModules: [
          ['root', 'argon2'],
          ['vscode', '@vscode/spdlog'],
          ['vscode', 'native-watchdog'],
        ],
      }),
    );
    await installInto(folders.currentEditor, (folder) =>
      installEditor(folder, {
        packages: [
          `code-server@${versions.currentEditor}`,
          `${path.basename(currentEditorNodeDir)}@${versions.currentEditorNode}`,
        ],
        nodeDir: currentEditorNodeDir,
        nativeModules: [
          ['vscode', '@vscode/spdlog'],
          ['vscode', '@vscode/native-watchdog'],
        ],
      }),
    );
  },
  async scanners() {
    await installInto(folders.python, (folder) => {
      if (!findOnPath('python3')) aptInstall('python3', 'python3-venv');
      run('python3', ['-m', 'venv', folder]);
      const packages = [`semgrep==${versions.semgrep}`, `coverage==${versions.coveragePy}`];
      run(path.join(folder, 'bin/pip'), ['install', '--quiet', ...packages]);
    });
    await installInto(folders.gitleaks, (folder) => {
      if (!findOnPath('go')) throw new Error('gitleaks is built with Go. Install Go, then run this script again.');
      const module = 'github.com/zricethezav/gitleaks/v8';
      const stamp = `-X ${module}/version.Version=${versions.gitleaks}`;
      run('go', ['install', '-ldflags', stamp, `${module}@v${versions.gitleaks}`], {
        cwd: folder,
        env: { GOBIN: path.join(folder, 'bin') },
      });
    });
  },
  async containers() {
    const missing = missingContainerPackages();
    if (missing.length > 0) aptInstall(...missing);
    await installSupplyChainTools({ installInto, run });
    await installInto(folders.docker, installDocker);
    await installInto(standInsFolder, async () => {
      if (process.getuid() !== 0) throw new Error('Only root can build the stand-in bases. Run this script as root.');
      const lacking = ['mmdebstrap', 'openssl'].filter((name) => !findOnPath(name));
      if (lacking.length > 0) aptInstall(...lacking);
      await installStandIns();
    });
  },
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(steps);
for (const name of wanted) {
  if (!Object.hasOwn(steps, name)) {
    console.error(`Unknown step "${name}". The steps are: ${Object.keys(steps).join(', ')}.`);
    process.exit(2);
  }
  await steps[name]();
}
console.log(`Ready: ${wanted.join(', ')}.`);
