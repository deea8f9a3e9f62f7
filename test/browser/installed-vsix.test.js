import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { projectRoot, readTree, Repo, scratchFolder } from '../support/repo.js';
import { toolPaths } from '../support/scanners.js';
import { githubToken } from '../support/secrets.js';
import { shopFiles, teamFiles, workingImageFiles } from '../support/shop.js';
import { until } from '../support/wait.cjs';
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

    const installed = readdirSync(path.join(editor.folder, 'extensions'), { recursive: true });
    assert.deepEqual(
      [/node_modules/, /THIRD_PARTY_NOTICES/].map((name) => installed.some((file) => name.test(file))),
      [false, true],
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
    await workbench.row('Containers', /User.*root/).click();
    await workbench.tab('Dockerfile').waitFor();
    await workbench.statusBar('Ln 11, Col 1').waitFor();

    repo.write({ Dockerfile: repo.read('Dockerfile').replace('USER root', 'USER node') });
    await workbench.row('Containers', /User.*node/).waitFor();
    await workbench.statusBar(/Codegenie 5\s*$/).waitFor();

    await workbench.showOnly('Freshness');
    await workbench.row('Freshness', /test_coverage_mapping.*skipped/).waitFor();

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
    await workbench.view('Findings').getByText('wait until you trust this workspace').waitFor();
    assert.equal(await workbench.row('Findings', 'js-eval').count(), 0);
    await workbench.screenshot('restricted');
    await workbench.row('Containers', /User.*root/).click();
    await workbench.statusBar('Ln 11, Col 1').waitFor();
    await workbench.showOnly('This file');
    await workbench.typeInEditor('MAINTAINER me\n');
    await workbench.row('This file', 'MaintainerDeprecated').waitFor();
    await workbench.runCommand('Codegenie: Trace container');
    await workbench.notification('Trust the workspace first').waitFor();
    await workbench.showOnly('Freshness');
    await workbench.row('Freshness', /ast_grep.*waits for trust/).waitFor();
    await workbench.showOnly('Findings');

    await workbench.runCommand('Workspaces: Manage Workspace Trust');
    await workbench.page
      .locator('.workspace-trust-editor .monaco-button', { hasText: /^Trust$/ })
      .first()
      .click();
    await workbench.row('Findings', 'js-eval').waitFor();
  });

  it('accepts a finding, marks coverage and draws the stages, on a current VS Code', async () => {
    const Dockerfile = shopFiles().Dockerfile;
    const repo = new Repo({ ...teamFiles(), Dockerfile }).commit();
    const settings = { 'workbench.colorTheme': 'Default Dark Modern' };
    await open({ folder: repo.root }, { version: 'current', env: repo.env, settings });
    const { page } = workbench;
    await workbench.statusBar(/Codegenie \d/).waitFor();
    await workbench.openSidebar();
    await workbench.runCommand('View: Focus Problems');
    await workbench.problem('Text is run as code').dblclick();
    await workbench.tab('price.js').waitFor();

    await workbench.row('This file', /Coverage.*66%/).click();
    await until(async () => (await workbench.gutterMarks()).join() === 'covered,covered,uncovered');
    await workbench.runCommand('Quick Fix...');
    await page.locator('.action-widget', { hasText: 'Accept' }).waitFor();
    await workbench.screenshot('this-file');
    await page.keyboard.press('Escape');
    await workbench.runCommand('Codegenie: Toggle coverage marks');
    await until(async () => (await workbench.gutterMarks()).length === 0);

    const before = repo.read('.codegenie/exceptions.yaml');
    await workbench.quickFix('Accept with an exception');
    await workbench.answer('Why is this acceptable?', 'Only staff write rules: #3');
    await workbench.answer('Until when?', '01/02/2999');
    await page.locator('.quick-input-message', { hasText: 'ambiguous' }).waitFor();
    await workbench.answer('ambiguous', '2999/2/1');
    await workbench.problem('Text is run as code').waitFor({ state: 'hidden' });
    const after = repo.read('.codegenie/exceptions.yaml');
    assert.ok(after.startsWith(before));
    const { reason, expires, rule } = parse(after).exceptions[1];
    assert.deepEqual([reason, expires, rule], ['Only staff write rules: #3', '2999-02-01', 'js-eval']);

    await workbench.row('Containers', 'Dockerfile').click();
    await page.locator('.codelens-decoration a', { hasText: 'Stage graph' }).first().click();
    await workbench
      .graph()
      .getByRole('link', { name: /^runtime, service image.*copies from biuld/ })
      .click();
    await workbench.statusBar('Ln 6, Col 1').waitFor();
    await page.mouse.move(900, 500);
    await workbench.screenshot('screenshot');
    await workbench
      .graph()
      .getByRole('link', { name: /^node:22-alpine, image/ })
      .press('ArrowDown');
    await workbench.graph().locator('.node:focus', { hasText: 'no image uses it' }).press('Enter');
    await workbench.statusBar('Ln 1, Col 1').waitFor();
    const inlineScriptRan = await workbench
      .graph()
      .locator('body')
      .evaluate((body) => {
        body.append(Object.assign(body.ownerDocument.createElement('script'), { text: 'document.title = "ran"' }));
        return body.ownerDocument.title === 'ran';
      });
    assert.equal(inlineScriptRan, false);

    await workbench.runCommand('Welcome: Open Walkthrough');
    await page.locator('.quick-input-list .monaco-list-row', { hasText: 'Get started with Codegenie' }).click();
    await page.getByText('See what is risky').first().waitFor();
  });

  it("mends a script's line ends from the light bulb, and the finding goes with no save", async () => {
    const files = workingImageFiles();
    const repo = new Repo({ ...files, 'bin/start': files['bin/start'].replaceAll('\n', '\r\n') });
    await open({ folder: repo.root }, { version: 'current', env: repo.env });
    await workbench.statusBar(/Codegenie \d/).waitFor();
    await workbench.runCommand('View: Focus Problems');
    await workbench.problem('script-crlf').dblclick();
    await workbench.page.locator('.editor-instance .monaco-editor.focused').waitFor();
    await workbench.quickFix('Change the line ends to LF');
    await workbench.statusBar(/^\s*LF\s*$/).waitFor();
    await workbench.problem('script-crlf').waitFor({ state: 'hidden' });
    assert.match(repo.read('bin/start'), /\r\n/);
    await workbench.runCommand('File: Save');
    await until(() => repo.read('bin/start') === files['bin/start']);
  });

  it('shows markup and command links in headings, labels and file names as text', async () => {
    const markup = '[go](command:workbench.action.terminal.new) <img src=x> $(bug) **b**';
    const repo = new Repo({
      ...teamFiles(`\`${markup}\``),
      [`${markup}.Dockerfile`]: `FROM ${markup.replaceAll(' ', '')}\nUSER root\nCMD ["${markup}"]\n`,
      [`src/${markup}.js`]: 'eval(query)\n'.repeat(450_000),
    });
    await open({ folder: repo.root }, { version: 'current', env: repo.env });
    const { page } = workbench;
    const showsAsText = async (view, ...unfold) => {
      await workbench.showOnly(view);
      for (const label of unfold) await workbench.unfold(view, label);
      const row = workbench.row(view, markup);
      await row.locator('.label-name').hover();
      const hover = page.locator('.monaco-hover', { hasText: markup });
      await hover.waitFor();
      for (const shown of [row, hover])
        assert.equal(await shown.locator('a[href*=command], a[data-href], img, strong, .codicon-bug').count(), 0, view);
      await page.mouse.move(900, 400);
      await hover.waitFor({ state: 'hidden' });
    };
    await workbench.statusBar(/Codegenie \d/).waitFor();
    await workbench.openSidebar();
    await showsAsText('Knowledge', 'Decisions');
    await showsAsText('Freshness', 'ast_grep');
    await showsAsText('Findings');
    await showsAsText('Containers');
    await workbench.row('Containers', markup).click();
    await showsAsText('This file');
    await workbench.runCommand('Codegenie: Show stage graph');
    assert.equal(await workbench.graph().locator('h1').innerText(), `${markup}.Dockerfile`);
    assert.match(await workbench.graph().locator('.image title').textContent(), /<imgsrc=x>/);
    assert.equal(await workbench.graph().locator('img, a, imgsrc').count(), 0);
  });

  it('shows the stored context on opening, marked stale where it is', async () => {
    const repo = new Repo({ ...shopFiles(), '.vscode/settings.json': '{ "codegenie.gatherOnOpen": false }' });
    await repo.cli(['gather', '--skip=semgrep,gitleaks']);
    repo.write({ Dockerfile: repo.read('Dockerfile').replace('USER root', 'USER node') });
    await open({ folder: repo.root }, { env: repo.env });
    await workbench.statusBar('Codegenie 6, stale').waitFor();
    await workbench.openSidebar();
    await workbench.row('Containers', /User.*root/).waitFor();
    await workbench.showOnly('Freshness');
    await workbench.row('Freshness', /dockerfile.*stale: 1 file changed since the gather: Dockerfile/).waitFor();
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
