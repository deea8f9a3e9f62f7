import assert from 'node:assert/strict';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileContext } from '../../src/report/file-context';
import { Repo, writeFiles } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { teamFiles } from '../support/team.js';

const quick = (repo) => repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
const team = () => quick(new Repo(teamFiles()).commit());
const explained = async (repo, file, options) =>
  JSON.parse((await repo.cli(['explain', file, '--format=json'], options)).stdout);

describe('the context of a file', () => {
  it('joins what every probe knows of it, and nothing of other files', async () => {
    const { envelope, statuses } = await team().gather();
    const { findings, ...rest } = fileContext(envelope, statuses, 'src/server.js');
    assert.deepEqual(
      findings.map(({ rule }) => rule),
      ['js-eval'],
    );
    assert.deepEqual(rest, {
      path: 'src/server.js',
      owners: ['@shop/api'],
      owner_rules: [{ source: 'CODEOWNERS', line: 2 }],
      ships_in: ['Dockerfile'],
      copied_by: [{ dockerfile: 'Dockerfile', line: 3, destination: '/app/src/server.js' }],
      coverage: { lines_covered: [1, 3], lines_uncovered: [5, 6, 9], percent: 40, tests: [], is_stale: false },
      conventions: [
        {
          rule_id: 'modules',
          description: 'Use ES modules.',
          kind: 'pass',
          source: '.codegenie/conventions/style.yaml',
          line: 2,
        },
      ],
      adrs: [{ id: '0001', title: 'Price by formula', status: 'accepted', path: 'docs/adr/0001-formulas.md' }],
      notes: [{ title: 'Releasing', path: '.codegenie/notes/release.md' }],
      freshness: { kind: 'fresh', probes: [], warnings: [] },
    });
    const other = fileContext(envelope, statuses, 'compose.yaml');
    assert.deepEqual(
      [other.owners, other.ships_in, other.findings, other.coverage, other.conventions, other.adrs, other.notes],
      [['@shop/all'], [], [], null, [], [], []],
    );
  });

  it('counts a line as covered when any test ran it', async () => {
    const record = (test, lines) => `TN:${test}\nSF:a.js\n${lines}\nend_of_record\n`;
    const report = record('one', 'DA:1,1\nDA:2,0\nDA:3,0') + record('two', 'DA:1,0\nDA:2,1\nDA:3,0');
    const { envelope, statuses } = await new Repo({ 'a.js': 'a\nb\nc\n', 'coverage/lcov.info': report }).gather();
    const { lines_covered, lines_uncovered, tests } = fileContext(envelope, statuses, 'a.js').coverage;
    assert.deepEqual([lines_covered, lines_uncovered, tests], [[1, 2], [3], ['one', 'two']]);
  });
});

