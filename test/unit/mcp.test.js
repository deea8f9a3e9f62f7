import assert from 'node:assert/strict';
import { existsSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { AGENT_TOOLS, answerTool } from '../../src/app/agent-tools';
import { currentContext } from '../../src/app/current';
import { fakeTool, HANG } from '../support/fake-tool.js';
import { projectRoot, Repo, writeFiles } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { teamFiles } from '../support/team.js';
import { hasEnded, until } from '../support/wait.cjs';

const quick = (repo) => repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function connect(repo) {
  const client = new Client({ name: 'test', version: '1' });
  const args = [path.join(projectRoot, 'dist/cli.cjs'), 'mcp', repo.root];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, env: { ...process.env, ...repo.env } }),
  );
  const call = async (name, input) => {
    const { content, isError = false } = await client.callTool({ name, arguments: input });
    return { text: content[0].text, isError };
  };
  const ask = async (name, input) => {
    const { text, isError } = await call(name, input);
    assert.ok(!isError && !text.includes(githubToken()) && !text.includes(repo.base), text);
    return JSON.parse(text);
  };
  return { client, call, ask };
}

describe("codegenie mcp, through the SDK's client", () => {
  let repo, client, call, ask;
  before(async () => {
    repo = quick(new Repo(teamFiles()).commit());
    ({ client, call, ask } = await connect(repo));
  });
  after(() => client.close());

  it('offers six read-only tools', async () => {
    const { tools } = await client.listTools();
    assert.deepEqual(
      tools.map(({ name, annotations }) => annotations.readOnlyHint && name),
      ['repo_overview', 'file_context', 'list_findings', 'container_facts', 'search_docs', 'freshness'],
    );
    assert.deepEqual(tools[1].inputSchema.required, ['path']);
  });

  it('gives an overview, and writes nothing into the repository', async () => {
    const overview = await ask('repo_overview');
    assert.match(overview.findings, /1 critical, 1 high.*1 accepted by exception/);
    assert.deepEqual(
      [overview.top_risks[0].rule, overview.images[0].base, overview.services, overview.owners, overview.conventions],
      [
        'github-token',
        'node:22-alpine',
        ['web -> db', 'db'],
        ['@shop/all', '@shop/api'],
        ['modules (pass): Use ES modules.'],
      ],
    );
    assert.deepEqual([repo.git('status', '--short'), existsSync(repo.path('.codegenie/context'))], ['', false]);
  });

  it('gives the context of a file, however its path is written', async () => {
    for (const given of ['src/server.js', './src/../src/server.js', 'src\\server.js', repo.path('src/server.js')]) {
      const file = await ask('file_context', { path: given });
      assert.deepEqual(
        [file.path, file.owners, file.ships_in, file.findings[0].at, file.coverage.uncovered_lines, file.adrs[0].id],
        ['src/server.js', ['@shop/api'], ['Dockerfile'], 'src/server.js:6:23', ['5-6', '9'], '0001'],
      );
    }
  });

  it('filters findings', async () => {
    const rules = async (filter) => (await ask('list_findings', filter)).findings.map(({ rule }) => rule);
    const inSource = ['github-token', 'js-eval'];
    assert.deepEqual(await rules({ severity: 'critical' }), ['github-token']);
    for (const filter of [{ path: 'src/' }, { owner: 'Shop/API' }, { shipped: true }])
      assert.deepEqual(await rules(filter), inSource);
    assert.deepEqual(await rules({ probe: 'ast_grep' }), ['js-eval']);
    assert.deepEqual(await rules({ rule: 'root-user' }), []);
    assert.deepEqual(await rules({ rule: 'root-user', include_accepted: true }), ['root-user']);
  });

  it('gives the facts of an image, with what a minimal base would lack', async () => {
    const facts = await ask('container_facts');
    assert.deepEqual(
      [facts.dockerfile, facts.user, facts.starts, facts.services, facts.trace, facts.minimal_image.basis],
      ['Dockerfile', 'root', 'npm start', ['web (compose.yaml:2)'], null, 'static'],
    );
    assert.match(facts.minimal_image.needs.find(({ kind }) => kind === 'shell').seen[0], /^Dockerfile:6/);
  });

  it('searches decisions and notes', async () => {
    const { results } = await ask('search_docs', { query: 'merchants formulas' });
    assert.equal(results[0].path, 'docs/adr/0001-formulas.md');
  });

  it('follows edits, and says what a rescan cannot renew', async () => {
    assert.deepEqual((await ask('freshness')).stale, []);
    repo.write({ 'src/server.js': `${repo.read('src/server.js')}eval(process.argv[2]);\n` });
    const [{ findings }, { stale }] = await Promise.all([ask('list_findings', { since: 'HEAD' }), ask('freshness')]);
    assert.deepEqual(
      [findings.map(({ at }) => at), stale.map(({ probe }) => probe)],
      [['src/server.js:10:1'], ['test_coverage_mapping']],
    );
  });

  it('gives one refusal for whatever lies outside, there or not', async () => {
    writeFiles(repo.base, { 'outside/Dockerfile': 'FROM hidden:1' });
    const outside = path.join(repo.base, 'outside');
    symlinkSync(outside, repo.path('door'));
    symlinkSync(path.join(outside, 'Dockerfile'), repo.path('link'));
    symlinkSync(path.join(outside, 'nothing'), repo.path('dangling'));
    const paths = [
      '../outside/Dockerfile',
      '..\\outside',
      '../no',
      outside,
      'door/Dockerfile',
      'door/no',
      'link',
      'dangling',
    ];
    for (const tool of ['file_context', 'list_findings', 'container_facts'])
      for (const given of paths)
        assert.deepEqual(await call(tool, { path: given }), {
          text: `${given}: it leads outside the repository.`,
          isError: true,
        });
  });

  it('answers bad input with an error that says what to change, and goes on', async () => {
    for (const [tool, input, message] of [
      ['file_context', {}, /path/],
      ['file_context', { path: 'src' }, /it is a folder/],
      ['file_context', { path: 'a\0b' }, /no such file/],
      ['file_context', { path: githubToken() }, /^<REDACTED.*no such file/],
      ['list_findings', { path: 'src/**' }, /Patterns are not expanded/],
      ['list_findings', { sevrity: 'high' }, /Unrecognized key/],
      ['list_findings', { since: '--all' }, /not the name of a branch/],
      ['container_facts', { path: 'src' }, /no image is built there\. The images are: Dockerfile/],
      ['search_docs', { query: ' ' }, /query/],
    ]) {
      const { text, isError } = await call(tool, input);
      assert.ok(isError && message.test(text), text);
    }
    repo.write({ '.codegenie/config.yaml': 'exlude: []' });
    assert.match((await call('freshness')).text, /config\.yaml: unknown setting/);
    repo.write({ '.codegenie/config.yaml': '' });
    assert.ok((await ask('freshness')).fresh.includes('dockerfile'));
  });
});

