import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInside, toPosix } from '../../src/engine/platform/locations';
import { projectRoot, Repo, UNPRIVILEGED } from '../support/repo.js';

const RISKY = 'eval(query)\n';
const pathsIn = ({ findings }) => findings.map(({ path }) => path).sort();

function assertWhole({ probes, envelope }) {
  assert.deepEqual([Object.values(probes).flatMap(({ errors }) => errors), envelope.warnings], [[], []]);
}

describe('a repository as it comes', () => {
  const origin = () => new Repo({ 'a.py': RISKY, 'svc/b.py': RISKY, '.gitignore': 'built.py\n' }).commit().commit();

  async function gatherIn(repo, directory) {
    const result = await repo.gather({ directory });
    assertWhole(result);
    assert.deepEqual(
      (await repo.status({ directory })).probes.filter(({ state }) => state === 'stale'),
      [],
    );
    return [pathsIn(result), result.envelope.repo.git_commit];
  }

  it('has no git, or no commit yet', async () => {
    const repo = new Repo({ 'a.py': RISKY });
    assert.deepEqual(await gatherIn(repo, repo.root), [['a.py'], null]);
    repo.git('init');
    assert.deepEqual(await gatherIn(repo, repo.root), [['a.py'], null]);
  });

  it('is a worktree, or a shallow clone', async () => {
    const repo = origin();
    repo.git('worktree', 'add', '../tree');
    repo.git('clone', '--depth=1', pathToFileURL(repo.root).href, '../shallow');
    for (const name of ['tree', 'shallow'])
      assert.deepEqual(await gatherIn(repo, path.join(repo.base, name)), [
        ['a.py', 'svc/b.py'],
        repo.git('rev-parse', 'HEAD'),
      ]);
  });

  it('has submodules, one of them not checked out', async () => {
    const repo = new Repo({ 'main.py': RISKY }).commit();
    for (const name of ['lib', 'absent'])
      repo.git('-c', 'protocol.file.allow=always', 'submodule', 'add', origin().root, name);
    repo.commit().git('submodule', 'deinit', 'absent');
    repo.write({ 'lib/built.py': RISKY });
    assert.deepEqual((await gatherIn(repo, repo.root))[0], ['lib/a.py', 'lib/svc/b.py', 'main.py']);
  });

  it('is a subfolder opened alone, which keeps the ignore rules above it', async () => {
    const repo = origin().write({ 'svc/built.py': RISKY });
    assert.deepEqual(await gatherIn(repo, repo.path('svc')), [['b.py'], repo.git('rev-parse', 'HEAD')]);
  });

  it('is read-only: the findings and the gate still come, with a word on what was not stored', () => {
    const repo = origin();
    execFileSync('chmod', ['-R', 'a-w', repo.root]);
    const [program, ...args] = [...UNPRIVILEGED, process.execPath, path.join(projectRoot, 'dist/cli.cjs')];
    const flags = ['gather', repo.root, '--only=ast_grep', '--fail-on=high'];
    const { status, stdout, stderr } = spawnSync(program, [...args, ...flags], {
      encoding: 'utf8',
      env: { ...process.env, ...repo.env },
    });
    execFileSync('chmod', ['-R', 'u+w', repo.root]);
    assert.deepEqual([status, existsSync(repo.path('.codegenie'))], [1, false]);
    assert.match(stdout, /svc\/b\.py:1:1[^]*Nothing was written/);
    assert.match(stderr, /\.codegenie\/context: could not be written, permission denied/);
  });

  for (const isCommitted of [false, true]) {
    const where = isCommitted ? 'in git' : 'outside git';

    it(`has symlink loops and named pipes where files are expected, ${where}`, async () => {
      const repo = new Repo({ 'a.py': RISKY });
      for (const folder of ['.codegenie/notes', '.github', 'coverage', 'docs/adr'])
        mkdirSync(repo.path(folder), { recursive: true });
      for (const [link, target] of [
        ['self', 'self'],
        ['Dockerfile', 'b'],
        ['b', 'Dockerfile'],
        ['docs/adr/up', '../..'],
        ['.codegenie/notes/up', '..'],
      ])
        symlinkSync(target, repo.path(link));
      if (isCommitted) repo.commit();
      const pipes = [
        'pipe.py',
        '.dockerignore',
        '.github/CODEOWNERS',
        'coverage/lcov.info',
        'compose.yaml',
        '.env',
        'AGENTS.md',
        '.adr-dir',
        '.codegenie/exceptions.yaml',
        '.codegenie/notes/a.md',
      ];
      execFileSync('mkfifo', pipes, { cwd: repo.root });
      assert.deepEqual((await gatherIn(repo, repo.root))[0], ['a.py']);
    });

    it(`has awkward names, ${where}`, async () => {
      const names = [
        'a b.py',
        'it\'s "so".py',
        'two\nlines.py',
        '-rf.py',
        '--json/x.py',
        '価格/цена.py',
        '$(id).py',
        '[a]*?.py',
        'back\\slash.py',
        '__proto__/constructor.py',
      ];
      const repo = new Repo(Object.fromEntries(names.map((name) => [name, RISKY])), '-my "répo"');
      if (isCommitted) repo.commit();
      assert.deepEqual((await gatherIn(repo, repo.root))[0], names.sort());
      // Local rules may go by path, so with one the scanner gets the real names.
      repo.writeHome({ 'rules/ast-grep/a.yml': 'id: mine\nlanguage: python\nrule: { pattern: never() }' });
      assert.deepEqual(pathsIn(await repo.gather()), names);
    });
  }

  it('has huge and minified files', async () => {
    const repo = new Repo({
      'a.py': RISKY,
      'disk.img': '',
      'dump.sql': 'select 1;\n'.repeat(1000),
      'bundle.js': 'eval(query);'.repeat(50_000),
    });
    for (const name of ['disk.img', 'dump.sql']) truncateSync(repo.path(name), 3 * 1024 ** 3);
    const result = await repo.gather();
    assert.deepEqual(
      [pathsIn(result), result.probes.secrets.warnings],
      [['a.py'], ['dump.sql: not scanned, larger than the limit of 5 MB']],
    );
  });

  it('has more names than one command line holds', async () => {
    const folder = `${'f'.repeat(240)}/`.repeat(4);
    const names = Array.from({ length: 2500 }, (_, index) => `${folder}${index}.py`);
    assert.ok(names.join(' ').length > 2 * 1024 * 1024);
    const repo = new Repo(Object.fromEntries(names.map((name) => [name, `${RISKY}# /bin/sh`]))).commit();
    const result = await repo.gather();
    assertWhole(result);
    assert.deepEqual([result.findings.length, result.slice('ripgrep_curated').findings_detail.length], [2500, 2500]);
  });
});

describe("Windows' paths", () => {
  it('are inside a folder whatever their case or slashes, but not on another drive or share', () => {
    const inside = (candidate) => isInside('C:\\work\\shop', candidate, path.win32);
    assert.deepEqual(['c:\\Work\\SHOP\\a', 'C:/work/shop/..a', 'C:\\work\\shop'].map(inside), [true, true, true]);
    assert.deepEqual(
      ['C:\\work\\shop2', 'C:\\work\\shop\\..\\a', 'D:\\work\\shop\\a', '\\\\host\\work\\shop'].filter(inside),
      [],
    );
  });

  it('reach the output with forward slashes', () =>
    assert.equal(toPosix('src\\a b\\c.js', path.win32), 'src/a b/c.js'));
});
