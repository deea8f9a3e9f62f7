import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { SourceText } from '../../src/engine/running/file-scan';
import { parseReport } from '../../src/probes/scanners/coverage/reports';
import { SAVED_AS } from '../support/encodings.js';
import { holds, textFrom } from '../support/property.js';
import { projectRoot, Repo } from '../support/repo.js';

const PROBE = 'test_coverage_mapping';
const gather = async (repo) => (await repo.gather({ only: [PROBE] })).probes[PROBE];
const rows = ({ slice }) =>
  slice.findings_detail.map(({ source_file, lines_covered, lines_uncovered }) => [
    source_file,
    lines_covered,
    lines_uncovered,
  ]);
const record = (source, ...lines) => `SF:${source}\n${lines.map((line) => `DA:${line}\n`).join('')}end_of_record\n`;

const PRICE = `exports.price = function (amount) {
  if (amount < 0) {
    throw new Error('negative');
  }
  return amount * 2;
};
`;

/** A package whose report was written by the real tool. */
function measured(tool, reporter) {
  const repo = new Repo({
    'package.json': '{}',
    '.gitignore': 'coverage/\n.nyc_output/\n',
    'src/price.js': PRICE,
    'test.js': "require('./src/price').price(1);",
  });
  const program = path.join(projectRoot, 'node_modules', tool, 'bin', `${tool}.js`);
  execFileSync(process.execPath, [program, `--reporter=${reporter}`, process.execPath, 'test.js'], {
    cwd: repo.root,
    env: { PATH: process.env.PATH },
  });
  return repo;
}

describe('coverage from real tools', () => {
  for (const [tool, reporter, format, covered, uncovered] of [
    ['c8', 'lcovonly', 'lcov', [1, 2, 5, 6], [3, 4]],
    ['c8', 'json', 'istanbul', [1, 2, 5, 6], [3, 4]],
    ['nyc', 'lcovonly', 'lcov', [1, 2, 5], [3]],
    // The throw is an unexecuted statement inside two executed ones.
    ['nyc', 'json', 'istanbul', [1, 2, 4, 5, 6], [3]],
  ]) {
    it(`reads the ${reporter} report of ${tool}, although git ignores it`, async () => {
      const entry = await gather(measured(tool, reporter));
      assert.deepEqual(
        [entry.slice.format, entry.slice.files_seen, entry.confidence, rows(entry)],
        [format, 1, 'high', [['src/price.js', covered, uncovered]]],
      );
    });
  }

  it('reads a report that was written in another checkout, however it was saved', async () => {
    const report = measured('nyc', 'json').read('coverage/coverage-final.json');
    for (const save of Object.values(SAVED_AS)) {
      assert.deepEqual(
        rows(await gather(new Repo({ 'src/price.js': PRICE, 'coverage/coverage-final.json': save(report) }))),
        [['src/price.js', [1, 2, 4, 5, 6], [3]]],
      );
    }
  });
});