describe('codegenie mcp', () => {
  const initialize = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } };
  const requests = [
    { id: 1, method: 'initialize', params: initialize },
    { id: 2, method: 'tools/call', params: { name: 'freshness' } },
  ]
    .map((request) => `${JSON.stringify({ jsonrpc: '2.0', ...request })}\n`)
    .join('');

  it('answers what was asked before its input closed, prints nothing else, and ends', async () => {
    const { child, done } = quick(new Repo(teamFiles())).start(['mcp']);
    child.stdin.end(requests);
    const { code, stdout, stderr } = await done;
    const ids = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line).id);
    assert.deepEqual([code, ids, stderr], [0, [1, 2], '']);
  });

  it('ends its scanners when it is stopped', async () => {
    const tool = fakeTool('gitleaks', HANG);
    const repo = new Repo(teamFiles()).writeHome({
      'config.yaml': `skip: [semgrep]\ntools: { gitleaks: ${tool.file} }`,
    });
    const { child, done } = repo.start(['mcp']);
    child.stdin.write(requests);
    await until(() => tool.pids().length > 0);
    child.kill();
    assert.equal((await done).code, 143);
    await until(() => tool.pids().every(hasEnded));
  });

  it('refuses a directory that is not there', async () => {
    const { code, stdout, stderr } = await new Repo().cli(['mcp', 'nowhere']);
    assert.deepEqual([code, stdout, stderr], [2, '', 'codegenie: nowhere: it does not exist\n']);
  });
});

