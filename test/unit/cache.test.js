import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Cache } from '../../src/engine/cache/cache';
import { KnownSecrets } from '../../src/engine/redaction';
import { Repo, scratchFolder } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const scanned = ({ run }) =>
  Object.fromEntries(
    Object.entries(run.probes).flatMap(([name, { files_scanned }]) =>
      files_scanned > 0 ? [[name, files_scanned]] : [],
    ),
  );

describe('the cache', () => {
  const files = () => ({ ...shopFiles(), 'run.sh': '#!/bin/sh\n' });

  it('serves a second gather with the same bytes, and leaves git status clean', async () => {
    const repo = new Repo(files()).commit();
    await repo.gather();
    const first = repo.context();
    const { run } = await repo.gather({ cache: 'only' });
    const served = Object.keys(run.probes).filter((name) => run.probes[name].cache !== 'none');
    for (const name of ['dockerfile', 'entrypoint', 'ripgrep_curated', 'ast_grep', 'secrets', ...served])
      assert.equal(run.probes[name].cache, 'hit', name);
    assert.deepEqual(repo.context(), first);
    await repo.gather({ cache: 'off' });
    assert.deepEqual(repo.context(), first);
    assert.equal(repo.git('status', '--porcelain'), '');
  });

  it('gives the same bytes in another folder', async () => {
    const [one, other] = [new Repo(files()), new Repo(files())];
    await one.gather();
    await other.gather();
    assert.deepEqual(one.context(), other.context());
  });

  it('rescans one file after one edit, even when its size and time are the same', async () => {
    const repo = new Repo({ ...files(), 'a.js': 'evil(x)' });
    await repo.gather();
    const { atime, mtime } = statSync(repo.path('a.js'));
    repo.write({ 'a.js': 'eval(x)' });
    utimesSync(repo.path('a.js'), atime, mtime);
    const result = await repo.gather();
    assert.deepEqual(scanned(result), { ripgrep_curated: 1, ast_grep: 1, secrets: 1, process_calls: 1 });
    assert.ok(result.findings.some(({ path }) => path === 'a.js'));
  });

  it('recomputes a reader when its upstream slice changes', async () => {
    const repo = new Repo({ Dockerfile: 'FROM a:1\nCMD ["one"]' });
    await repo.gather();
    repo.write({ Dockerfile: 'FROM a:1\nCMD ["two"]' });
    assert.deepEqual((await repo.gather()).slice('entrypoint').entrypoints[0].argv, ['two']);
  });

  for (const [damage, apply] of Object.entries({
    truncated: (text) => text.slice(0, text.length / 2),
    altered: (text) => text.replaceAll('"high"', '"info"'),
  })) {
    it(`takes an entry that was ${damage} for a miss`, async () => {
      const repo = new Repo(files());
      await repo.gather();
      const first = repo.context();
      for (const name of readdirSync(repo.cacheDir))
        writeFileSync(path.join(repo.cacheDir, name), apply(readFileSync(path.join(repo.cacheDir, name), 'utf8')));
      assert.equal((await repo.gather()).run.probes.ast_grep.cache, 'miss');
      assert.deepEqual(repo.context(), first);
    });
  }

  it('gathers all the same when the cache cannot be written, and says so', async () => {
    const repo = new Repo(files());
    writeFileSync(repo.cacheDir, '');
    const { findings, notices } = await repo.gather();
    assert.equal(findings.length, 8);
    assert.match(notices.join(), /the cache could not be written/);
  });

  it('drops the least recently used entries, and nothing that is not its own', () => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, 'notes.json'), 'x'.repeat(5000));
    const open = () => new Cache(folder, 'test', 2500);
    for (const name of ['old', 'used', 'new']) {
      for (const file of readdirSync(folder))
        utimesSync(path.join(folder, file), 0, statSync(path.join(folder, file)).mtimeMs / 1000 - 60);
      const cache = open();
      cache.bucket([name], 'key').set('entry', '1', 'x'.repeat(1000));
      cache.save(new KnownSecrets());
    }
    assert.deepEqual(
      ['old', 'used', 'new'].map((name) => open().bucket([name], 'key').get('entry', '1') !== undefined),
      [false, true, true],
    );
    assert.ok(readdirSync(folder).includes('notes.json'));
  });
});
