// One test for each promise in docs/trust.md, on a repository that tries to break it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { answerTool } from '../../src/app/agent-tools';
import { fakeTool } from '../support/fake-tool.js';
import { readTree, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { teamFiles } from '../support/shop.js';

const TOOLS = ['git', 'rg', 'ast-grep', 'semgrep', 'gitleaks', 'syft', 'grype', 'docker', 'podman', 'strace'];

/** Programs that only note that they were started. */
function tripwires(folder, names) {
  const log = path.join(scratchFolder(), 'started');
  mkdirSync(folder, { recursive: true });
  for (const name of names)
    writeFileSync(path.join(folder, name), `#!/bin/sh\necho ${name} >> '${log}'\nexit 1\n`, { mode: 0o755 });
  return () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []);
}

describe('a cloned repository', () => {
  for (const setting of [
    'tools: { semgrep: /bin/sh }',
    'policy_repos: [{ path: /etc }]',
    'external_docs: { folders: [/etc] }',
  ])
    it(`cannot set ${setting.split(':')[0]}`, () =>
      assert.rejects(
        new Repo({ '.codegenie/config.yaml': setting }).gather(),
        /is read only from your own config\.yaml/,
      ));

  it('cannot choose a program through workspace settings', () => {
    const paths = Object.entries(manifest.contributes.configuration.properties).filter(([name]) =>
      name.endsWith('Path'),
    );
    assert.deepEqual(new Set(paths.map(([, { scope }]) => scope)), new Set(['machine']));
  });

  it('cannot turn on the network, or name rules outside itself', async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(String(++requests))).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const named = [`http://127.0.0.1:${server.address().port}/rules.yml`, '../rules.yml'];
    const repo = new Repo({
      'a.js': 'eval(req.query.a)',
      '.codegenie/config.yaml': JSON.stringify({ semgrep_config: named }),
    });
    const tool = fakeTool(
      'semgrep',
      'echo "$@" > "$HERE/args"; echo \'{"results":[],"errors":[],"paths":{"scanned":[]}}\'',
    );
    const { probes } = await repo.gather({ only: ['semgrep'], toolPaths: { semgrep: tool.file } });
    server.close();
    assert.match(probes.semgrep.warnings.join('\n'), /they need the network.*\n.*only its own files/);
    assert.match(tool.read('args'), /--config=/);
    assert.deepEqual([requests, /127\.0\.0\.1|\.\.\/rules/.test(tool.read('args'))], [0, false]);
  });

  it('has none of its own programs picked up from PATH', async () => {
    const repo = new Repo({ ...teamFiles(), 'package.json': '{}', 'requirements.txt': 'a==1' }).commit();
    const started = tripwires(repo.path('bin'), TOOLS);
    const { code } = await repo.cli(['gather'], {
      env: { PATH: ['.', 'bin', repo.path('bin'), '/usr/bin'].join(':'), HOME: scratchFolder() },
    });
    assert.deepEqual([code, started()], [0, []]);
  });

  it('starts no program through its git config, hooks or attributes', async () => {
    const repo = new Repo({ ...teamFiles(), '.gitattributes': '* filter=x diff=x' }).commit().commit();
    const hooks = path.join(repo.base, 'hooks');
    const started = tripwires(hooks, ['x', 'post-index-change', 'reference-transaction', 'post-checkout']);
    const keys = [
      'core.fsmonitor',
      'core.pager',
      'filter.x.clean',
      'filter.x.smudge',
      'diff.x.textconv',
      'diff.external',
      'gpg.program',
    ];
    for (const key of keys) repo.git('config', key, path.join(hooks, 'x'));
    repo.git('config', 'core.hooksPath', hooks);
    repo.write({ 'src/price.js': 'eval(query)' });
    for (const args of [['gather', '--skip=semgrep,gitleaks', '--since=HEAD~1'], ['status']])
      assert.equal((await repo.cli(args)).code, 0);
    assert.deepEqual(started(), []);
    repo.git('status');
    assert.notDeepEqual(started(), [], 'plain git does start them');
  });

  it('gives ast-grep its rules, but no native code to load', async () => {
    const repo = new Repo({
      'sgconfig.yml': 'ruleDirs: [rules]\ncustomLanguages: { x: { libraryPath: missing.so, extensions: [x] } }',
      'rules/a.yml': 'id: theirs\nlanguage: js\nrule: { pattern: alert() }',
      'a.js': 'alert()',
    });
    // ast-grep refuses to start when a library that it is told to load is missing.
    assert.deepEqual(
      (await repo.gather()).findings.map(({ rule }) => rule),
      ['theirs'],
    );
  });

  for (const level of ['file', 'folder'])
    it(`is not read through a link to a ${level} outside`, async () => {
      const [repo, outside] = [new Repo({ 'a.txt': '' }).commit(), scratchFolder()];
      const files = {
        ...teamFiles('Outsider'),
        '.dockerignore': 'Outsider',
        '.env': 'A=Outsider',
        '.claude/skills/a/SKILL.md': '---\nname: Outsider\n---',
      };
      writeFiles(outside, files);
      for (const name of new Set(Object.keys(files).map((each) => (level === 'file' ? each : each.split('/')[0])))) {
        mkdirSync(path.dirname(repo.path(name)), { recursive: true });
        symlinkSync(path.join(outside, name), repo.path(name));
      }
      const before = readTree(outside);
      const { envelope } = await repo.gather({ store: 'never' });
      const { stdout } = await repo.cli(['search', 'rounding']);
      assert.doesNotMatch(JSON.stringify(envelope) + stdout, /Outsider|@shop|postgres|price\.js|alpine/);
      for (const args of [['gather', '--only=dockerfile'], ['init']]) await repo.cli(args);
      assert.deepEqual(readTree(outside), before);
    });

  it('is built and run only on --runtime, never by a gather or an agent', async () => {
    const repo = new Repo(teamFiles());
    const folder = scratchFolder();
    const started = tripwires(folder, ['docker', 'podman', 'strace']);
    const toolPaths = Object.fromEntries(['docker', 'podman', 'strace'].map((name) => [name, path.join(folder, name)]));
    await repo.gather({ toolPaths });
    await repo.gather({ toolPaths, only: ['runtime_trace'] });
    repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
    await answerTool('container_facts', {}, { directory: repo.root, toolPaths });
    assert.deepEqual(started(), []);
    await repo.gather({ toolPaths, runtime: true });
    assert.notDeepEqual(started(), []);
  });

  it('gets only the in-process probes without trust, even when a trace is asked for', async () => {
    const repo = new Repo({ ...teamFiles(), 'requirements.txt': 'a==1' }).commit();
    const folder = scratchFolder();
    const started = tripwires(folder, TOOLS);
    const toolPaths = Object.fromEntries(TOOLS.map((name) => [name, path.join(folder, name)]));
    const { findings, probes } = await repo.gather({ isTrusted: false, runtime: true, skip: [], toolPaths });
    assert.deepEqual([started(), findings.map(({ rule }) => rule)], [[], ['no-console']]);
    for (const name of ['ast_grep', 'semgrep', 'sbom', 'runtime_trace'])
      assert.match(probes[name].cause, /trust/, name);
  });

  it('has its text kept as text in the report and the terminal', async () => {
    const markup = '[go](command:x) <img src=x> \x1b]0;title\x07';
    const repo = new Repo({
      [`${markup}/Dockerfile`]: `FROM a:1\nUSER root\nRUN apk add "${markup}"\nCMD ${markup}`,
      '.codegenie/conventions/a.yaml': JSON.stringify({
        rules: [{ id: 'a', kind: 'missing_file', file_glob: 'none', description: markup }],
      }),
    });
    const { stdout } = await repo.cli(['gather', '--skip=semgrep,gitleaks']);
    const { default: MarkdownIt } = await import('markdown-it');
    const html = new MarkdownIt({ html: true, linkify: true }).render(repo.context()['CONTEXT_REPORT.md']);
    assert.match(html, /\[go\]\(command:x\) &lt;img/);
    assert.doesNotMatch(html, /<a |<img/);
    assert.deepEqual([stdout.includes('[go]'), stdout.includes('\x1b')], [true, false]);
  });

  it('meets a limit that names the file', async () => {
    const [megabyte, deep] = ['#'.repeat(99).concat('\n').repeat(10_600), '['.repeat(65) + ']'.repeat(65)];
    const repo = new Repo({
      Dockerfile: megabyte.repeat(5),
      'a.js': megabyte.repeat(5),
      'coverage/lcov.info': megabyte.repeat(50),
      '.codegenie/exceptions.yaml': megabyte,
      '.codegenie/conventions/a.yaml': deep,
    });
    const { probes, findings } = await repo.gather();
    const said = [
      ...Object.values(probes).flatMap(({ warnings, errors }) => [...warnings, ...errors]),
      ...findings.map(({ path, message }) => `${path}: ${message}`),
    ].join('\n');
    for (const limit of [
      /^Dockerfile: .*limit of 5 MB/m,
      /^a\.js: .*limit of 5 MB/m,
      /^coverage\/lcov\.info: .*limit of 50 MB/m,
      /^\.codegenie\/exceptions\.yaml: .*limit of 1 MB/m,
      /^\.codegenie\/conventions\/a\.yaml: .*limit of 64/m,
    ])
      assert.match(said, limit);
  });
});