describe('the tools for agents', () => {
  const optionsFor = (repo, more) => {
    Object.assign(process.env, repo.env);
    return { directory: repo.root, ...more };
  };

  it('keep within their sizes on a huge repository, and page through every finding once', async () => {
    const long = (index) => `${'"\\'.repeat(40)}-${index}`;
    const words = (index) => `formula ${long(index)} `.repeat(40);
    const deep = (index) => `${times(4, () => 'd'.repeat(200)).join('/')}/${index}`;
    const listed = (key, entries) => JSON.stringify({ [key]: entries });
    const files = Object.fromEntries(
      times(120, (index) => [
        [`${deep(index)}/Dockerfile`, `FROM ${'a'.repeat(900)}\nCOPY . /${'b'.repeat(900)}\nCMD ${words(index)}\n`],
        [`docs/adr/${index}-x.md`, `# ${words(index)}\n\nStatus: accepted\n\n\`app.js\`\n`],
        [`.codegenie/notes/${index}.md`, `# ${words(index)}\n\n\`app.js\`\n`],
      ]).flat(),
    );
    const repo = quick(new Repo(files, 'n'.repeat(200))).write({
      'app.js': times(400, (index) => `eval(request${index});`).join('\n'),
      Dockerfile: `${times(200, (index) => `FROM a:1 AS s${index}`).join('\n')}\n${times(200, (index) => `COPY app.js /${index}/${'c'.repeat(900)}\nENV V${index}=1`).join('\n')}`,
      CODEOWNERS: `* ${times(300, (index) => `@${'o'.repeat(30)}${index}`).join(' ')}`,
      'compose.yaml': listed(
        'services',
        Object.fromEntries(times(300, (index) => [`${'s'.repeat(200)}${index}`, { build: '.' }])),
      ),
      '.codegenie/conventions/a.yaml': listed(
        'rules',
        times(80, (index) => ({
          id: `r${index}`,
          kind: 'file_pattern',
          description: words(index),
          file_glob: 'app.js',
          pattern: 'absent',
        })),
      ),
    });
    const options = optionsFor(repo);
    const inputs = {
      file_context: { path: 'app.js' },
      search_docs: { query: 'formula', limit: 999 },
      list_findings: { limit: 999 },
    };
    const answers = await Promise.all(AGENT_TOOLS.map(({ name }) => answerTool(name, inputs[name], options)));
    for (const [index, { name, mostCharacters }] of AGENT_TOOLS.entries())
      assert.ok(answers[index].length <= mostCharacters, `${name}: ${answers[index].length}`);
    const overview = JSON.parse(answers[0]);
    assert.ok(answers[0].length <= 8000 && overview.top_risks.length > 0);
    assert.equal(overview.images.length + overview.images_omitted, 121);

    const ids = [];
    for (let offset = 0; offset !== null;) {
      const page = JSON.parse(await answerTool('list_findings', { rule: 'js-eval', offset, limit: 999 }, options));
      ids.push(...page.findings.map(({ id }) => id));
      offset = page.next_offset;
    }
    assert.deepEqual([ids.length, new Set(ids).size], [400, 400]);
  });

  it('share one gather among calls that come together', async () => {
    const options = optionsFor(quick(new Repo(teamFiles())));
    const contexts = await Promise.all(times(3, () => currentContext({ ...options })));
    assert.equal(new Set(contexts).size, 1);
  });

  it('answer from the quick probes while a scanner is slow, and say so', async () => {
    const tool = fakeTool('gitleaks', `until [ -f "$HERE/go" ]; do sleep 0.1; done\necho '[]'`);
    const repo = new Repo(teamFiles()).writeHome({ 'config.yaml': 'skip: [semgrep]' });
    const options = optionsFor(repo, { toolPaths: { gitleaks: tool.file }, patienceMs: 1 });
    const early = JSON.parse(await answerTool('repo_overview', {}, options));
    assert.match(early.caveats[0], /^Still running.*gitleaks/);
    assert.equal(early.top_risks[0].rule, 'github-token');
    writeFiles(tool.folder, { go: '' });
    await until(async () => (await currentContext(options)).pending.length === 0);
  });

  it('start no container engine', async () => {
    const engines = ['docker', 'podman'].map((name) => [name, fakeTool(name, 'echo "$@" >> "$HERE/calls"')]);
    const toolPaths = Object.fromEntries(engines.map(([name, { file }]) => [name, file]));
    const options = optionsFor(quick(new Repo(teamFiles())), { toolPaths });
    assert.equal(JSON.parse(await answerTool('container_facts', {}, options)).trace, null);
    assert.deepEqual(
      engines.map(([, tool]) => tool.read('calls')),
      ['', ''],
    );
  });
});
