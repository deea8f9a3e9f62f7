const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const vscode = require('vscode');
const { until } = require('../../support/wait.cjs');
const {
  actionsOn,
  applyFix,
  at,
  gather,
  gatherWithHangingScanner,
  internals,
  isIdle,
  open,
  problems,
  revert,
  row,
  rulesIn,
  run,
  type,
} = require('./driver.cjs');

const shop = () => internals().folders.all[0];
const becomes = (name, ...rules) => until(() => rulesIn(name).join() === rules.join());
const git = (...args) =>
  execFileSync(
    'git',
    ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false', ...args],
    { cwd: at('shop'), stdio: 'pipe' },
  );

/** Grows whenever a process that the engine started has ended. Linux only. */
const faultsOfChildren = () =>
  readFileSync(`/proc/${internals().folders.engine.pid}/stat`, 'utf8').split(') ')[1].split(' ')[8];

async function create(name, text) {
  writeFileSync(at(name), text);
  await gather();
  return open(name);
}

describe('a live editor', () => {
  before(async () => {
    await gather();
    await until(isIdle);
  });

  it('checks a Dockerfile as it is typed, from the buffer, and goes back when the edit is dropped', async () => {
    const before = rulesIn('shop/Dockerfile');
    await type('shop/Dockerfile', 'USER node', '\nUSER root');
    await until(() => rulesIn('shop/Dockerfile').includes('root-user'));
    assert.equal(problems('shop/Dockerfile').find(({ code }) => code.value === 'root-user').range.start.line, 11);
    assert.doesNotMatch(readFileSync(at('shop/Dockerfile'), 'utf8'), /USER root/);
    await revert();
    await becomes('shop/Dockerfile', ...before);
  });

  (process.platform === 'linux' ? it : it.skip)('starts no process for typing, though it does for a save', async () => {
    await until(isIdle);
    const before = [internals().folders.engine.pid, faultsOfChildren()];
    await type('shop/Dockerfile', 'node:latest', 'node:22');
    await until(() => !rulesIn('shop/Dockerfile').includes('unpinned-base'));
    assert.deepEqual([internals().folders.engine.pid, faultsOfChildren()], before);
    await (await open('shop/Dockerfile')).save();
    await until(() => faultsOfChildren() !== before[1]);
  });

  it('moves the findings of other files with unsaved edits, and rescans on a save', async () => {
    const document = await type('shop/src/server.js', '', '// one\n// two\n');
    await until(() => problems('shop/src/server.js')[0].range.start.line === 7);
    assert.equal(document.getText(problems('shop/src/server.js')[0].range), 'eval(req.query.formula)');
    await type('shop/src/server.js', 'eval(', 'Number(');
    await document.save();
    await becomes('shop/src/server.js');
    await until(
      () => !readFileSync(at('shop/.codegenie/context/repo-context.yaml'), 'utf8').includes('path: src/server.js'),
    );
  });

  it('follows files that other programs create, rename and delete', async () => {
    mkdirSync(at('shop/jobs'));
    writeFileSync(at('shop/jobs/a.py'), 'eval(query)\n');
    await becomes('shop/jobs/a.py', 'py-eval');
    renameSync(at('shop/jobs'), at('shop/tasks'));
    await becomes('shop/tasks/a.py', 'py-eval');
    assert.deepEqual(rulesIn('shop/jobs/a.py'), []);
    rmSync(at('shop/tasks'), { recursive: true });
    await becomes('shop/tasks/a.py');
  });

  it('follows a switch of branch', async () => {
    git('commit', '--all', '--message=Work');
    git('switch', '--create', 'risky');
    writeFileSync(at('shop/risky.py'), 'eval(query)\n');
    git('add', 'risky.py');
    git('commit', '--message=Risk');
    await becomes('shop/risky.py', 'py-eval');
    git('switch', '-');
    await becomes('shop/risky.py');
    git('switch', 'risky');
    await becomes('shop/risky.py', 'py-eval');
  });

  it('lets no late gather overwrite a newer save, or revive a deleted file', async () => {
    writeFileSync(at('shop/doomed.py'), 'eval(query)\n');
    const { finished, pids } = await gatherWithHangingScanner('eval(three)');
    await becomes('shop/doomed.py', 'py-eval');
    const edit = new vscode.WorkspaceEdit();
    edit.deleteFile(vscode.Uri.file(at('shop/doomed.py')));
    await vscode.workspace.applyEdit(edit);
    await (await type('shop/risky.py', 'eval', 'int')).save();
    await becomes('shop/risky.py');
    process.kill(pids[1], 'SIGKILL');
    await finished;
    assert.match(
      readFileSync(at('shop/.codegenie/context/repo-context.yaml'), 'utf8'),
      /path: doomed\.py/,
      'the result was late',
    );
    assert.deepEqual([shop().findings.in('doomed.py'), shop().findings.in('risky.py')], [[], []]);
  });

  it('is not set off by its own writes', async () => {
    const isQuiet = () => isIdle() && shop().watcher.timer === undefined;
    const seen = [];
    const files = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(shop().workspaceFolder, '**'));
    for (const event of [files.onDidCreate, files.onDidChange]) event(({ path }) => seen.push(path));
    const sees = (name) => seen.some((path) => path.endsWith(name));
    // The editor's watcher can miss a folder that is made right after its parent, so this one is made again on its own.
    await until(isQuiet);
    renameSync(at('shop/.codegenie/context'), at('old-context'));
    writeFileSync(at('shop/last.txt'), '');
    await until(() => sees('/last.txt') && isQuiet());
    seen.length = 0;
    mkdirSync(at('shop/.codegenie/context'));
    await until(() => sees('/context') && isQuiet());
    seen.length = 0;
    await gather();
    await until(() => sees('/context/run.json'));
    files.dispose();
    assert.ok(isQuiet(), seen.join());
  });
});

