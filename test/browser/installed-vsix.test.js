import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { projectRoot, readTree, Repo, scratchFolder } from '../support/repo.js';
import { toolPaths } from '../support/scanners.js';
import { githubToken } from '../support/secrets.js';
import { shopFiles } from '../support/shop.js';
import { WebEditor } from '../support/web-editor.js';
import { Workbench } from '../support/workbench.js';

describe('the packaged VSIX in a browser', function () {
  this.timeout(240_000);
  const vsix = path.join(scratchFolder(), 'codegenie.vsix');
  let editor;
  let workbench;

  before(() => execFileSync('npm', ['run', 'package', '--', '--out', vsix], { cwd: projectRoot, stdio: 'pipe' }));

  async function open(query, options, startOptions) {
    editor = new WebEditor(options);
    editor.install(vsix);
    await editor.start(startOptions);
    workbench = new Workbench(await editor.open(query));
  }

  afterEach(async function () {
    if (this.currentTest.state === 'failed')
      await workbench?.screenshot(`failed-${this.currentTest.title.replace(/\W+/g, '-').slice(0, 40)}`);
    await editor?.stop();
  });

  it('goes from opening a folder to the palette, Problems and the sidebar, on a current VS Code', async () => {
    const repo = new Repo(shopFiles()).commit();
    const machineSettings = {
      'codegenie.semgrepPath': toolPaths.semgrep,
      'codegenie.gitleaksPath': toolPaths.gitleaks,
    };
    await open(
      { folder: repo.root },
      {
        version: 'current',
        env: repo.env,
        machineSettings,
        settings: { 'workbench.colorTheme': 'Default Dark Modern' },
      },
    );

    await workbench.statusBar(/Codegenie 6\s*$/).waitFor();
    assert.equal(existsSync(repo.path('.codegenie')), false, 'opening a folder writes nothing');

    await workbench.runCommand('Codegenie: Gather context');
    await workbench.runCommand('Codegenie: Show log');
    await workbench.page.locator('.output-view', { hasText: /Wrote\s\.codegenie/ }).waitFor();
    assert.match(repo.read('.codegenie/context/repo-context.yaml'), /rule: js-eval/);
    assert.equal(repo.git('status', '--porcelain'), '');

    await workbench.runCommand('View: Focus Problems');
    assert.match(
      await workbench.problem('Request data is run as code').innerText(),
      /Codegenie \(ast_grep, semgrep\)\s*\(?js-eval\)?\s*\[Ln 6, Col 23\]/,
    );
    await workbench.problem('Request data is run as code').click();
    await workbench.tab('server.js').waitFor();

    await workbench.openSidebar();
    await workbench.row('Findings', 'github-token').waitFor();
    await workbench.row('Freshness', /test_coverage_mapping.*skipped/).waitFor();
    await workbench.row('Containers', /User.*root/).click();
    await workbench.tab('Dockerfile').waitFor();
    await workbench.statusBar('Ln 11, Col 1').waitFor();
    await workbench.page.mouse.move(900, 400);
    await workbench.statusBar('Analyzing').waitFor({ state: 'hidden' });
    await workbench.screenshot('screenshot');

    repo.write({ Dockerfile: repo.read('Dockerfile').replace('USER root', 'USER node') });
    await workbench.row('Freshness', /dockerfile.*stale: 1 file changed since the gather: Dockerfile/).waitFor();
    await workbench.screenshot('stale');
    await workbench.statusBar('Codegenie 6, stale').click();
    await workbench.row('Containers', /User.*node/).waitFor();
    await workbench.statusBar(/Codegenie 5\s*$/).waitFor();

    const logs = Object.entries(readTree(path.join(editor.folder, 'data', 'logs'))).filter(([name]) =>
      name.endsWith('Codegenie.log'),
    );
    assert.match(logs.map(([, text]) => text).join(), /secrets: fresh/);
    assert.ok(!JSON.stringify([logs, readTree(repo.cacheDir), repo.context()]).includes(githubToken()));
  });

  it('runs only the in-process probes in Restricted Mode, and the rest once trusted', async () => {
    const repo = new Repo(shopFiles());
    await open({ folder: repo.root }, { env: repo.env }, { asksForTrust: true });
    await workbench.openSidebar();
    await workbench.row('Findings', 'github-token').waitFor();
    await workbench.row('Containers', 'Dockerfile').waitFor();
    await workbench.row('Freshness', /ast_grep.*waits for trust/).waitFor();
    await workbench.view('Findings').getByText('wait until you trust this workspace').waitFor();
    assert.equal(await workbench.row('Findings', 'js-eval').count(), 0);
    await workbench.screenshot('restricted');

    await workbench.runCommand('Workspaces: Manage Workspace Trust');
    await workbench.page
      .locator('.workspace-trust-editor .monaco-button', { hasText: /^Trust$/ })
      .first()
      .click();
    await workbench.row('Findings', 'js-eval').waitFor();
  });

  it('welcomes the user with no folder, and with nothing gathered', async () => {
    const repo = new Repo({ ...shopFiles(), '.vscode/settings.json': '{ "codegenie.gatherOnOpen": false }' });
    await open({ ew: true }, { env: repo.env });
    await workbench.openSidebar();
    await workbench.view('Containers').getByRole('button', { name: 'Open Folder' }).waitFor();
    await workbench.screenshot('no-folder');

    workbench = new Workbench(await editor.open({ folder: repo.root }));
    await workbench.openSidebar();
    await workbench.view('Findings').getByText('Nothing has been gathered yet.').waitFor();
    await workbench.screenshot('nothing-gathered');
    await workbench.view('Containers').locator('.monaco-button', { hasText: 'Gather context' }).click();
    await workbench.row('Findings', 'js-eval').waitFor();
  });
});
