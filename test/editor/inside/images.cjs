const assert = require('node:assert/strict');
const { mkdirSync, writeFileSync } = require('node:fs');
const vscode = require('vscode');
const { until } = require('../../support/wait.cjs');
const { applyFix, at, click, gather, internals, isIdle, open, revert, row, rulesIn, type } = require('./driver.cjs');

const containers = (...labels) => row('containers', 'image', ...labels);
const has = (name, rule) => rulesIn(`image/${name}`).includes(rule);

const setLineEnds = (kind) => vscode.window.activeTextEditor.edit((edit) => edit.setEndOfLine(kind));

async function write(files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(at(`image/${name}`), text);
  await until(isIdle);
  await gather();
}

describe('an image', () => {
  before(async () => {
    vscode.workspace.updateWorkspaceFolders(1, 1, { uri: vscode.Uri.file(at('image')) });
    await until(() => containers('Dockerfile') && isIdle());
  });

  for (const [file, working, broken, marked, rule] of [
    ['Dockerfile', 'apk add', 'apt-get install', 'Dockerfile', 'wrong-package-manager'],
    ['compose.yaml', 'wget', 'curl', 'compose.yaml', 'missing-program'],
    ['deploy/api.yaml', '[sleep', '[bash', 'deploy/api.yaml', 'missing-program'],
    ['bin/start', 'exec node', 'exec bash', 'bin/start', 'missing-program'],
    ['.dockerignore', 'docs', 'server.js', 'Dockerfile', 'copy-source-ignored'],
  ])
    it(`breaks and mends as ${file} is typed, with no save`, async () => {
      assert.ok(!has(marked, rule));
      await type(`image/${file}`, working, broken);
      await until(() => has(marked, rule));
      await type(`image/${file}`, broken, working);
      await until(() => !has(marked, rule));
      await type(`image/${file}`, working, broken);
      await until(() => has(marked, rule));
      await revert();
      await until(() => !has(marked, rule));
    });

  it('shows root-user once at every moment of typing, saving and gathering', async () => {
    await type('image/Dockerfile', 'USER 1000', 'USER root');
    await until(() => has('Dockerfile', 'root-user'));
    const { folders } = internals();
    const counts = new Set();
    const listener = folders.onDidChangeFindings(({ folder }) => {
      if (folder.workspaceFolder.name === 'image')
        counts.add(folder.findings.in('Dockerfile').filter(({ rule }) => rule === 'root-user').length);
    });
    await type('image/Dockerfile', 'apk add', 'apt-get install');
    await until(() => has('Dockerfile', 'wrong-package-manager'));
    await (await type('image/Dockerfile', 'apt-get install', 'apk add')).save();
    await until(() => containers('Dockerfile', 'User').description === 'root' && isIdle());
    listener.dispose();
    assert.deepEqual([...counts], [1]);
    await (await type('image/Dockerfile', 'USER root', 'USER 1000')).save();
    await until(() => containers('Dockerfile', 'User').description === '1000' && isIdle());
  });

  // An action that the API hands back has lost its change of line ends, so the browser suite applies that fix.
  it("breaks and mends with a script's line ends", async () => {
    await open('image/bin/start');
    await setLineEnds(vscode.EndOfLine.CRLF);
    await until(() => has('bin/start', 'script-crlf'));
    await setLineEnds(vscode.EndOfLine.LF);
    await until(() => !has('bin/start', 'script-crlf'));
    await revert();
  });

  it('keeps findings in their places through a change of line ends', async () => {
    await write({ 'rule.js': '// one\neval(text);\n// three\n' });
    const { uri } = await open('image/rule.js');
    await setLineEnds(vscode.EndOfLine.CRLF);
    const [{ range }] = internals().folders.locate(uri).folder.findings.in('rule.js');
    assert.deepEqual(range.start, { line: 2, column: 1 });
    await revert();
  });

  it('is mended by the fix for a doubled entrypoint', async () => {
    const document = await type(
      'image/Dockerfile',
      'CMD ["./start"]',
      'ENTRYPOINT ["node"]\nCMD ["node", "server.js"]',
    );
    await applyFix(document, 7, 'Remove "node"');
    assert.equal(document.lineAt(7).text, 'CMD ["server.js"]');
    await until(() => !has('Dockerfile', 'doubled-entrypoint'));
    await revert();
  });
});