describe('paths in a coverage report', () => {
  const sources = {
    'src/index.ts': '',
    'index.ts': '',
    'packages/a/src/index.ts': '',
    'packages/b/src/index.ts': '',
    'packages/b/src/my file.ts': '',
  };
  const placed = async (report, ...written) =>
    rows(await gather(new Repo({ ...sources, [report]: written.map((source) => record(source, '1,1')).join('') }))).map(
      ([file]) => file,
    );

  for (const [report, written, expected] of [
    ['coverage/lcov.info', ['./src/index.ts'], ['src/index.ts']],
    ['coverage/lcov.info', ['/home/ci/work/shop/packages/a/src/index.ts'], ['packages/a/src/index.ts']],
    ['coverage/lcov.info', ['C:\\Users\\dev\\Shop\\Packages\\B\\src\\index.ts'], ['packages/b/src/index.ts']],
    ['coverage/lcov.info', ['file:///ci/packages/b/src/my%20file.ts'], ['packages/b/src/my file.ts']],
    ['coverage/lcov.info', ['/app/src/my file.ts'], ['packages/b/src/my file.ts']],
    [
      'coverage/lcov.info',
      ['/app/src/index.ts', '/app/gone/index.ts', '/app/node_modules/x/src/index.ts'],
      ['src/index.ts'],
    ],
    ['coverage/lcov.info', ['src/index.ts', 'gone/index.ts'], ['src/index.ts']],
    ['packages/a/coverage/lcov.info', ['src\\index.ts'], ['packages/a/src/index.ts']],
    ['packages/b/coverage/lcov.info', ['/app/src/index.ts'], ['packages/b/src/index.ts']],
    ['packages/a/coverage/lcov.info', ['../b/src/index.ts'], ['packages/b/src/index.ts']],
    ['packages/a/coverage/lcov.info', ['/ci/packages/b/src/index.ts'], ['packages/b/src/index.ts']],
    ['packages/a/coverage/lcov.info', ['../../src/index.ts'], ['src/index.ts']],
  ]) {
    it(`places ${written.join(' and ')} from ${report}`, async () =>
      assert.deepEqual(await placed(report, ...written), expected));
  }

  it('keeps two packages that both have src/index.ts apart', async () => {
    const entry = await gather(
      new Repo({
        ...sources,
        'packages/a/coverage/lcov.info': record('src/index.ts', '1,1'),
        'packages/b/coverage/lcov.info': record('src/index.ts', '2,1'),
      }),
    );
    assert.deepEqual(rows(entry), [
      ['packages/a/src/index.ts', [1], []],
      ['packages/b/src/index.ts', [2], []],
    ]);
  });

  it('does not guess between two packages, and says so without the foreign path', async () => {
    const entry = await gather(
      new Repo({ 'a/src/x.ts': '', 'b/src/x.ts': '', 'coverage/lcov.info': record('/home/dev/src/x.ts', '1,1') }),
    );
    assert.deepEqual(
      [rows(entry), entry.confidence, entry.warnings],
      [[], 'low', ['coverage/lcov.info: 1 file in it could not be placed in the repository: x.ts']],
    );
  });
});

