import assert from 'node:assert/strict';
import { SAVED_AS } from '../support/encodings.js';
import { markedText, Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

const FILE = '.codegenie/exceptions.yaml';
const DOCKERFILE = 'FROM alpine:3.20\nMAINTAINER us\nUSER 1000\n';
const list = (...entries) => `exceptions:\n${entries.map((entry) => `  - { reason: why, ${entry} }\n`).join('')}`;
const gather = (repo, only = ['exceptions', 'dockerfile']) => repo.gather({ only });
const ofProbe = ({ findings }, name) => findings.filter(({ probe }) => probe === name);
const covered = ({ findings }) => findings.filter(({ exception }) => exception).map(({ path }) => path);
const shop = () => new Repo({ Dockerfile: DOCKERFILE, 'old/Dockerfile': DOCKERFILE, 'README.md': '# Shop\n' });

describe('exceptions', () => {
  const realNow = Date.now;
  const setTime = (time) => {
    const shift = Date.parse(time) - realNow();
    Date.now = () => realNow() + shift;
  };
  afterEach(() => (Date.now = realNow));

  it('cover the findings that meet all of their conditions', async () => {
    const repo = shop();
    const [{ rule, id }] = (await gather(repo)).findings;
    for (const [conditions, expected] of [
      [`rule: ${rule}`, ['Dockerfile', 'old/Dockerfile']],
      [`rule: ${rule}, path: "old/**"`, ['old/Dockerfile']],
      ['path: old', ['old/Dockerfile']],
      [`finding: ${id}`, ['Dockerfile']],
      [`finding: ${id}, rule: other`, []],
      ['task: upgrade', []],
      [`rule: ${rule}, repo_glob: "sh*"`, ['Dockerfile', 'old/Dockerfile']],
      [`rule: ${rule}, repo_glob: "Shop"`, []],
    ])
      assert.deepEqual(
        covered(await gather(repo.write({ [FILE]: list(`expires: 2999-01-01, ${conditions}`) }))),
        expected,
        conditions,
      );
  });

  it('cover a merged finding through any of its reports', async () => {
    const repo = new Repo({
      Dockerfile: `FROM a:1\nUSER app\nENV TOKEN=${githubToken()}\n`,
      [FILE]: list('expires: 2999-01-01, rule: github-token'),
    });
    const { findings } = await gather(repo, ['dockerfile', 'secrets']);
    assert.deepEqual(
      findings.map(({ seen_by, exception }) => [seen_by, exception?.line]),
      [[['dockerfile', 'secrets'], 2]],
    );
  });

  it('hold through their last day, and no longer, whatever is cached or stored', async () => {
    const text = list('expires: 2031-9-1, path: Dockerfile, approver: "@sec"');
    const repo = shop().write({ [FILE]: text });
    setTime('2031-09-01T23:50:00Z');
    const last = await gather(repo);
    assert.deepEqual(last.findings[0].exception, {
      task: null,
      reason: 'why',
      expires: '2031-09-01',
      approver: '@sec',
      source: FILE,
      line: 2,
    });
    assert.equal((await repo.status()).of('exceptions').state, 'fresh');

    setTime('2031-09-02T00:00:01Z');
    assert.match((await repo.status()).of('exceptions').detail, /expired on 2031-09-01/);
    const carried = await repo.gather({ only: ['dockerfile'], skip: ['exceptions'] });
    assert.deepEqual([carried.slice('exceptions').active.length, covered(carried)], [1, []]);
    const after = await gather(repo);
    assert.deepEqual(
      [after.slice('exceptions').active, after.slice('exceptions').expired.length, covered(after)],
      [[], 1, []],
    );
    assert.deepEqual(
      ofProbe(after, 'exceptions').map((finding) => [finding.rule, markedText(text, finding)]),
      [['exception-expired', '2031-9-1']],
    );
    assert.equal((await repo.status()).of('exceptions').state, 'fresh');
  });

  it('let --fail-on pass until they expire', async () => {
    const exitCode = async (expires) => {
      const repo = new Repo({ Dockerfile: DOCKERFILE, [FILE]: list(`expires: ${expires}, path: Dockerfile`) });
      return (await repo.cli(['gather', '--only', 'dockerfile', '--fail-on', 'info'])).code;
    };
    assert.deepEqual([await exitCode('2999-01-01'), await exitCode('2001-01-01')], [0, 1]);
  });

  it("come from the user's folder too, without its real path", async () => {
    const repo = shop().writeHome({
      'exceptions.yaml': list('expires: 2999-01-01, path: old/', 'expires: 2001-01-01', 'expires: x'),
    });
    const gathered = await gather(repo);
    assert.deepEqual(covered(gathered), ['old/Dockerfile']);
    const [expired] = ofProbe(gathered, 'exceptions');
    assert.equal(expired.path, 'README.md');
    assert.match(expired.message, /\$CODEGENIE_HOME\/exceptions.yaml, line 3/);
    assert.match(gathered.probes.exceptions.warnings[0], /^\$CODEGENIE_HOME\/exceptions.yaml:4: "x" is not a date/);
    assert.ok(!JSON.stringify(repo.context()).includes(repo.home));
  });

  it('read alike however the file was saved, and keep an id that looks like a number', async () => {
    for (const [name, save] of Object.entries(SAVED_AS)) {
      const gathered = await gather(new Repo({ [FILE]: save(list('expires: 29990901, finding: 0012e45678901234')) }));
      const [{ finding, expires, line, repo_glob }] = gathered.slice('exceptions').active;
      assert.deepEqual([finding, expires, line, repo_glob], ['0012e45678901234', '2999-09-01', 2, '*'], name);
    }
  });

  it('still count in a legacy code page, which is pointed out', async () => {
    const gathered = await gather(new Repo({ [FILE]: Buffer.from(list('expires: 2999-01-01, task: café'), 'latin1') }));
    assert.equal(gathered.slice('exceptions').active.length, 1);
    assert.deepEqual(
      gathered.findings.map(({ rule, range }) => [rule, range.start.line]),
      [['file_not_utf8', 2]],
    );
  });

  describe('that are malformed', () => {
    const good = '  - reason: good\n    expires: 2999/09/01\n';
    for (const [entry, code, line, cause] of [
      ['  - reason: a\n    expires: 01/09/2026\n', 'expires_not_parseable', 5, /ambiguous/],
      ['  - reason: a\n    expires: 2026-02-30\n', 'expires_not_parseable', 5, /not a day of the calendar/],
      ['  - expires: 2999-01-01\n', 'exceptions_malformed_entry', 4, /needs "reason"/],
      ['  - reason: a\n    expires:\n', 'exceptions_malformed_entry', 5, /needs "expires"/],
      ['  - reason: a\n    expire: 2999-01-01\n', 'exceptions_malformed_entry', 5, /"expire" is not a known key/],
      ['  - reason: a\n    expires: 2999-01-01\n    path:\n', 'exceptions_malformed_entry', 6, /"path" is empty/],
      [
        '  - reason: a\n    expires: 2999-01-01\n    rule: [a]\n',
        'exceptions_malformed_entry',
        6,
        /"rule" must be text/,
      ],
      ['  - js-eval\n', 'exceptions_malformed_entry', 4, /must be a mapping/],
      ['  - reason: a\n    repo_glob: *\n', 'exceptions_yaml_malformed', 5, /in quotes/],
      ['  - reason: a\n    path: *.js\n', 'exceptions_yaml_malformed', 5, /in quotes/],
      ['  - reason: a\n    approver: @sec\n', 'exceptions_yaml_malformed', 5, /reserved character @/],
      ['  - reason: a\n    expires:\u00a02999-01-01\n', 'exceptions_yaml_malformed', 5, /no-break space/],
      ['  - reason: "a\n', 'exceptions_yaml_malformed', 4, /closing/],
      ['  - reason: a\n\texpires: 2999-01-01\n', 'exceptions_yaml_malformed', 5, /[Tt]ab/],
    ])
      it(`are told on their line, and spare the others: ${JSON.stringify(entry)}`, async () => {
        const { probes, findings } = await gather(new Repo({ [FILE]: `exceptions:\n${good}${entry}${good}` }));
        const { slice, confidence } = probes.exceptions;
        assert.deepEqual([slice.active.length, slice.per_file_errors, confidence], [2, [code], 'medium']);
        assert.deepEqual(
          findings.map(({ rule, range }) => [rule, range.start.line]),
          [[code, line]],
        );
        assert.match(findings[0].message, cause);
      });

    const bomb = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]\n`).join('');
    for (const [name, text, code, cause] of [
      ['a bare list', good, 'exceptions_yaml_not_mapping', /Add the line "exceptions:"/],
      ['a misspelt key', `exception:\n${good}`, 'exceptions_yaml_not_mapping', /Expected "exceptions:"/],
      ['no dash', 'exceptions:\n  reason: a\n', 'exceptions_yaml_not_mapping', /must be a list/],
      [
        'in a code fence',
        `\`\`\`yaml\nexceptions:\n${good}\`\`\`\n`,
        'exceptions_yaml_malformed',
        /Remove the ``` lines/,
      ],
      ['too large', '# a\n'.repeat(300_000), 'exceptions_read_failed', /limit of 1 MB/],
      ['too deep', `exceptions: ${'['.repeat(100_000)}`, 'exceptions_yaml_malformed', /limit of 64 levels/],
      ['an alias bomb', `a0: &a0 [x]\n${bomb}`, 'exceptions_yaml_malformed', /aliases expand past the limit/],
    ])
      it(`refuse a file that is ${name}`, async () => {
        const { probes, findings } = await gather(new Repo({ [FILE]: text }));
        assert.deepEqual([probes.exceptions.confidence, findings.map(({ rule }) => rule)], ['low', [code]]);
        assert.match(findings[0].message, cause);
      });
  });
});