describe('the Containers view', () => {
  const ID = 'web#web';

  before(async () => {
    for (const folder of ['web', 'e2e', 'empty']) mkdirSync(at(`image/${folder}`));
    await write({
      'web/Dockerfile': [
        `FROM node:16-alpine@sha256:${'0'.repeat(64)} AS base`,
        'FROM base AS web',
        'RUN apk add curl',
        'COPY main.js /',
        'USER node',
        'EXPOSE 8080',
        'HEALTHCHECK CMD ["curl", "localhost:8080"]',
        'CMD ["node", "/main.js"]',
        'FROM base AS debug',
      ].join('\n'),
      'web/main.js': '',
      'web/compose.yaml':
        'services:\n  db:\n    image: postgres:17\n  web:\n    build: { context: ., target: web }\n    depends_on: [db]\n',
      'e2e/Dockerfile': 'FROM registry.corp.test/runner:1\n',
      'empty/Dockerfile': '# To do\n',
    });
  });

  it('lists the services, then the other images by role, then a Dockerfile that gives none', () => {
    assert.deepEqual(containers().children, [
      'Dockerfile node:24-alpine',
      `${ID} node:16-alpine`,
      'Other images 1',
      'empty/Dockerfile no image: it has no FROM',
    ]);
    assert.deepEqual(containers('Other images', 'Tests', 'e2e').children.slice(0, 3), [
      'Base registry.corp.test/runner:1 · not known',
      'User not known',
      'Command not known',
    ]);
  });

  it('describes the stage that Compose builds', () => {
    assert.deepEqual(containers(ID).children, [
      'Base node:16-alpine',
      'End of life Node 16 ended 2023-09-11',
      'User node',
      'Command docker-entrypoint.sh node /main.js',
      'Ports 8080',
      'Run by web',
      'Depends on db',
      'Minimal base needs changes',
      'Stages 2 of 3 used',
    ]);
    assert.deepEqual(
      [containers(ID, 'End of life').iconPath.id, containers(ID).contextValue],
      ['warning', 'dockerfile'],
    );
    assert.deepEqual(containers(ID, 'Stages').children, [
      'base node:16-alpine',
      'web this image · base',
      'debug not in this image · base',
    ]);
    const labels = containers(ID, 'Minimal base').children;
    assert.match(
      labels.join('\n'),
      /^gcr\.io\/distroless\/nodejs\S+ suggested\n.*\ncurl .*\nBuild and trace the container$/s,
    );
  });

  it('goes from each row to its line', async () => {
    const places = [];
    for (const labels of [
      [],
      ['Base'],
      ['User'],
      ['Command'],
      ['Ports'],
      ['Run by', 'web'],
      ['Minimal base', 'curl', 'Dockerfile:7'],
      ['Stages', 'debug'],
    ])
      places.push((await click(containers(ID, ...labels))).slice(0, 2).join(':').replace('image/web/', ''));
    assert.deepEqual(places, [
      'Dockerfile:2',
      'Dockerfile:1',
      'Dockerfile:5',
      'Dockerfile:8',
      'Dockerfile:6',
      'compose.yaml:4',
      'Dockerfile:7',
      'Dockerfile:9',
    ]);
  });

  it('says why the images were not read, and still lists the Dockerfiles', async () => {
    mkdirSync(at('image/.codegenie'), { recursive: true });
    await write({ '.codegenie/config.yaml': 'skip: [images]\n' });
    const [why, first] = containers().children;
    assert.match(why, /^The images were not read\. .*config/);
    assert.equal(first, 'Dockerfile');
  });
});
