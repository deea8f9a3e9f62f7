// Where the tools that the tests need are kept: outside the checkout, in pinned folders.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export const versions = {
  oldestEditor: '4.100.3',
  currentEditor: '4.139.1',
  currentEditorNode: '24',
  semgrep: '1.185.0',
  gitleaks: '8.30.1',
  coveragePy: '7.10.7',
};

export const toolsDir = process.env.CODEGENIE_TEST_TOOLS ?? path.join(homedir(), '.cache', 'codegenie-test-tools');

export const folders = {
  oldestEditor: path.join(toolsDir, `code-server-${versions.oldestEditor}`),
  currentEditor: path.join(toolsDir, `code-server-${versions.currentEditor}`),
  python: path.join(toolsDir, `semgrep-${versions.semgrep}`),
  gitleaks: path.join(toolsDir, `gitleaks-${versions.gitleaks}`),
  docker: path.join(toolsDir, 'docker-trixie'),
};

/** Written last, so that an interrupted install is repeated. */
export const readyMarker = (folder) => path.join(folder, '.ready');
export const isInstalled = (folder) => existsSync(readyMarker(folder));

export const editorEntry = (folder) => path.join(folder, 'node_modules/code-server/out/node/entry.js');
export const currentEditorNodeDir = path.join(
  folders.currentEditor,
  `node_modules/node-${process.platform}-${process.arch}`,
);

export function findOnPath(...names) {
  const dirs = (process.env.PATH ?? '').split(path.delimiter);
  return names.flatMap((name) => dirs.map((dir) => path.join(dir, name))).find((file) => existsSync(file));
}

export const findBrowser = () =>
  process.env.CODEGENIE_TEST_BROWSER ?? findOnPath('chromium', 'chromium-browser', 'google-chrome');

/** Debian's busybox-static; the plain busybox package needs libraries that a FROM scratch image lacks. */
export function findStaticBusybox() {
  const busybox = findOnPath('busybox');
  return busybox && !/\/ld-(linux|musl)/.test(readFileSync(busybox, 'latin1').slice(0, 4096)) ? busybox : undefined;
}

/** The Debian packages that the containers suite needs and this machine lacks. */
export const missingContainerPackages = () =>
  Object.entries({
    podman: findOnPath('podman'),
    runc: findOnPath('runc'),
    strace: findOnPath('strace'),
    'busybox-static': findStaticBusybox(),
    'build-essential': findOnPath('gcc'),
    uidmap: findOnPath('newuidmap'),
    'docker.io': findOnPath('docker'),
  }).flatMap(([name, found]) => (found ? [] : [name]));
