const assert = require('node:assert/strict');
const { readFileSync, writeFileSync } = require('node:fs');
const { Client } = require('@modelcontextprotocol/sdk/client/index.js');
const { StdioClientTransport } = require('@modelcontextprotocol/sdk/client/stdio.js');
const vscode = require('vscode');
const { until } = require('../../support/wait.cjs');
const { at, click, internals, isIdle, open, problems, row, rulesIn, run, type } = require('./driver.cjs');

const knowledge = (...labels) => row('knowledge', 'team', ...labels);

describe('what a team has written down', () => {
  before(async () => {
    vscode.workspace.updateWorkspaceFolders(1, 1, { uri: vscode.Uri.file(at('team')) });
    await until(() => rulesIn('team/src/price.js').length > 0 && isIdle());
  });

  it('is listed in the Knowledge view', () => {
    const sections = [
      'Decisions',
      'Conventions',
      'Exceptions',
      'Owners',
      'Services',
      'Notes',
      'Agent instructions',
      'Skills',
    ];
    assert.deepEqual(Object.fromEntries(sections.map((label) => [label, knowledge(label).children])), {
      Decisions: ['0001 Use floats superseded', '0002 Keep prices in cents accepted'],
      Conventions: ['has-user pass · Keep prices in cents', 'no-console fail · Use the logger.'],
      Exceptions: ['js-eval in src/legacy.js 30 days left'],
      Owners: ['@shop/all *', '@shop/pricing /src/price.js'],
      Services: ['db compose.yaml', 'api → db · compose.yaml'],
      Notes: ['Rounding: Keep prices in cents'],
      'Agent instructions': ['AGENTS.md'],
      Skills: ['review How we review.'],
    });
  });

  it("opens each item's file at its line, in the user's own folder too", async () => {
    const places = [];
    for (const labels of [
      ['Decisions', '0002 Keep prices in cents'],
      ['Conventions', 'no-console'],
      ['Conventions', 'no-console', 'src/price.js:2'],
      ['Exceptions', 'js-eval in src/legacy.js'],
      ['Owners', '@shop/pricing'],
      ['Services', 'api'],
      ['Skills', 'review'],
    ])
      places.push((await click(knowledge(...labels))).slice(0, 2).join(':'));
    assert.deepEqual(places, [
      'team/docs/adr/0002-cents.md:1',
      'team/.codegenie/conventions/team.yaml:6',
      'team/src/price.js:2',
      'team/.codegenie/exceptions.yaml:3',
      'team/.github/CODEOWNERS:2',
      'team/compose.yaml:4',
      'home/skills/review/SKILL.md:1',
    ]);
  });

  it('puts a failed convention in Problems, on its line', async () => {
    const { range, message, source } = problems('team/src/price.js').find(({ source }) =>
      source.includes('conventions'),
    );
    assert.deepEqual(
      [(await open('team/src/price.js')).getText(range), source],
      ['console.log', 'Codegenie (conventions)'],
    );
    assert.match(message, /Use the logger/);
  });

  it('follows the active editor in This file', async () => {
    await open('team/src/price.js');
    await until(() => row('thisFile', 'Owners')?.description === '@shop/pricing');
    assert.deepEqual(row('thisFile').children, [
      'Owners @shop/pricing',
      'Ships in Dockerfile',
      'Coverage 66%, 1 line not run',
      'Evidence fresh',
      'Findings 2',
      'Conventions 1',
      'Decisions 1',
      'Notes 1',
    ]);
    assert.deepEqual(row('thisFile', 'Ships in').children, ['Dockerfile:3 to /app/src/price.js']);
    await open('team/src/legacy.js');
    await until(() => row('thisFile', 'Owners')?.description === '@shop/all');
    assert.deepEqual(row('thisFile', 'Findings').children, ['js-eval line 1 · accepted']);
  });

  it('groups findings by owner', async () => {
    await run('groupFindings', 'owner');
    assert.deepEqual(row('findings', 'team').children, ['@shop/pricing 2', 'Accepted 1']);
    await run('groupFindings', 'severity');
  });

  it('keeps an accepted finding out of Problems until its exception has expired', async () => {
    assert.deepEqual(rulesIn('team/src/legacy.js'), []);
    const [day] = /\d{4}-\d\d-\d\d/.exec(readFileSync(at('team/.codegenie/exceptions.yaml'), 'utf8'));
    await (await type('team/.codegenie/exceptions.yaml', day, '2020/1/1')).save();
    await until(() => rulesIn('team/src/legacy.js').includes('js-eval'));
    assert.match(knowledge('Exceptions').children[0], /expired \d+ days ago/);
  });

  it('marks a malformed entry on its line', async () => {
    await (await type('team/.codegenie/exceptions.yaml', '2020/1/1', '01/09/2026')).save();
    const ambiguous = () =>
      problems('team/.codegenie/exceptions.yaml').find(({ message }) => message.includes('ambiguous'));
    await until(ambiguous);
    assert.equal(ambiguous().range.start.line, 5);
  });

  it('puts a lens on each FROM line', async () => {
    const lenses = await vscode.commands.executeCommand(
      'vscode.executeCodeLensProvider',
      (await open('shop/Dockerfile')).uri,
    );
    assert.deepEqual(
      lenses.map(({ range, command }) => [range.start.line + 1, command.title, command.command]),
      [
        [1, 'Stage graph', 'codegenie.showStageGraph'],
        [6, 'Stage graph · service image', 'codegenie.showStageGraph'],
      ],
    );
  });
});

describe('coding agents', () => {
  it('get every tool as a language-model tool, with answers about the files as they are now', async () => {
    const ask = async (name, input = {}) =>
      (await vscode.lm.invokeTool(`codegenie_${name}`, { input: { folder: 'team', ...input } })).content[0].value;
    writeFileSync(at('team/src/fresh.py'), 'eval(query)\n');
    assert.match(await ask('list_findings', { rule: 'py-eval' }), /src\/fresh\.py/);
    assert.match(await ask('file_context', { path: 'src/price.js' }), /@shop\/pricing/);
    assert.match(await ask('repo_overview'), /Keep prices in cents/);
    assert.match(await ask('container_facts'), /node:22-alpine/);
    assert.match(await ask('search_docs', { query: 'rounding' }), /rounding\.md/);
    assert.match(await ask('freshness'), /runtime_trace/);
    await assert.rejects(ask('file_context', { path: '../shop/Dockerfile' }), /outside the repository/);
  });

  it('are offered an MCP server for each folder that really starts', async () => {
    const [, { label, command, args, env }] = internals().mcpServers();
    const client = new Client({ name: 'test', version: '1' });
    await client.connect(new StdioClientTransport({ command, args, env: { ...process.env, ...env } }));
    const { content } = await client.callTool({ name: 'file_context', arguments: { path: 'src/price.js' } });
    await client.close();
    assert.deepEqual([label, JSON.parse(content[0].text).owners], ['Codegenie (team)', ['@shop/pricing']]);
  });
});
