import assert from 'node:assert/strict';
import { fingerprintOf, markerFor } from '../../src/engine/redaction';
import { markedText, readTree, Repo } from '../support/repo.js';
import { toolPaths } from '../support/scanners.js';
import { awsKey, githubToken, privateKey, randomText } from '../support/secrets.js';

const gather = (repo, options) => repo.gather({ only: ['gitleaks'], toolPaths, ...options });
const config = (pattern) =>
  `[extend]\nuseDefault = true\n\n[[rules]]\nid = "shop-key"\ndescription = "A shop key"\nregex = '''${pattern}'''\n`;
const SHOP_KEY = ['SHOP', randomText('shop', 12, '0123456789')].join('-');

describe('the real gitleaks', () => {
  it('finds leaks in a path with spaces, on their exact ranges, and merges with the built-in scanner', async () => {
    const key = privateKey().trim();
    const source = `a = "${awsKey()}"\r\n// 日本語\r\nb = ["語😀", "${githubToken('one')}", "😀", "${githubToken('two')}"]\r\nc = \`${key}\`\r\n`;
    const { findings, slice } = await gather(new Repo({ 'my src/the keys.js': source }, 'my shop'), {
      only: ['gitleaks', 'secrets'],
    });
    assert.deepEqual(
      findings.map(({ seen_by, merged }) => [seen_by, markedText(source, merged.at(-1))]),
      [awsKey(), githubToken('one'), githubToken('two'), key].map((secret) => [['secrets', 'gitleaks'], secret]),
    );
    const { rule_id, file, line, match_fingerprint } = slice('gitleaks').findings_detail[1];
    assert.deepEqual(
      [rule_id, file, line, match_fingerprint],
      ['github-pat', 'my src/the keys.js', 3, fingerprintOf(githubToken('one'))],
    );
  });

  it('is clean with high confidence, and rescans only the edited file', async () => {
    const repo = new Repo({
      'a.js': 'run();',
      'b.js': 'run();',
      '.gitignore': '.env\n',
      '.env': `TOKEN=${githubToken()}`,
    });
    const { gitleaks } = (await gather(repo)).probes;
    assert.deepEqual(
      [gitleaks.confidence, gitleaks.slice.outcome, gitleaks.slice.findings_detail],
      ['high', { kind: 'ran', findings: [] }, []],
    );
    const { run, findings } = await gather(repo.write({ 'a.js': `run("${githubToken()}");` }));
    assert.deepEqual([run.probes.gitleaks.files_scanned, findings.length], [1, 1]);
  });

  it('ranks tests lower, and keeps placeholders and plain words out of the findings', async () => {
    const { findings, slice } = await gather(
      new Repo({
        'src/a.js': `a = "${githubToken()}"`,
        'test/a.js': `a = "${githubToken()}"`,
        'docs.js': `a = "${['sk_', 'test_', '4eC39HqLyjWD', 'arjtT1zdp7dc'].join('')}"`,
        'migration.py': 'dependencies = [("api", "0084_ping_body_raw")]',
      }),
    );
    assert.deepEqual(
      [findings.map(({ path, severity }) => [path, severity]), slice('gitleaks').findings_detail.length],
      [
        [
          ['src/a.js', 'high'],
          ['test/a.js', 'low'],
        ],
        4,
      ],
    );
  });

  it('honours .gitleaksignore, and .gitleaks.toml with the file that it extends', async () => {
    const { findings } = await gather(
      new Repo({
        'a.txt': `${githubToken('one')}\n${githubToken('two')}\n${SHOP_KEY}\n`,
        '.gitleaksignore': 'a.txt:github-pat:1\n',
        '.gitleaks.toml': '[extend]\npath = "ci/base.toml"\n',
        'ci/base.toml': config('SHOP-\\d{12}'),
      }),
    );
    assert.deepEqual(
      findings.map(({ rule, range }) => [rule, range.start.line]),
      [
        ['github-pat', 2],
        ['shop-key', 3],
      ],
    );
  });

  it("hides what only it knows to be secret in other scanners' snippets and in the cache", async () => {
    const encoded = btoa(`token: ${githubToken('encoded')}`);
    const repo = new Repo({
      'run.sh': `/bin/login ${SHOP_KEY}\n/bin/load ${encoded}\n`,
      Dockerfile: `FROM a:1\nRUN login ${SHOP_KEY}\n`,
      '.gitleaks.toml': config('SHOP-\\d{12}'),
    });
    const options = { only: undefined, skip: ['semgrep'] };
    const { slice } = await gather(repo, options);
    assert.deepEqual(
      slice('ripgrep_curated').findings_detail.map(({ snippet }) => snippet),
      [`/bin/login ${markerFor(SHOP_KEY)}`, `/bin/load ${markerFor(encoded)}`],
    );
    const everything = JSON.stringify([repo.context(), readTree(repo.cacheDir)]);
    assert.deepEqual(
      [SHOP_KEY, encoded, githubToken('encoded')].filter((secret) => everything.includes(secret)),
      [],
    );
    const first = repo.context();
    await gather(repo, { ...options, cache: 'only' });
    assert.deepEqual(repo.context(), first);
  });

  for (const [what, text, cause] of [
    ['is not TOML', 'title = ', /line 1/],
    ['has a bad pattern', config('SHOP-('), /missing closing \)/],
    [
      'extends a file outside the repository',
      '[Extend]\nPath = "../outside.toml"\n',
      /not a file inside the repository/,
    ],
  ]) {
    it(`names a config that ${what}, and runs the default rules`, async () => {
      const { findings, probes } = await gather(
        new Repo({ 'a.txt': githubToken(), '.gitleaks.toml': text, '../outside.toml': config('x') }),
      );
      assert.deepEqual([findings.map(({ rule }) => rule), probes.gitleaks.confidence], [['github-pat'], 'medium']);
      assert.match(probes.gitleaks.warnings.join(), /^\.gitleaks\.toml: these rules did not run, /);
      assert.match(probes.gitleaks.warnings.join(), cause);
    });
  }

  it('records rule drift in one gather, and is fresh in the next', async () => {
    const repo = new Repo({ 'a.txt': SHOP_KEY });
    const expected = (await gather(repo)).slice('gitleaks').rule_pack_version;
    repo.write({ '.gitleaks.toml': config('SHOP-\\d{12}') });
    assert.equal((await repo.status({ toolPaths })).of('gitleaks').detail, 'rules changed since the previous gather');
    const { slice, findings } = await gather(repo);
    assert.deepEqual(slice('index_health').indices.gitleaks, {
      kind: 'stale',
      reason: { kind: 'digest_mismatch', expected, actual: slice('gitleaks').rule_pack_version },
    });
    assert.equal(findings.length, 1);
    assert.deepEqual((await gather(repo)).slice('index_health').indices.gitleaks, { kind: 'fresh' });
  });
});
