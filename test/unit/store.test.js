import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, watch } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { CORE_SCHEMA, load } from 'js-yaml';
import { parse } from 'yaml';
import { readEnvelope } from '../../src/engine/store/reader';
import { toYaml } from '../../src/engine/store/serialise';
import { holds, textFrom } from '../support/property.js';
import { projectRoot, readTree, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const GATHER = ['gather', '--skip=semgrep,gitleaks'];
const ENVELOPE = '.codegenie/context/repo-context.yaml';

const withoutCategories = (findings) =>
  JSON.parse(JSON.stringify(findings, (key, value) => (key === 'category' ? undefined : value)));

describe('the stored context', () => {
  it('holds the envelope, the report, each slice and the output of tools that ran', async () => {
    const repo = new Repo(shopFiles());
    const { envelope } = await repo.gather({
      only: ['dockerfile', 'ast_grep', 'semgrep'],
      toolPaths: { semgrep: '/nowhere/semgrep' },
    });
    const context = repo.context();
    assert.deepEqual(Object.keys(context), [
      '.gitignore',
      'CONTEXT_REPORT.md',
      'raw/ast_grep-raw.json',
      'raw/ast_grep.json',
      'raw/dockerfile.json',
      'raw/index_health.json',
      'raw/semgrep.json',
      'repo-context.yaml',
    ]);
    assert.deepEqual(parse(context['repo-context.yaml']), envelope);
    assert.deepEqual(JSON.parse(context['raw/dockerfile.json']), envelope.probes.dockerfile.slice);
    assert.ok(!JSON.stringify(context).includes(repo.base));
  });

  it('reads back awkward text unchanged, in YAML 1.1 too', async () => {
    const repo = new Repo({
      Dockerfile:
        'FROM a:1\nEXPOSE 22:22\nENV A=on B=010 C=~ D="a: #b" <<=x E=2024-01-01 F="\x1b[0m\x85\u2028"\nRUN <<EOF\n  a\n\n\tb \nEOF\n',
    });
    const { envelope } = await repo.gather({ only: ['dockerfile'] });
    assert.deepEqual(readEnvelope(repo.root), envelope);
    assert.deepEqual(parse(repo.read(ENVELOPE), { version: '1.1' }), envelope);
  });

  it('writes any data so that YAML 1.1, YAML 1.2 and its own reader agree', () => {
    const text = fc.oneof(
      textFrom(
        ['on', 'No', 'null', '~', 'e3', '1', '.', '_', ':', ' ', '#', '- ', '<<', '=', "'", '\n', '\x85', '\u2028'],
        4,
      ),
      fc.constant('k'.repeat(1100)),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        text,
        fc.integer(),
        fc.constantFrom(null, true, 99.95),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(text, tie('value'), { maxKeys: 3, noNullPrototype: true }),
      ),
    }));
    holds(
      fc.property(value, (data) => {
        const yaml = toYaml({ data });
        for (const read of [parse(yaml), parse(yaml, { version: '1.1' }), load(yaml, { schema: CORE_SCHEMA })])
          assert.deepEqual(read, { data });
      }),
    );
  });

  it('opens what 0.2 stored, whole, with a trace and annotated findings', () => {
    const stored = readFileSync(path.join(projectRoot, 'test/fixtures/context-format-1-traced.yaml'), 'utf8');
    assert.deepEqual(readEnvelope(new Repo({ [ENVELOPE]: stored }).root), parse(stored));
  });

  it('opens what format 1 stored, whole', async () => {
    const stored = readFileSync(path.join(projectRoot, 'test/fixtures/context-format-1.yaml'), 'utf8');
    const repo = new Repo({ ...shopFiles(), [ENVELOPE]: stored });
    assert.deepEqual(readEnvelope(repo.root), parse(stored));
    const { findings } = await repo.gather({ only: ['index_health'] });
    assert.deepEqual(withoutCategories(findings), parse(stored).findings);
  });

  it('keeps repository text as text in the report', async () => {
    const repo = new Repo({ 'a`![x](y)|<img>/Dockerfile': 'FROM a:1\nUSER <b>|\nCMD ["a"]\n' });
    await repo.gather({ only: ['images'] });
    const row = repo
      .read('.codegenie/context/CONTEXT_REPORT.md')
      .split('\n')
      .find((line) => line.includes('img'));
    assert.equal(row, '| a\\`\\!\\[x\\](y)\\|\\<img\\>/Dockerfile | `a:1` | \\<b\\>\\| | unknown |');
  });

  it('leaves other slices and their findings as they are under --only', async () => {
    const repo = new Repo(shopFiles());
    const before = await repo.gather();
    const rawBefore = repo.context()['raw/ast_grep-raw.json'];
    repo.write({ Dockerfile: 'FROM a:1\nUSER app\n', 'src/server.js': '' });
    const after = await repo.gather({ only: ['entrypoint'] });
    assert.deepEqual(Object.keys(after.run.probes), [
      'dockerfile',
      'entrypoint',
      'service_topology',
      'image_contents',
      'index_health',
    ]);
    assert.deepEqual(
      [after.probes.ast_grep, repo.context()['raw/ast_grep-raw.json']],
      [before.probes.ast_grep, rawBefore],
    );
    assert.deepEqual(
      after.findings,
      before.findings.filter(({ probe }) => probe !== 'dockerfile'),
    );
    const { indices } = after.slice('index_health');
    assert.deepEqual(
      [indices.entrypoint.kind, indices.ast_grep.kind, indices.certificate.kind],
      ['fresh', 'stale', 'stale'],
    );
  });

  it('drops the evidence of a probe that the config turns off', async () => {
    const repo = new Repo(shopFiles());
    await repo.gather();
    const { findings } = await repo.write({ '.codegenie/config.yaml': 'skip: [ast_grep]' }).gather();
    assert.deepEqual(
      [
        findings.filter(({ probe }) => probe === 'ast_grep'),
        Object.keys(repo.context()).filter((name) => name.includes('ast_grep')),
      ],
      [[], []],
    );
  });

  it('is written on opening only where one exists', async () => {
    const repo = new Repo(shopFiles());
    await repo.gather({ store: 'if-present' });
    assert.equal(existsSync(repo.path('.codegenie')), false);
    mkdirSync(repo.path('.codegenie/context'), { recursive: true });
    await repo.gather({ store: 'if-present' });
    assert.equal(existsSync(repo.path(ENVELOPE)), true);
  });

  it('is whole after several gathers at once', async () => {
    const repo = new Repo(shopFiles());
    const results = await Promise.all([1, 2, 3].map(() => repo.cli(GATHER)));
    const together = repo.context();
    await repo.gather();
    assert.deepEqual([results.map(({ code }) => code), together], [[0, 0, 0], repo.context()]);
  });

  it('is whole after a gather is killed while writing, and the next one clears up', async () => {
    const repo = new Repo(shopFiles());
    const before = await repo.gather();
    repo.write({ 'more.js': 'eval(x);\n'.repeat(500) });
    const { child, done } = repo.start(GATHER);
    const watcher = watch(repo.path('.codegenie/context/raw'), () => child.kill('SIGKILL'));
    await done;
    watcher.close();
    assert.ok([before.findings.length, before.findings.length + 500].includes(readEnvelope(repo.root).findings.length));
    await repo.gather();
    assert.deepEqual(
      Object.keys(repo.context()).filter((name) => /\.tmp$|\.lock$/.test(name)),
      [],
    );
  });

  for (const link of ['.codegenie', '.codegenie/context', '.codegenie/context/raw']) {
    it(`is not written through a link at ${link}`, async () => {
      const [repo, outside] = [new Repo(shopFiles()), scratchFolder()];
      mkdirSync(path.dirname(repo.path(link)), { recursive: true });
      symlinkSync(outside, repo.path(link));
      await assert.rejects(repo.gather(), /could not be written, \S+ is a symbolic link/);
      assert.deepEqual(readdirSync(outside), []);
    });
  }

  it('replaces a linked file rather than the file that it leads to', async () => {
    const [repo, outside] = [new Repo(shopFiles()), scratchFolder()];
    writeFiles(outside, { precious: 'mine' });
    mkdirSync(repo.path('.codegenie/context'), { recursive: true });
    for (const name of ['repo-context.yaml', '.gitignore', '.lock'])
      symlinkSync(path.join(outside, 'precious'), repo.path('.codegenie/context', name));
    await repo.gather();
    assert.deepEqual(
      [readTree(outside), readFileSync(repo.path('.codegenie/context/.gitignore'), 'utf8')],
      [{ precious: 'mine' }, '*\n'],
    );
  });

  for (const [how, damage, cause] of [
    ['cut short', (text) => text.slice(0, 200), /cannot be used/],
    ['given aliases', (text) => text.replace('repo:', 'repo: &repo'), /it holds a YAML anchor/],
    [
      'given an unknown field',
      (text) => text.replace('      dockerfiles:', '      surprise: 1\n      dockerfiles:'),
      /slice must NOT have additional properties/,
    ],
    [
      'written by a later release',
      (text) => text.replace('schema_version: 1', 'schema_version: 2'),
      /a newer Codegenie wrote it/,
    ],
  ]) {
    it(`is refused by status and replaced by gather when it was ${how}`, async () => {
      const repo = new Repo(shopFiles());
      await repo.gather();
      const whole = repo.context();
      repo.write({ [ENVELOPE]: damage(repo.read(ENVELOPE)) });
      await assert.rejects(repo.status(), cause);
      assert.match((await repo.gather()).notices.join(), cause);
      assert.deepEqual(repo.context(), whole);
    });
  }
});
