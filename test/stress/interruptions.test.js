import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, watch, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { readEnvelope } from '../../src/engine/store/reader';
import { projectRoot, Repo, scratchFolder } from '../support/repo.js';
import { shopFiles, teamFiles } from '../support/shop.js';

const GATHER = ['gather', '--skip=semgrep,gitleaks,sbom,cve,vulnerability_triage'];
const KILLS = 200;
const versions = [{ 'src/more.js': 'eval(one);\n' }, { 'src/more.js': 'eval(two);\n'.repeat(40) }];
const fractions = (count) =>
  fc.sample(
    fc.nat(1000).map((n) => n / 1000),
    { seed: 11, numRuns: count, unbiased: true },
  );

/** A repository that can be switched between two versions, and the clean context of each. */
async function twoVersions() {
  const repo = new Repo({ ...teamFiles(), ...shopFiles() }).commit();
  const gather = (options) => repo.gather({ skip: GATHER[1].slice('--skip='.length).split(','), ...options });
  const clean = [];
  for (const files of versions) {
    repo.write(files);
    await gather({ cache: 'off' });
    clean.push(repo.context());
  }
  return { repo, clean, gather };
}

/** Every file is complete, and is that of one version or the other. */
function assertWhole(repo, clean) {
  const stored = repo.context();
  for (const name of Object.keys(clean[0]))
    assert.ok(
      clean.some((version) => version[name] === stored[name]),
      name,
    );
  assert.ok(readEnvelope(repo.root).findings.length > 0);
  assert.ok(JSON.parse(repo.read('.codegenie/context/run.json')).probes);
}

describe('the stored context', function () {
  this.timeout(1_200_000);

  it(`is whole after each of ${KILLS} kills, and the next gather equals a clean one`, async () => {
    const { repo, clean, gather } = await twoVersions();
    const started = performance.now();
    await repo.cli(GATHER);
    const span = performance.now() - started;
    const counts = { killed: 0, whileWriting: 0 };
    for (const [round, fraction] of fractions(10 * KILLS).entries()) {
      repo.write(versions[round % 2]);
      const { child, done } = repo.start(GATHER);
      const killAfter = (ms) => setTimeout(() => child.kill('SIGKILL'), ms);
      // Writing takes a sliver of a gather, so a third of the kills are aimed at the context and a sixth at the cache.
      const aim = [
        repo.path('.codegenie/context/raw'),
        undefined,
        repo.cacheDir,
        repo.path('.codegenie/context/raw'),
        undefined,
        undefined,
      ][round % 6];
      const watcher = aim && watch(aim).once('change', () => killAfter(fraction * 4));
      const timer = aim ? undefined : killAfter(fraction * span);
      const { code } = await done;
      watcher?.close();
      clearTimeout(timer);
      if (code === null) counts.killed++;
      if (Object.keys(repo.context()).some((name) => /\.(tmp|lock)$/.test(name))) counts.whileWriting++;
      assertWhole(repo, clean);
      await gather();
      assert.deepEqual(repo.context(), clean[round % 2], `round ${round}`);
      if (counts.killed === KILLS) break;
    }
    assert.ok(counts.killed === KILLS && counts.whileWriting > 0, JSON.stringify(counts));
  });

  it('is that of one gather after two at once', async () => {
    const { repo, clean } = await twoVersions();
    for (let round = 0; round < 6; round++) {
      repo.write(versions[round % 2]);
      const results = await Promise.all([repo.cli(GATHER), repo.cli([...GATHER, '--format=json'])]);
      assert.deepEqual(
        [results.map(({ code, stderr }) => [code, stderr]), repo.context()],
        [
          [
            [0, ''],
            [0, ''],
          ],
          clean[round % 2],
        ],
      );
    }
  });

  it('equals a clean one whatever has become of the cache', async () => {
    const { repo, clean } = await twoVersions();
    const damages = [
      (bytes, at) => bytes.subarray(0, at),
      (bytes, at) => bytes.fill(bytes[at] ^ 1, at, at + 1),
      (bytes) => bytes.fill(0),
      (bytes, at) => Buffer.concat([bytes, bytes.subarray(at)]),
      (_, __, other) => other,
    ];
    await repo.cli(GATHER);
    const { stdout } = await repo.cli([...GATHER, '--format=json']);
    for (const [round, fraction] of fractions(10).entries()) {
      const files = readdirSync(repo.cacheDir).map((name) => path.join(repo.cacheDir, name));
      const contents = files.map((file) => readFileSync(file));
      for (const [index, file] of files.entries()) {
        const at = Math.floor(fraction * (statSync(file).size - 1));
        writeFileSync(
          file,
          damages[(round + index) % damages.length](Buffer.from(contents[index]), at, contents.at(index - 1)),
        );
      }
      assert.deepEqual(
        [await repo.cli([...GATHER, '--format=json']), repo.context()],
        [{ code: 0, stdout, stderr: '' }, clean[1]],
      );
    }
  });

  it('stays whole on a full disk, and the next gather equals a clean one', async () => {
    const { repo, clean } = await twoVersions();
    const [disk, out] = [scratchFolder(), scratchFolder()];
    // A small file system in a mount namespace of its own holds the repository, the cache and the temporary folder.
    const script = `
      mount -t tmpfs -o size=4m none "$DISK" && cp -a "$ROOT" "$DISK/shop" && mkdir "$DISK/tmp" && cd "$DISK/shop" || exit 9
      export TMPDIR="$DISK/tmp" CODEGENIE_CACHE_DIR="$DISK/cache"
      printf 'eval(one);\\n' > src/more.js
      for room in 0 8 40; do
        cat /dev/zero > "$DISK/filler" 2> /dev/null
        truncate -s "-\${room}K" "$DISK/filler"
        "$@" > /dev/null 2> "$OUT/$room.err"; echo $? > "$OUT/$room.code"
        cp -r .codegenie/context "$OUT/$room"
      done
      rm "$DISK/filler" && "$@" > /dev/null && cp -r .codegenie/context "$OUT/after"`;
    const command = [process.execPath, path.join(projectRoot, 'dist/cli.cjs'), ...GATHER];
    const env = { ...process.env, ...repo.env, DISK: disk, ROOT: repo.root, OUT: out };
    const { status, stderr } = spawnSync(
      'unshare',
      ['--map-root-user', '--mount', 'sh', '-c', script, 'sh', ...command],
      { env, encoding: 'utf8' },
    );
    assert.equal(status, 0, stderr);
    const read = (name) => readFileSync(path.join(out, name), 'utf8');
    for (const room of [0, 8, 40]) {
      assert.deepEqual(
        [read(`${room}.code`), read(`${room}.err`)],
        ['2\n', 'codegenie: .codegenie/context: could not be written, the disk is full\n'],
      );
      for (const [name, text] of Object.entries(clean[1])) assert.equal(read(`${room}/${name}`), text, name);
    }
    assert.equal(read('after/repo-context.yaml'), clean[0]['repo-context.yaml']);
  });
});
