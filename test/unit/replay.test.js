import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CLEAN_REPORT, fakeTool } from '../support/fake-tool.js';
import { readTree, Repo, scratchFolder, writeFiles } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { shopFiles, teamFiles } from '../support/shop.js';

const FLAGS = ['--skip=semgrep,sbom,cve,vulnerability_triage', '--format=json', '--fail-on=high'];

describe('a gather with nothing changed', () => {
  const bin = scratchFolder();
  const options = { env: { PATH: `${bin}:/usr/bin:/bin`, HOME: scratchFolder() } };
  let repo;
  let args;
  const gather = (...more) => repo.cli([...args, ...more], options);
  const runs = () => Object.values(JSON.parse(repo.read('.codegenie/context/run.json')).probes);
  const wasReplayed = () => runs().every(({ duration_ms }) => duration_ms === 0);

  /** Files that were just written are not trusted to stay as they are, so it can take a few gathers. */
  async function untilReplayed() {
    for (;;) {
      await setTimeout(120);
      const result = await gather();
      if (wasReplayed()) return result;
    }
  }

  before(() => {
    repo = new Repo({ ...shopFiles(), ...teamFiles(), '.gitignore': 'coverage\n' }).commit();
    symlinkSync(repo.root, path.join(repo.base, 'current'));
    args = ['gather', path.join(repo.base, 'current'), ...FLAGS];
  });

  it('gives the output, exit code and context of a full one, and keeps no secret', async () => {
    const replayed = [await untilReplayed(), repo.context()];
    assert.deepEqual([await gather('--no-cache'), repo.context()], replayed);
    assert.equal(replayed[0].code, 1);
    assert.ok(!JSON.stringify(readTree(repo.cacheDir)).includes(githubToken()));
  });

  for (const [what, change] of Object.entries({
    'an edit that keeps size and time'() {
      const [file, times] = [repo.path('src/price.js'), path.join(repo.base, 'times')];
      execFileSync('touch', ['-r', file, times]);
      repo.write({ 'src/price.js': repo.read('src/price.js').replace('eval', 'evil') });
      execFileSync('touch', ['-r', times, file]);
    },
    'a new file': () => repo.write({ 'new/a.py': 'eval(query)' }),
    'a commit': () => repo.commit(),
    'an ignored coverage report': () => repo.write({ 'new/coverage/lcov.info': 'SF:a.py\nDA:1,1\nend_of_record\n' }),
    "a new rule in the user's folder": () =>
      writeFiles(repo.home, { 'rules/ast-grep/a.yml': 'id: mine\nlanguage: js\nrule: { pattern: evil($A) }' }),
    'a scanner that has been installed': () => fakeTool('gitleaks', `echo '${CLEAN_REPORT.gitleaks}'`, { folder: bin }),
  })) {
    it(`is no answer after ${what}`, async () => {
      const before = await untilReplayed();
      change();
      assert.notEqual((await gather()).stdout, before.stdout);
    });
  }

  it('is no answer once the stored context has lost a file', async () => {
    await untilReplayed();
    const whole = repo.context();
    rmSync(repo.path('.codegenie/context/raw/secrets.json'));
    await gather();
    assert.deepEqual(repo.context(), whole);
  });

  it('is no answer on another day', async () => {
    const clock = path.join(repo.base, 'clock.cjs');
    writeFiles(repo.base, { 'clock.cjs': '' });
    options.env.NODE_OPTIONS = `--require=${clock}`;
    const accepted = ({ stdout }) => JSON.parse(stdout).findings.filter(({ exception }) => exception).length;
    assert.equal(accepted(await untilReplayed()), 1);
    writeFiles(repo.base, { 'clock.cjs': 'const { now } = Date; Date.now = () => now() + 31 * 86_400_000;' });
    assert.equal(accepted(await gather()), 0);
    writeFiles(repo.base, { 'clock.cjs': '' });
  });

  it('is no answer once the directory that was named leads elsewhere', async () => {
    await untilReplayed();
    rmSync(args[1]);
    symlinkSync(new Repo({ 'a.txt': '' }, 'other').root, args[1]);
    assert.equal(JSON.parse((await gather()).stdout).repo.name, 'other');
  });
});
