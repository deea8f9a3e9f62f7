import assert from 'node:assert/strict';
import { chmodSync, existsSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { newSince } from '../../src/app/since';
import { fakeTool } from '../support/fake-tool.js';
import { readTree, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

const GATHER = ['gather', '--skip', 'semgrep,gitleaks'];
const handler = (name) => `app.get('/${name}', (req, res) => {\n  res.json(eval(req.query.${name}));\n});\n`;
const SERVER = `const app = express();\n${handler('old')}app.listen(80);\n`;
const committed = (files = {}) => new Repo({ 'src/server.js': SERVER, ...files }).commit();

/** Where the new findings are. There must be findings at all, or the comparison would prove nothing. */
async function fresh(repo, ref = 'HEAD', directory = repo.root) {
  const { envelope } = await repo.gather({ directory });
  assert.ok(envelope.findings.length > 0);
  const ids = await newSince({ directory, ref, envelope });
  return envelope.findings.filter(({ id }) => ids.includes(id)).map(({ path, range }) => `${path}:${range.start.line}`);
}

describe('findings since a ref', () => {
  it('are those of edited, added and untracked files, committed or not', async () => {
    const repo = committed({ 'src/other.js': handler('other') });
    assert.deepEqual(await fresh(repo), []);
    repo.write({ 'src/server.js': SERVER + handler('edited'), 'src/added.js': handler('added') }).commit();
    repo.write({ 'src/ü "x".js': handler('untracked') });
    assert.deepEqual(await fresh(repo, 'HEAD~1'), ['src/added.js:2', 'src/server.js:7', 'src/ü "x".js:2']);
    assert.deepEqual(await fresh(repo), ['src/ü "x".js:2']);
  });

  it('leave out code that moved, was indented or was saved another way', async () => {
    const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
    const repo = committed({ 'src/wide.js': utf16(SERVER), 'src/windows.js': SERVER });
    repo.write({
      'src/server.js': `// moved\n\n${SERVER.replaceAll('  ', '\t\t')}`,
      'src/wide.js': utf16(`// moved\n${SERVER}`),
      'src/windows.js': SERVER.replaceAll('\n', '\r\n'),
    });
    assert.deepEqual(await fresh(repo), []);
  });

  it('point at the copy that was added, when the same code was already there', async () => {
    const repo = committed();
    repo.write({ 'src/server.js': `function again(req) {\n  return eval(req.query.old);\n}\n${SERVER}` });
    assert.deepEqual(await fresh(repo), ['src/server.js:2']);
  });

  it('follow a renamed file, edited or not, but count a copy', async () => {
    const repo = committed({ 'src/b.js': `${handler('b')}one();\ntwo();\nthree();\n` });
    renameSync(repo.path('src/server.js'), repo.path('src/main.js'));
    repo.git('mv', 'src/b.js', 'c.js');
    repo.write({ 'c.js': repo.read('c.js') + handler('c'), 'src/second.js': SERVER });
    assert.deepEqual(await fresh(repo), ['c.js:8', 'src/second.js:3']);
  });

  it('include one that became graver', async () => {
    const repo = committed({ 'test/helper.js': handler('helper') });
    repo.git('mv', 'test/helper.js', 'src/helper.js');
    assert.deepEqual(await fresh(repo), ['src/helper.js:2']);
  });

  it('include a secret that has begun to ship, although its file is unchanged', async () => {
    const repo = committed({
      Dockerfile: 'FROM a:1\nUSER 1\nCOPY . /app\n',
      '.dockerignore': 'config.js\n',
      'config.js': `export const token = '${githubToken()}';\n`,
    });
    assert.deepEqual(await fresh(repo.write({ '.dockerignore': 'config.js\nother\n' })), []);
    rmSync(repo.path('.dockerignore'));
    assert.deepEqual(await fresh(repo), ['config.js:1']);
    await repo.commit().write({ 'other.txt': '' }).cli(GATHER);
    assert.equal((await repo.cli(['gather', '--only=secrets', '--since=HEAD', '--fail-on=low'])).code, 0);
  });

  it('include a convention that a removed file breaks', async () => {
    const rule = (name) => `  - { id: has-${name}, kind: missing_file, description: Needed., file_glob: ${name} }\n`;
    const repo = committed({ '.codegenie/conventions/a.yaml': `rules:\n${rule('A')}${rule('B')}`, B: '' });
    repo.git('mv', '.codegenie/conventions/a.yaml', '.codegenie/conventions/b.yaml');
    rmSync(repo.path('B'));
    assert.deepEqual(await fresh(repo), ['.codegenie/conventions/b.yaml:3']);
  });

  it('include a secret that replaced another', async () => {
    const config = (seed) => ({ 'src/config.js': `export const token = '${githubToken(seed)}';\n` });
    assert.deepEqual(await fresh(committed(config('old')).write(config('new'))), ['src/config.js:1']);
  });

  it('include what a rule that the ref lacks finds in unchanged code', async () => {
    const repo = committed().write({
      'sgconfig.yml': 'ruleDirs: [rules]',
      'rules/a.yml': 'id: no-listen\nlanguage: javascript\nmessage: No.\nrule: { pattern: app.listen($A) }\n',
    });
    assert.deepEqual(await fresh(repo), ['src/server.js:5']);
  });

  it('work in a subfolder, through a link, in a submodule and with SHA-256', async () => {
    const library = new Repo({ 'index.js': handler('library') }, 'library').commit();
    const repo = committed({ 'src/base.txt': 'FROM a:1\nUSER 1\n' });
    symlinkSync('base.txt', repo.path('src/Dockerfile'));
    repo.git('-c', 'protocol.file.allow=always', 'submodule', '--quiet', 'add', library.root, 'src/library');
    repo.commit().write({
      'src/base.txt': 'FROM a:1\nUSER root\n',
      'src/library/index.js': handler('library') + handler('more'),
      'elsewhere.js': handler('elsewhere'),
    });
    assert.deepEqual(await fresh(repo, 'HEAD', repo.path('src')), ['library/index.js:5', 'Dockerfile:2']);

    const modern = new Repo({ 'a.js': SERVER, 'b.js': SERVER });
    modern.git('init', '--quiet', '--object-format=sha256');
    assert.deepEqual(await fresh(modern.commit().write({ 'a.js': SERVER + handler('x') })), ['a.js:7']);
  });

  it('scan only the earlier versions of changed files with findings, and leave the cache as it was', async () => {
    const script = `if [ "$1" = dir ]; then echo $(find . -type f) >> "$HERE/seen"; fi
      if [ -f a.txt ]; then echo '[{"RuleID":"x","Description":"","File":"a.txt","StartLine":1,"EndLine":1,"StartColumn":1,"EndColumn":8,"Match":"q8Zr2LmX","Secret":"q8Zr2LmX"}]'; else echo '[]'; fi`;
    const tool = fakeTool('gitleaks', script);
    const repo = new Repo({ 'a.txt': 'q8Zr2LmX\n', 'b.txt': 'b', 'c.txt': 'c' }).commit();
    repo.writeHome({ 'config.yaml': `tools: { gitleaks: ${tool.file} }` });
    repo.write({ 'a.txt': 'q8Zr2LmX\nmore\n', 'b.txt': 'changed' });
    const { stdout } = await repo.cli(['gather', '--only=gitleaks', '--since=HEAD']);
    assert.match(stdout, /^shop: no new findings since HEAD/);
    assert.equal(tool.read('seen').trim().split('\n').at(-1), './a.txt');
    assert.equal((await repo.cli(['gather', '--only=gitleaks', '--cache-only'])).code, 0);
  });
});

describe('codegenie gather --since', () => {
  it('narrows every format and the gate, stores everything, and leaves no temporary file', async () => {
    const repo = committed().write({ 'src/server.js': `// edited\n${SERVER}` });
    const env = { TMPDIR: scratchFolder() };
    const run = (...flags) => repo.cli([...GATHER, '--since=HEAD', '--fail-on=low', ...flags], { env });
    assert.equal((await run()).code, 0);
    repo.write({ 'src/new.js': handler('new') });
    const [text, json, sarif] = [await run(), await run('--format=json'), await run('--format=sarif')];
    assert.deepEqual([text.code, json.code, sarif.code], [1, 1, 1]);
    assert.match(text.stdout, /^shop: 1 new finding since HEAD \(1 \w+\)\.\n\n.*src\/new\.js:2/);
    const pathsIn = ({ findings }) => findings.map((finding) => finding.path);
    assert.deepEqual(pathsIn(JSON.parse(json.stdout)), ['src/new.js']);
    assert.equal(JSON.parse(sarif.stdout).runs[0].results.length, 1);
    assert.deepEqual(pathsIn(parse(repo.context()['repo-context.yaml'])), ['src/new.js', 'src/server.js']);
    assert.deepEqual(readdirSync(env.TMPDIR), []);
  });

  it('does not judge the stored findings of a probe that was left out', async () => {
    const repo = committed().write({ 'src/new.js': handler('new') });
    await repo.cli(GATHER);
    const { code, stdout } = await repo.cli(['gather', '--only=secrets', '--since=HEAD', '--fail-on=low']);
    assert.deepEqual([code, stdout.split('\n')[0]], [0, 'shop: no new findings since HEAD from the probes that ran.']);
  });

  const cloned = (...flags) => {
    const origin = committed()
      .write({ 'src/server.js': `// edited\n${SERVER}` })
      .commit();
    origin.git('config', 'uploadpack.allowFilter', 'true');
    const clone = new Repo();
    clone.git('clone', '--quiet', ...flags, pathToFileURL(origin.root).href, '.');
    return clone;
  };
  for (const [what, make, ref, message] of [
    ['an unknown ref', committed, 'mian', /Cannot compare with "mian": this repository has no such branch/],
    ['a range', committed, 'HEAD..HEAD', /no such branch/],
    ['a file of a commit', committed, 'HEAD:src', /no such branch/],
    ['an empty ref', committed, '', /not the name of a branch/],
    ['a ref like an option', committed, '--output=written', /not the name of a branch/],
    ['a folder outside git', () => new Repo({ 'a.js': SERVER }), 'HEAD', /not in a git repository/],
    ['a shallow clone', () => cloned('--depth=1'), 'HEAD~1', /shallow.*git fetch --unshallow/],
    ['a partial clone', () => cloned('--filter=blob:none'), 'HEAD~1', /lacks some of its files/],
  ]) {
    it(`answers ${what} with one message and exit 2`, async () => {
      const { code, stdout, stderr } = await make().cli([...GATHER, `--since=${ref}`]);
      assert.deepEqual([code, stdout, stderr.trimEnd().split('\n').length], [2, '', 1]);
      assert.match(stderr, message);
    });
  }

  it('does not pass when a scanner breaks on the ref', async () => {
    const leak = `[{"RuleID":"x","Description":"","File":"a.txt","StartLine":1,"EndLine":1,"StartColumn":1,"EndColumn":8,"Match":"q8Zr2LmX","Secret":"q8Zr2LmX"}]`;
    const tool = fakeTool('gitleaks', `grep -q before a.txt && exit 3\necho '${leak}'`);
    const repo = new Repo({ 'a.txt': 'q8Zr2LmX before\n' }).commit().write({ 'a.txt': 'q8Zr2LmX after\n' });
    repo.writeHome({ 'config.yaml': `tools: { gitleaks: ${tool.file} }` });
    const { code, stderr } = await repo.cli(['gather', '--only=gitleaks', '--since=HEAD', '--fail-on=critical']);
    assert.equal(code, 2);
    assert.match(stderr, /Cannot compare with "HEAD": gitleaks did not run on it/);
  });

  it("starts no program of the repository's git config, and changes nothing in .git", async () => {
    const repo = committed({ '.gitattributes': '* filter=f diff=d\n' });
    const [program, mark] = [path.join(repo.base, 'program'), path.join(repo.base, 'started')];
    writeFiles(repo.base, { program: `#!/bin/sh\ntouch '${mark}'\ncat\n` });
    chmodSync(program, 0o755);
    for (const key of ['filter.f.clean', 'filter.f.smudge', 'diff.d.textconv', 'diff.external', 'core.pager'])
      repo.git('config', key, program);
    repo.write({ 'src/server.js': SERVER + handler('new') });
    repo.git('diff', 'HEAD');
    assert.ok(existsSync(mark));
    rmSync(mark);
    repo.git('config', 'core.fsmonitor', program);
    const before = readTree(repo.path('.git'));
    assert.match((await repo.cli([...GATHER, '--since=HEAD'])).stdout, /1 new finding/);
    assert.deepEqual([existsSync(mark), readTree(repo.path('.git'))], [false, before]);
  });

  it('starts no git in Restricted Mode', async () => {
    const repo = committed();
    const { envelope } = await repo.gather();
    await assert.rejects(newSince({ directory: repo.root, ref: 'HEAD', envelope, isTrusted: false }), /Restricted/);
  });
});