describe('codegenie explain', () => {
  it('finds the repository from any folder, and writes nothing into one that was never gathered', async () => {
    const repo = team();
    const { code, stdout } = await repo.cli(['explain', 'server.js'], { cwd: repo.path('src') });
    assert.equal(code, 0);
    assert.match(stdout, /^src\/server\.js: 1 finding \(1 high\)\./);
    for (const text of ['@shop/api (CODEOWNERS:2)', 'Dockerfile:3 copies it', 'Not run: 5-6, 9', 'Price by formula'])
      assert.ok(stdout.includes(text), text);
    assert.equal((await explained(repo, repo.path('src/config.js'), { cwd: repo.base })).path, 'src/config.js');
    assert.equal(existsSync(repo.path('.codegenie/context')), false);
  });

  it('lists what the image of a Dockerfile would miss on a minimal base', async () => {
    const repo = team();
    const { needs, not_exercised } = (await explained(repo, 'Dockerfile')).minimal_image;
    const { stdout } = await repo.cli(['explain', 'Dockerfile']);
    assert.match(needs[0].seen[0], /^Dockerfile:6: /);
    for (const text of [...needs.flatMap(({ seen, replacement }) => [...seen, replacement]), not_exercised[0]])
      assert.ok(stdout.includes(text), text);
  });

  it('prefers the nearest stored context, and falls back on the working folder', async () => {
    const repo = quick(new Repo({ 'api/src/a.js': '' }));
    assert.equal((await explained(repo, 'api/src/a.js')).path, 'api/src/a.js');
    await repo.commit().cli(['gather', 'api']);
    assert.equal((await explained(repo, 'api/src/a.js')).path, 'src/a.js');
  });

  it('refreshes a stored context, and tells whose coverage is stale', async () => {
    const report = `${teamFiles()['coverage/lcov.info']}SF:src/config.js\nDA:1,1\nend_of_record\n`;
    const repo = team().write({ 'coverage/lcov.info': report });
    await repo.cli(['gather']);
    repo.write({ 'src/server.js': 'export const safe = 1;\n' });
    const [edited, untouched] = [await explained(repo, 'src/server.js'), await explained(repo, 'src/config.js')];
    assert.deepEqual([edited.findings, edited.coverage.is_stale, edited.freshness.kind], [[], true, 'stale']);
    assert.deepEqual([untouched.coverage.is_stale, untouched.freshness.kind], [false, 'fresh']);
    assert.doesNotMatch(repo.context()['repo-context.yaml'], /rule: js-eval/);
    assert.ok(!JSON.stringify(untouched).includes(githubToken()));
  });

  it('answers when the stored context cannot be written', async () => {
    const repo = team();
    mkdirSync(repo.path('.codegenie/context'));
    repo.write({ '.codegenie/context/raw': 'a file where a folder is needed' });
    assert.equal((await explained(repo, 'src/server.js')).findings.length, 1);
  });

  it('does not call a file clean that nothing looked at', async () => {
    const repo = team().write({ 'logo.png': Buffer.from([0x89, 0, 0, 0]) });
    assert.match((await repo.cli(['explain', 'ignored.js'])).stdout, /^ignored\.js: not scanned, git ignores it/);
    assert.deepEqual((await explained(repo, 'src/server.js')).scanned_by, ['ast_grep', 'secrets']);
    assert.deepEqual((await explained(repo.write({ 'a.rb': 'eval(x)' }), 'a.rb')).scanned_by, ['secrets']);
    assert.equal((await explained(repo, 'logo.png')).not_scanned, 'it is binary');
  });

  it('lets no control character of the repository reach the terminal', async () => {
    const name = 'src/a\x1b[2J.js';
    const repo = team().write({
      [name]: 'eval(a);',
      CODEOWNERS: '* @a\n',
      '.codegenie/notes/x.md': '# \x9b2J\n`src/`',
    });
    for (const format of ['text', 'json']) {
      const { stdout } = await repo.cli(['explain', name, `--format=${format}`]);
      assert.match(stdout, /\[2J\.js/);
      assert.doesNotMatch(stdout.replaceAll('\n', ''), /\p{Cc}/u);
    }
  });

  for (const [what, file, message] of [
    ['a missing file', 'src/nope.js', /^codegenie: src\/nope\.js: it does not exist/],
    ['a folder', 'src', /^codegenie: src: it is a folder/],
    ['the repository itself', '.', /^codegenie: \.: it is a folder/],
    ['a file of no repository', '../elsewhere.js', /outside the working folder/],
    ['a link that leads out', 'link.js', /^codegenie: link\.js: it leads outside the repository/],
  ]) {
    it(`answers ${what} with one message and exit 2`, async () => {
      const repo = team();
      writeFiles(repo.base, { 'elsewhere.js': 'eval(a);' });
      symlinkSync(path.join(repo.base, 'elsewhere.js'), repo.path('link.js'));
      const { code, stdout, stderr } = await repo.cli(['explain', file]);
      assert.deepEqual([code, stdout, stderr.trimEnd().split('\n').length], [2, '', 1]);
      assert.match(stderr, message);
    });
  }
});

describe('a finding that an exception covers', () => {
  it('is counted apart in the summary, passes the gate, and is explained with its reason', async () => {
    const { '.codegenie/exceptions.yaml': exceptions } = teamFiles();
    const repo = quick(new Repo({ Dockerfile: 'FROM a:1\nUSER root\n', '.codegenie/exceptions.yaml': exceptions }));
    const { code, stdout } = await repo.cli(['gather', '--fail-on=info']);
    assert.deepEqual([code, stdout.includes('root-user')], [0, false]);
    assert.match(stdout, /^shop: no findings from the probes that ran, 1 accepted by exception\./);
    assert.match((await repo.cli(['explain', 'Dockerfile'])).stdout, /root-user, until 2999-01-01: Needs port 80/);
  });
});
