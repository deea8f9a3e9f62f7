import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { fakeTool } from '../support/fake-tool.js';
import { projectRoot, Repo } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const GATHER = ['gather', '--skip', 'semgrep,gitleaks'];

const schemaFolder = path.join(projectRoot, 'schemas');
const ajv = new Ajv({
  schemas: readdirSync(schemaFolder).map((name) => JSON.parse(readFileSync(path.join(schemaFolder, name), 'utf8'))),
});
const assertValid = (schema, value) => assert.ok(ajv.validate(`${schema}.schema.json`, value), ajv.errorsText());

describe('codegenie gather', () => {
  it('leads with the gravest findings, then what ships and what was not checked', async () => {
    const { code, stdout, stderr } = await new Repo(shopFiles()).cli(GATHER);
    assert.deepEqual([code, stderr], [0, '']);
    assert.match(
      stdout,
      /^shop: 6 findings \(2 high, 3 medium, 1 low\), 2 more at info level\.\n\n {2}high +src\/config\.js:1:30 +github-token/,
    );
    assert.match(
      stdout,
      /Dockerfile: node on node:latest, user root, ports 8080, starts node dist\/server\.js\n +minimal base: unknown \(not read: [^]*skipped +test_coverage_mapping[^]*left out +semgrep, gitleaks/,
    );
  });

  it('prints the envelope and nothing else as JSON, all valid by the shipped schemas', async () => {
    const repo = new Repo(shopFiles());
    await repo.cli(GATHER);
    const { stdout, stderr } = await repo.cli([...GATHER, '--format', 'json']);
    const envelope = JSON.parse(stdout);
    assert.deepEqual([envelope, stderr], [parse(repo.context()['repo-context.yaml']), '']);
    assertValid('repo-context', envelope);
    assertValid('run', JSON.parse(repo.read('.codegenie/context/run.json')));
    assertValid('status', JSON.parse((await repo.cli(['status', '--format', 'json'])).stdout));
  });

  it('lets no control character of the repository reach the terminal', async () => {
    const repo = new Repo({ 'a\x1b[2J/Dockerfile': 'FROM a:1\nUSER \x1b]0;title\x07\x9b\n' });
    for (const format of ['text', 'json']) {
      const { stdout } = await repo.cli([...GATHER, '--format', format]);
      assert.match(stdout, /title/);
      assert.doesNotMatch(stdout.replaceAll('\n', ''), /\p{Cc}/u);
    }
  });

  it('answers --cache-only from an earlier gather, unless that one had --no-cache', async () => {
    const repo = new Repo(shopFiles());
    const codes = [];
    for (const flags of [['--no-cache'], ['--cache-only'], [], ['--cache-only']])
      codes.push((await repo.cli([...GATHER, ...flags])).code);
    assert.deepEqual(codes, [0, 2, 0, 0]);
  });

  it('exits 1 at or above --fail-on, and 0 below it', async () => {
    const repo = new Repo(shopFiles());
    const codes = [];
    for (const severity of ['medium', 'high', 'critical'])
      codes.push((await repo.cli([...GATHER, '--fail-on', severity])).code);
    assert.deepEqual(codes, [1, 1, 0]);
  });

  it('does not let a gate pass because a scanner broke, but needs no optional scanner', async () => {
    const run = async (file, ...flags) =>
      new Repo({ 'a.js': '' })
        .writeHome({ 'config.yaml': `tools: { gitleaks: ${file} }` })
        .cli(['gather', '--only=gitleaks', ...flags]);
    const [crashing, old] = [fakeTool('gitleaks', 'exit 3').file, fakeTool('gitleaks', '', { version: '7.0.0' }).file];
    const results = [
      await run(crashing, '--fail-on=high'),
      await run(old, '--fail-on=high'),
      await run('/nowhere', '--fail-on=high'),
      await run(crashing),
    ];
    assert.deepEqual(
      results.map(({ code }) => code),
      [2, 2, 0, 0],
    );
    assert.match(results[3].stdout, /^shop: no findings from the probes that ran\. Incomplete: gitleaks failed\./);
  });

  const config = (text) => ({ '.codegenie/config.yaml': text });
  for (const [what, args, files, message] of [
    ['a missing directory', ['gather', 'nowhere'], {}, /nowhere: it does not exist/],
    ['a file for a directory', ['gather', 'Dockerfile'], {}, /Dockerfile: it is a file/],
    [
      'an unknown probe',
      ['gather', '--only', 'dockerfil'],
      {},
      /Unknown probe "dockerfil"\. The probes are: dockerfile, /,
    ],
    ['an unknown format', ['gather', '--format', 'xml'], {}, /Allowed choices are text, json/],
    ['flags that contradict', ['gather', '--no-cache', '--cache-only'], {}, /cannot be used with/],
    [
      'a cache miss under --cache-only',
      [...GATHER, '--cache-only'],
      { 'new.js': '' },
      /--cache-only: the cache has no result of /,
    ],
    ['config that is not YAML', GATHER, config('exclude: []\n  a: : ['), /\.codegenie\/config\.yaml: line 2: /],
    [
      'an unknown setting',
      GATHER,
      config('exlude: []'),
      /config\.yaml: unknown setting "exlude"; the settings are exclude, /,
    ],
    ['a setting of the wrong type', GATHER, config('exclude: dist'), /config\.yaml: exclude: .*expected array/],
    ['an unknown probe in the config', GATHER, config('skip: [nope]'), /config\.yaml: skip\.0: unknown probe "nope"/],
    [
      'a misnamed config',
      GATHER,
      { '.codegenie/config.yml': 'exclude: []' },
      /config\.yml: .*rename it to config\.yaml/,
    ],
    ['config that is a list', GATHER, config('- dist'), /config\.yaml: expected a mapping/],
    [
      'config that is too large',
      GATHER,
      config('# padding\n'.repeat(110_000)),
      /config\.yaml: larger than the limit of 1 MB/,
    ],
    [
      'config that is too deep',
      GATHER,
      config(`exclude: ${'['.repeat(20_000)}`),
      /config\.yaml: line 1: nested deeper than the limit of 64/,
    ],
  ]) {
    it(`answers ${what} with one message and exit 2, and keeps the context`, async () => {
      const repo = new Repo(shopFiles());
      await repo.gather();
      const before = repo.context();
      const { code, stdout, stderr } = await repo.write(files).cli(args);
      assert.deepEqual([code, stdout, stderr.trimEnd().split('\n').length, repo.context()], [2, '', 1, before]);
      assert.match(stderr, message);
    });
  }
});

describe('codegenie status', () => {
  it('exits 2 with nothing stored, 0 when fresh and 1 when stale, with the reason', async () => {
    const repo = new Repo(shopFiles());
    const nothing = await repo.cli(['status']);
    await repo.cli(GATHER);
    const fresh = await repo.cli(['status']);
    const stale = await repo.write({ Dockerfile: 'FROM a:1' }).cli(['status', repo.root]);
    assert.deepEqual([nothing.code, fresh.code, stale.code], [2, 0, 1]);
    assert.match(nothing.stderr, /Run "codegenie gather" first/);
    assert.match(stale.stdout, /stale +dockerfile: 1 file changed since the gather: Dockerfile/);
  });
});

describe('codegenie doctor', () => {
  it('finds tools under the home folder when it is run there', async () => {
    const home = new Repo();
    fakeTool('gitleaks', '', { folder: home.path('go/bin') });
    assert.match(
      (await home.cli(['doctor'], { env: { HOME: home.root, GOBIN: '', PATH: '/nowhere' } })).stdout,
      /ok +gitleaks +99\.0\.0/,
    );
  });

  it('lists each tool with its version, or what is wrong and how to get it', async () => {
    const old = fakeTool('gitleaks', '', { version: '7.0.0' });
    const { code, stdout } = await new Repo()
      .writeHome({ 'config.yaml': `tools: { gitleaks: ${old.file}, semgrep: /nowhere }` })
      .cli(['doctor']);
    assert.equal(code, 0);
    for (const line of [
      /ok +rg +\d+\.\d+\.\d+ \(bundled\)/,
      /ok +ast-grep +\d/,
      /missing +semgrep/,
      /broken +gitleaks .*too old.*\n.*brew install gitleaks/,
      /ok +git +\d/,
    ])
      assert.match(stdout, line);
  });
});
