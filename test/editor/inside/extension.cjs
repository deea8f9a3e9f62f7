const assert = require('node:assert/strict');
const { existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const vscode = require('vscode');
const { hasEnded, until } = require('../../support/wait.cjs');

const extension = vscode.extensions.getExtension('codegenie.codegenie');
const base = path.dirname(vscode.workspace.workspaceFile.fsPath);
const at = (name) => path.join(base, name);
const scannerFile = (name) => path.join(process.env.CODEGENIE_TEST_SCANNER, name);

const internals = () => extension.exports.internals;
const isIdle = () => internals().folders.all.every(({ isGathering }) => !isGathering);
const gather = () => vscode.commands.executeCommand('codegenie.gather');
const problems = (name) =>
  vscode.languages.getDiagnostics(vscode.Uri.file(at(name))).filter(({ source }) => source?.startsWith('Codegenie'));
const rulesIn = (name) =>
  problems(name)
    .map(({ code }) => code.value)
    .sort();

/** The item at a path of labels in a view, with its children as "label description". */
function row(view, ...labels) {
  const tree = internals().views[view];
  let found;
  for (const label of labels) {
    found = tree.getChildren(found).find((child) => tree.getTreeItem(child).label === label);
    if (!found) return undefined;
  }
  const children = tree.getChildren(found).map((child) => tree.getTreeItem(child));
  return {
    ...tree.getTreeItem(found),
    children: children.map(({ label, description }) => [label, description].filter(Boolean).join(' ')),
  };
}

async function click({ command }) {
  await vscode.commands.executeCommand(command.command, ...command.arguments);
  const { document, selection } = vscode.window.activeTextEditor;
  return [path.relative(base, document.uri.fsPath), selection.start.line + 1, document.getText(selection)];
}

/** Starts a gather whose gitleaks hangs on one edited file, and waits for the quick results. */
async function gatherWithHangingScanner(code) {
  rmSync(scannerFile('pids'), { force: true });
  writeFileSync(scannerFile('hang'), '');
  writeFileSync(at('shop/src/new.js'), code);
  const finished = gather();
  const pids = () =>
    existsSync(scannerFile('pids')) ? readFileSync(scannerFile('pids'), 'utf8').trim().split(' ').map(Number) : [];
  await until(() => pids().length === 2 && row('freshness', 'shop', 'gitleaks')?.description === 'running');
  rmSync(scannerFile('hang'));
  return { finished, pids: pids() };
}

describe('the extension', () => {
  it('gathers by itself on opening, and writes nothing', async () => {
    await until(() => extension.isActive && problems('shop/Dockerfile').length > 0 && isIdle());
    assert.deepEqual([existsSync(at('shop/.codegenie')), existsSync(at('billing/.codegenie/context'))], [false, false]);
    assert.equal(internals().statusBar.text, '$(shield) Codegenie 7');
  });

  it('writes each folder its context on the command', async () => {
    await gather();
    for (const folder of ['shop', 'billing'])
      assert.match(
        readFileSync(at(`${folder}/.codegenie/context/repo-context.yaml`), 'utf8'),
        new RegExp(`name: ${folder}`),
      );
  });

  it('puts a finding on its exact range, with source, rule and help', async () => {
    const [{ range, source, code, severity }] = problems('shop/src/server.js');
    const document = await vscode.workspace.openTextDocument(at('shop/src/server.js'));
    assert.deepEqual(
      [document.getText(range), source, code.value, code.target.toString(), severity],
      [
        'eval(req.query.formula)',
        'Codegenie (ast_grep)',
        'js-eval',
        'https://cwe.mitre.org/data/definitions/95.html',
        vscode.DiagnosticSeverity.Error,
      ],
    );
  });

  it('keeps info-level findings out of Problems until asked', async () => {
    assert.deepEqual(rulesIn('shop/Dockerfile'), [
      'download-piped-to-shell',
      'root-user',
      'unknown-stage',
      'unpinned-base',
    ]);
    const setMinimum = (value) =>
      vscode.workspace
        .getConfiguration('codegenie')
        .update('problems.minimumSeverity', value, vscode.ConfigurationTarget.Workspace);
    await setMinimum('info');
    await until(() => rulesIn('shop/Dockerfile').includes('LegacyKeyValueFormat'));
    await setMinimum(undefined);
    await until(() => rulesIn('shop/Dockerfile').length === 4);
  });

  it('gives each folder its own config', () => {
    assert.deepEqual(
      [problems('billing/app.py').map(({ severity }) => severity), problems('billing/legacy/old.py')],
      [[vscode.DiagnosticSeverity.Warning], []],
    );
  });

  it('shows stages with base, user, entrypoint and ports, and a click goes to the line', async () => {
    assert.deepEqual(row('containers', 'shop', 'Dockerfile').children, [
      'build node:22-alpine',
      'runtime node:latest · final',
    ]);
    assert.deepEqual(row('containers', 'shop', 'Dockerfile', 'runtime').children, [
      'Base node:latest',
      'User root',
      'Entrypoint node dist/server.js',
      'Ports 8080',
    ]);
    assert.deepEqual(row('containers', 'billing').children, ['No Dockerfile was found.']);
    assert.deepEqual(await click(row('containers', 'shop', 'Dockerfile', 'runtime', 'Ports')), [
      'shop/Dockerfile',
      12,
      '',
    ]);
  });

  it('groups findings by severity, and a click selects one', async () => {
    assert.deepEqual(row('findings', 'shop').children, ['High 2', 'Medium 3', 'Low 1', 'Info 2']);
    assert.deepEqual(await click(row('findings', 'shop', 'High', 'js-eval')), [
      'shop/src/server.js',
      6,
      'eval(req.query.formula)',
    ]);
  });

  it("says why a probe was skipped and what to do, and takes no program from the workspace's settings", () => {
    const { description, children } = row('freshness', 'shop', 'semgrep');
    assert.match(description, /^skipped: semgrep is set to \/nowhere\/semgrep/);
    assert.match(children.at(-1), /codegenie\.semgrepPath/);
  });

  it('turns stale on a save, and fresh on the next gather', async () => {
    const document = await vscode.workspace.openTextDocument(at('shop/Dockerfile'));
    const edit = new vscode.WorkspaceEdit();
    edit.replace(document.uri, document.lineAt(10).range, 'USER node');
    await vscode.workspace.applyEdit(edit);
    await document.save();
    await until(
      () => row('freshness', 'shop', 'dockerfile').description === 'stale: 1 file changed since the gather: Dockerfile',
    );
    assert.match(internals().statusBar.text, /stale/);
    await gather();
    assert.deepEqual(
      [row('freshness', 'shop', 'dockerfile').description, rulesIn('shop/Dockerfile').includes('root-user')],
      ['fresh', false],
    );
  });

  it('shows quick results while a scanner still runs, and cancelling ends that scanner', async () => {
    const { finished, pids } = await gatherWithHangingScanner('eval(one)');
    assert.deepEqual(rulesIn('shop/src/new.js'), ['js-eval']);
    await vscode.commands.executeCommand('codegenie.cancel');
    await finished;
    await until(() => pids.every(hasEnded));
    assert.equal(row('freshness', 'shop', 'gitleaks').description, 'skipped: the gather ended before it finished');
    assert.doesNotMatch(readFileSync(at('shop/.codegenie/context/repo-context.yaml'), 'utf8'), /new\.js/);
  });

  it('goes on checking the freshness of what a cancelled gather left', async () => {
    const document = await vscode.workspace.openTextDocument(at('shop/src/new.js'));
    const edit = new vscode.WorkspaceEdit();
    edit.insert(document.uri, new vscode.Position(0, 0), '// note\n');
    await vscode.workspace.applyEdit(edit);
    await document.save();
    await until(() => row('freshness', 'shop', 'ast_grep').description.startsWith('stale'));
    assert.match(row('freshness', 'shop', 'gitleaks').description, /^skipped/);
  });

  it('restarts an engine that dies, and ends the scanner that it left', async () => {
    const { finished, pids } = await gatherWithHangingScanner('eval(two)');
    process.kill(internals().folders.all[0].enginePid, 'SIGKILL');
    await finished;
    assert.equal(row('freshness', 'shop', 'gitleaks').description, 'fresh');
    await until(() => pids.every(hasEnded));
  });

  it("keeps a folder's findings and names the file when its config breaks", async () => {
    const config = at('billing/.codegenie/config.yaml');
    const original = readFileSync(config);
    writeFileSync(config, 'exclude: 3');
    await gather();
    assert.match(row('findings', 'billing').children[0], /\.codegenie\/config\.yaml: exclude: /);
    assert.deepEqual([rulesIn('billing/app.py'), row('findings', 'shop').children[0]], [['py-eval'], 'High 3']);
    writeFileSync(config, original);
    await gather();
    assert.deepEqual(row('findings', 'billing').children, ['Medium 1']);
  });

  it('follows folders that are added and removed', async () => {
    vscode.workspace.updateWorkspaceFolders(1, 1, { uri: vscode.Uri.file(at('later')) });
    await until(() => rulesIn('later/Dockerfile').length > 0);
    assert.deepEqual([rulesIn('later/Dockerfile'), rulesIn('billing/app.py')], [['unpinned-base'], []]);
  });
});
