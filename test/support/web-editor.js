// A real VS Code, served by code-server on loopback and opened in a headless browser.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { currentEditorNodeDir, editorEntry, findBrowser, folders } from '../../scripts/test-tools/locations.mjs';
import { scratchFolder, writeFiles } from './repo.js';

const EDITORS = {
  oldest: { node: process.execPath, entry: editorEntry(folders.oldestEditor) },
  current: { node: path.join(currentEditorNodeDir, 'bin', 'node'), entry: editorEntry(folders.currentEditor) },
};

export const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'telemetry.telemetryLevel': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
};

export class WebEditor {
  constructor({ version = 'oldest', env = {}, settings = {}, machineSettings = {} } = {}) {
    this.editor = EDITORS[version];
    this.folder = scratchFolder();
    this.env = {
      ...process.env,
      EXTENSIONS_GALLERY: '{}',
      XDG_CONFIG_HOME: this.folder,
      XDG_DATA_HOME: this.folder,
      ...env,
    };
    // Inside an editor's terminal, this would make code-server hand the folder to that editor.
    delete this.env.VSCODE_IPC_HOOK_CLI;
    this.folderFlags = [
      '--user-data-dir',
      path.join(this.folder, 'data'),
      '--extensions-dir',
      path.join(this.folder, 'extensions'),
    ];
    writeFiles(this.folder, {
      'data/User/settings.json': JSON.stringify({ ...QUIET_SETTINGS, ...settings }),
      'data/Machine/settings.json': JSON.stringify(machineSettings),
    });
  }

  install(vsix) {
    execFileSync(this.editor.node, [this.editor.entry, ...this.folderFlags, '--install-extension', vsix], {
      env: this.env,
      stdio: 'pipe',
    });
  }

  async start({ asksForTrust = false } = {}) {
    const flags = [
      '--auth',
      'none',
      '--bind-addr',
      '127.0.0.1:0',
      '--disable-telemetry',
      '--disable-update-check',
      '--disable-getting-started-override',
    ];
    this.server = spawn(
      this.editor.node,
      [this.editor.entry, ...flags, ...this.folderFlags, ...(asksForTrust ? [] : ['--disable-workspace-trust'])],
      {
        env: this.env,
        detached: true,
        stdio: ['ignore', 'pipe', 'pipe'],
      },
    );
    this.address = await new Promise((resolve, reject) => {
      let output = '';
      const listen = (chunk) => {
        output += chunk;
        const address = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(output)?.[1];
        if (address) resolve(address);
      };
      this.server.stdout.on('data', listen);
      this.server.stderr.on('data', listen);
      this.server.once('exit', () => reject(new Error(`code-server stopped:\n${output}`)));
    });
    this.browser = await chromium.launch({
      executablePath: findBrowser(),
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--disable-background-networking',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
    return this;
  }

  /** `query` is `{ folder }`, `{ workspace }` or `{ ew: true }` for an empty window. */
  async open(query, { extension, tests } = {}) {
    const remote = (location) => `vscode-remote://${this.address}${location}`;
    const payload = [
      ...(extension ? [['extensionDevelopmentPath', remote(extension)]] : []),
      ...(tests ? [['extensionTestsPath', remote(tests)]] : []),
    ];
    const page = await this.browser.newPage({ viewport: { width: 1360, height: 860 }, colorScheme: 'dark' });
    page.setDefaultTimeout(60_000);
    await page.goto(
      `http://${this.address}/?${new URLSearchParams({ ...query, ...(payload.length > 0 && { payload: JSON.stringify(payload) }) })}`,
    );
    return page;
  }

  async stop() {
    await this.browser?.close();
    if (!this.server || this.server.exitCode !== null) return;
    const exited = once(this.server, 'exit');
    process.kill(-this.server.pid, 'SIGKILL');
    await exited;
  }
}