describe('the coverage probe', () => {
  const withReport = (text, more) => new Repo({ 'a.js': '', 'a.test.js': '', 'coverage/lcov.info': text, ...more });

  it('merges repeated records, takes a checksum for what it is, and ignores unknown lines', async () => {
    const entry = await gather(
      withReport(
        `TN:\nVER:2\n${record('a.js', '1,0,9Zx0b7', '2,3,AbC==', '3,0')}XYZ:1\n${record('./a.js', '1,1', '2,0')}`,
      ),
    );
    assert.deepEqual(rows(entry), [['a.js', [1, 2], [3]]]);
  });

  it('keeps the tests apart that a report names', async () => {
    const { slice } = await gather(
      withReport(`TN:a.test.js\n${record('a.js', '1,1')}TN:smoke\n${record('a.js', '2,1')}`),
    );
    assert.deepEqual(
      slice.findings_detail.map(({ test_file, test_name, lines_covered }) => [test_file, test_name, lines_covered]),
      [
        [null, 'smoke', [2]],
        ['a.test.js', null, [1]],
      ],
    );
  });

  it('prefers lcov.info to coverage-final.json', async () => {
    assert.equal(
      (await gather(withReport(record('a.js', '1,1'), { 'coverage/coverage-final.json': '{' }))).slice.format,
      'lcov',
    );
  });

  it('is skipped without a report, and stale once one appears', async () => {
    const repo = new Repo({ 'a.js': '' });
    assert.deepEqual((await gather(repo)).slice.outcome, { kind: 'skipped', reason: 'upstream_unavailable' });
    assert.equal((await repo.write({ 'coverage/lcov.info': '' }).status()).of(PROBE).state, 'stale');
  });

  it('ran with no files and low confidence on an empty report', async () => {
    const { slice, confidence } = await gather(withReport(''));
    assert.deepEqual([slice.outcome.kind, slice.files_seen, confidence], ['ran', 0, 'low']);
  });

  for (const [what, files, cause] of [
    [
      'a truncated lcov report',
      { 'coverage/lcov.info': 'SF:/home/dev/a.js\nDA:1,' },
      /^coverage\/lcov\.info: truncated[^/]*$/,
    ],
    ['a truncated JSON report', { 'coverage/coverage-final.json': '{"a.js": {' }, /coverage-final\.json: truncated/],
    [
      'an oversized report',
      { 'coverage/lcov.info': record('a.js', '1,1').repeat(40_000), '.codegenie/config.yaml': 'coverage_max_mb: 1' },
      /lcov\.info: .*limit of 1 MB/,
    ],
  ]) {
    it(`fails on ${what}, naming it`, async () => {
      const { kind, exit_code, reason, stderr_tail } = (await gather(new Repo({ 'a.js': '', ...files }))).slice.outcome;
      assert.deepEqual([kind, exit_code, reason], ['failed', 0, null]);
      assert.match(stderr_tail, cause);
    });
  }

  it("keeps one package's coverage when another's report is broken", async () => {
    const entry = await gather(withReport(record('a.js', '1,1'), { 'b/b.js': '', 'b/coverage/lcov.info': 'SF:b.js' }));
    assert.deepEqual([entry.slice.files_seen, entry.confidence, entry.warnings.length], [1, 'medium', 1]);
  });

  it('gives records or a cause for any text', () => {
    const text = fc.oneof(
      fc.json(),
      textFrom(['SF:', 'DA:', 'TN:', '1', '-1', '0', ',', '\n', 'end_of_record\n', 'a.js']),
    );
    holds(
      fc.property(fc.constantFrom('lcov.info', 'coverage-final.json'), text, (name, content) => {
        const { details = [], warnings = [] } = parseReport(new SourceText(name, content));
        assert.equal(details.length + warnings.length, 1);
        for (const { covered, uncovered } of details[0]?.records ?? [])
          assert.ok([...covered, ...uncovered].every((line) => Number.isInteger(line) && line > 0));
      }),
    );
  });
});

describe("coverage's freshness", () => {
  const age = (repo, name, minutes) => utimesSync(repo.path(name), new Date(), new Date(Date.now() - minutes * 60_000));
  const stateOf = async (repo) => (await repo.status()).of(PROBE);

  function covered() {
    const repo = new Repo({
      'a.js': 'one',
      'b.js': 'one',
      'coverage/lcov.info': record('a.js', '1,1') + record('b.js', '1,1'),
    });
    for (const name of ['a.js', 'b.js']) age(repo, name, 20);
    age(repo, 'coverage/lcov.info', 10);
    return repo;
  }

  it('is stale from an edit until the tests run again, however often it is gathered', async () => {
    const repo = covered();
    await gather(repo);
    const edited = await stateOf(repo.write({ 'a.js': 'two' }));
    assert.deepEqual(edited.freshness.reason, { kind: 'coverage_gap', files_indexed: 1, files_in_repo: 2 });
    assert.equal(edited.detail, '1 of 2 covered files changed after the report was made: a.js');
    await gather(repo);
    assert.equal((await stateOf(repo)).state, 'stale');
    age(repo, 'a.js', 5);
    await gather(repo.write({ 'coverage/lcov.info': repo.read('coverage/lcov.info') }));
    assert.equal((await stateOf(repo)).state, 'fresh');
  });

  it('is stale at first sight when a source is newer than the report', async () => {
    const { slice } = await covered()
      .write({ 'a.js': 'two' })
      .gather({ only: [PROBE] });
    assert.equal(slice('index_health').indices[PROBE].kind, 'stale');
  });

  it('stays fresh when a source is saved unchanged, or an uncovered file changes', async () => {
    const repo = covered();
    await gather(repo);
    await gather(repo.write({ 'a.js': 'one', 'c.js': 'new' }));
    assert.equal((await stateOf(repo)).state, 'fresh');
  });
});
