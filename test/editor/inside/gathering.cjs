const assert = require('node:assert/strict');
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const vscode = require('vscode');
const { hasEnded, until } = require('../../support/wait.cjs');
const {
  at,
  click,
  extension,
  gather,
  gatherWithHangingScanner,
  internals,
  isIdle,
  problems,
  row,
  rulesIn,
  setting,
  type,
} = require('./driver.cjs');

describe('gathering', () => {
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
    const setMinimum = (value) => setting('problems.minimumSeverity', value);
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

  it('says when there is no Dockerfile', () => {
    assert.deepEqual(row('containers', 'billing').children, ['There is no Dockerfile.']);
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

  it('with gatherOnChange off, turns stale on a save, and fresh on the next gather', async () => {
    await setting('gatherOnChange', false);
    await until(isIdle);
    await (await type('shop/Dockerfile', 'USER root', 'USER node')).save();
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
    await until(() => rulesIn('shop/src/new.js').includes('js-eval'));
    await vscode.commands.executeCommand('codegenie.cancel');
    await finished;
    await until(() => pids.every(hasEnded));
    assert.equal(row('freshness', 'shop', 'gitleaks').description, 'skipped: the gather ended before it finished');
    assert.doesNotMatch(readFileSync(at('shop/.codegenie/context/repo-context.yaml'), 'utf8'), /new\.js/);
  });

  it('goes on checking the freshness of what a cancelled gather left', async () => {
    await (await type('shop/src/new.js', '', '// note\n')).save();
    await until(() => row('freshness', 'shop', 'ast_grep').description.startsWith('stale'));
    assert.match(row('freshness', 'shop', 'gitleaks').description, /^skipped/);
  });

  it('restarts an engine that dies, and ends the scanner that it left', async () => {
    const { finished, pids } = await gatherWithHangingScanner('eval(two)');
    process.kill(internals().folders.engine.pid, 'SIGKILL');
    await finished;
    assert.equal(row('freshness', 'shop', 'gitleaks').description, 'fresh');
    await until(() => pids.every(hasEnded) && isIdle());
  });

  it("keeps a folder's findings and names the file when its config breaks", async () => {
    const config = at('billing/.codegenie/config.yaml');
    const original = readFileSync(config);
    writeFileSync(config, '# ours\nexclude: 3');
    await gather();
    assert.match(row('findings', 'billing').children[0], /\.codegenie\/config\.yaml: exclude: /);
    assert.deepEqual([rulesIn('billing/app.py'), row('findings', 'shop').children[0]], [['py-eval'], 'High 3']);
    const [{ range, message }] = problems('billing/.codegenie/config.yaml');
    assert.deepEqual([range.start.line, message.split(':')[0]], [1, 'exclude']);
    writeFileSync(config, original);
    await gather();
    assert.deepEqual(problems('billing/.codegenie/config.yaml'), []);
    assert.deepEqual(row('findings', 'billing').children, ['Medium 1']);
  });

  it('follows folders that are added and removed', async () => {
    vscode.workspace.updateWorkspaceFolders(1, 1, { uri: vscode.Uri.file(at('later')) });
    await until(() => rulesIn('later/Dockerfile').length > 0);
    assert.deepEqual([rulesIn('later/Dockerfile'), rulesIn('billing/app.py')], [['unpinned-base'], []]);
  });

  after(() => setting('gatherOnChange', undefined));
});