describe('quick fixes', () => {
  it('mend a Dockerfile: casing, the old ENV form, a misspelt stage and the exec form', async () => {
    const document = await create(
      'shop/fix.Dockerfile',
      'FROM node:22 as Build\r\nENV GREETING hello there\r\nFROM node:22\r\ncopy --from=biuld /a /a\r\nUSER node\r\nCMD node "my app.js"\r\n',
    );
    await applyFix(document, 0, 'Change to AS');
    await applyFix(document, 0, 'Change to build');
    await applyFix(document, 1, 'Write GREETING=…');
    await applyFix(document, 3, 'Change to COPY');
    await applyFix(document, 3, 'Change to build');
    await applyFix(document, 5, 'Write it as a JSON array');
    assert.equal(
      document.getText(),
      'FROM node:22 AS build\r\nENV GREETING="hello there"\r\nFROM node:22\r\nCOPY --from=build /a /a\r\nUSER node\r\nCMD ["node", "my app.js"]\r\n',
    );
    await until(() => shop().findings.in('fix.Dockerfile').length === 0);
    await revert();
  });

  it("apply a rule's own fix, also after edits above it, but not once its text has changed", async () => {
    const document = await create('shop/load.py', 'a = yaml.load(one)\nb = yaml.load(two, Loader=yaml.Loader)\n');
    await type('shop/load.py', '', 'import yaml\n');
    await applyFix(document, 2, 'Apply the fix of py-unsafe-yaml');
    await type('shop/load.py', 'one', 'eins');
    assert.equal(document.getText(), 'import yaml\na = yaml.load(eins)\nb = yaml.safe_load(two)\n');
    assert.deepEqual(
      (await actionsOn(document, 1)).map(({ title }) => title),
      ['Accept with an exception…'],
    );
    await revert();
    await until(
      () =>
        problems('shop/load.py')
          .map(({ range }) => range.start.line)
          .join() === '0,1',
    );
  });
});

describe('the Findings view', () => {
  after(async () => {
    await run('clearFilter');
    await run('groupFindings', 'severity');
  });

  it('groups by rule and by file, and filters by words', async () => {
    await run('filterFindings', 'LOAD.py !nothing');
    await run('groupFindings', 'rule');
    assert.deepEqual(row('findings', 'shop').children, ['py-unsafe-yaml 2']);
    assert.deepEqual(row('findings', 'shop', 'py-unsafe-yaml').children, ['load.py:1', 'load.py:2']);
    await run('groupFindings', 'file');
    assert.deepEqual(row('findings', 'shop').children, ['load.py 2']);
    await run('filterFindings', '!load.py yaml');
    assert.deepEqual(row('findings', 'shop').children, ['No finding matches. Show all']);
  });

  it('limits itself to what is new since a ref, and says when it cannot', async () => {
    git('add', '--all');
    git('commit', '--message=More');
    await (await type('shop/load.py', '', 'eval(query)\n')).save();
    await gather();
    await run('clearFilter');
    await run('findingsSince', 'HEAD');
    await until(() => row('findings', 'shop').children.join() === 'load.py 1');
    assert.deepEqual(row('findings', 'shop', 'load.py').children, ['py-eval line 1']);
    await run('findingsSince', 'nowhere');
    await until(() => /^Cannot compare with "nowhere"/.test(row('findings', 'shop').children[0]));
  });
});
