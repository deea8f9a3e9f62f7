import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Workspace } from '../../src/engine/running/workspace';
import { probes } from '../../src/probes';
import { projectRoot, Repo, scratchFolder, UNPRIVILEGED, writeFiles } from '../support/repo.js';

async function listed(repo, directory = repo.root) {
  Object.assign(process.env, repo.env);
  return (await Workspace.open({ directory, probes })).repository.files.map((file) => file.path);
}

describe('the file inventory', () => {
  const files = {
    '.gitignore': 'dist/\n*.log\n',
    '.codegenie/config.yaml': 'exclude: [generated/, "**/*.snap"]\n',
    '.github/ci.yml': '',
    'a b/é.js': '',
    'dist/out.js': '',
    'generated/api.js': '',
    'node_modules/x/index.js': '',
    'src/.gitignore': '!keep.log\n/local.js\n',
    'src/a.snap': '',
    'src/drop.log': '',
    'src/keep.log': '',
    'src/local.js': '',
    'src/sub/local.js': '',
  };
  const expected = [
    '.codegenie/config.yaml',
    '.github/ci.yml',
    '.gitignore',
    'a b/é.js',
    'src/.gitignore',
    'src/keep.log',
    'src/sub/local.js',
  ];

  it('honours .gitignore and exclude without git', async () =>
    assert.deepEqual(await listed(new Repo(files)), expected));

  it('lists the same with git, with untracked files and without deleted ones', async () => {
    const repo = new Repo({ ...files, 'gone.js': '' }).commit().write({ 'untracked.js': '' });
    rmSync(repo.path('gone.js'));
    assert.deepEqual(await listed(repo), [...expected, 'untracked.js']);
  });

  it('lists a folder that its enclosing repository ignores, and a clone inside a repository', async () => {
    const repo = new Repo({ '.gitignore': 'tmp/\n', 'tmp/a.js': '' }).commit().write({ 'inner/b.js': '' });
    repo.git('init', '--quiet', 'inner');
    assert.deepEqual(
      [await listed(repo, repo.path('tmp')), await listed(repo)],
      [['a.js'], ['.gitignore', 'inner/b.js']],
    );
  });

  it('follows no link out of the repository, and does not wait on a pipe', async () => {
    const outside = scratchFolder();
    writeFiles(outside, { Dockerfile: 'FROM outside:1\n', 'lcov.info': '' });
    const repo = new Repo({ 'was-a-folder/Dockerfile': '', 'image.txt': 'FROM inside:1\n' }).commit();
    rmSync(repo.path('was-a-folder'), { recursive: true });
    for (const name of ['was-a-folder', 'coverage']) symlinkSync(outside, repo.path(name));
    symlinkSync(path.join(outside, 'Dockerfile'), repo.path('Dockerfile'));
    symlinkSync('image.txt', repo.path('Containerfile'));
    execFileSync('mkfifo', [repo.path('Dockerfile.pipe')]);
    for (const isTrusted of [true, false]) {
      const { slice, probes } = await repo.gather({ isTrusted });
      assert.deepEqual(
        slice('dockerfile').dockerfiles.map(({ path, stages }) => [path, stages[0].base_image]),
        [['Containerfile', 'inside:1']],
      );
      assert.equal(probes.test_coverage_mapping.state, 'skipped');
    }
  });

  it("starts no program that the repository's git config names", async () => {
    const repo = new Repo({ 'a.js': '' }).commit();
    const [hook, trace] = [path.join(repo.base, 'hook'), path.join(repo.base, 'ran')];
    writeFileSync(hook, `#!/bin/sh\ntouch '${trace}'\n`, { mode: 0o755 });
    repo.git('config', 'core.fsmonitor', hook);
    assert.equal((await repo.gather()).envelope.repo.git_commit, repo.git('rev-parse', 'HEAD'));
    assert.equal(existsSync(trace), false);
    repo.git('ls-files', '--others');
    assert.equal(existsSync(trace), true, 'plain git does start it');
  });

  it('names an unreadable file or folder and reads the rest', () => {
    const repo = new Repo({ 'a/Dockerfile': 'FROM a:1\n', 'b/Dockerfile': 'FROM b:1\n', 'c/Dockerfile': 'FROM c:1\n' });
    for (const name of ['a/Dockerfile', 'c']) chmodSync(repo.path(name), 0);
    const [program, ...args] = [
      ...UNPRIVILEGED,
      process.execPath,
      path.join(projectRoot, 'dist/cli.cjs'),
      'gather',
      repo.root,
      '--only=dockerfile',
      '--format=json',
    ];
    const { stdout, status } = spawnSync(program, args, { encoding: 'utf8', env: { ...process.env, ...repo.env } });
    chmodSync(repo.path('c'), 0o755);
    const { warnings, probes } = JSON.parse(stdout);
    assert.deepEqual(
      [status, warnings, probes.dockerfile.warnings],
      [0, ['c/: not read, permission denied'], ['a/Dockerfile: not scanned, permission denied']],
    );
    assert.deepEqual(
      probes.dockerfile.slice.dockerfiles.map(({ path }) => path),
      ['b/Dockerfile'],
    );
  });
});
