import assert from 'node:assert/strict';
import fc from 'fast-check';
import { excerpt, KnownSecrets, markerFor, redact } from '../../src/engine/redaction';
import { findSecrets } from '../../src/formats/secrets/detect';
import { PROVIDERS } from '../../src/formats/secrets/providers';
import { holds, textFrom } from '../support/property.js';
import { markedText, readTree, Repo } from '../support/repo.js';
import { awsKey, githubToken, privateKey, randomText } from '../support/secrets.js';

const found = (text) => findSecrets(text).map(({ rule, start, end }) => [rule, text.slice(start, end)]);
const random = randomText('value', 32);

describe('secret detectors', () => {
  const shaped = (prefix, length, alphabet) => prefix.join('') + randomText(prefix, length, alphabet);
  const [hex, upper] = ['0123456789abcdef', 'ABCDEFGHJKLMNPQRSTUVWXYZ23456789'];
  const tokens = {
    'aws-access-key': awsKey(),
    'github-token': githubToken(),
    'gitlab-token': shaped(['gl', 'pat-'], 20),
    'slack-token': shaped(['xo', 'xb-29481-'], 24),
    'slack-webhook': shaped(['hooks.slack.com/services/', 'T04KQ7ZP1/', 'B05MW2XR8/'], 24),
    'stripe-key': shaped(['sk_', 'live_'], 24),
    'stripe-test-key': shaped(['sk_', 'test_'], 24),
    'google-api-key': shaped(['AI', 'za'], 35),
    'google-oauth-secret': shaped(['GOC', 'SPX-'], 28),
    'npm-token': shaped(['np', 'm_'], 36),
    'pypi-token': shaped(['pypi-', 'AgE'], 80),
    'docker-hub-token': shaped(['dckr_', 'pat_'], 27),
    'anthropic-key': shaped(['sk-ant-', 'api03-'], 90),
    'openai-key': shaped(['sk-', 'proj-'], 80),
    'sendgrid-key': shaped(['SG.', randomText('id', 22), '.'], 43),
    'hugging-face-token': shaped(['h', 'f_'], 34),
    'digitalocean-token': shaped(['dop_', 'v1_'], 64, hex),
    'shopify-token': shaped(['shp', 'at_'], 32, hex),
    'vault-token': shaped(['hv', 's.'], 90),
    'age-key': shaped(['AGE-SECRET-', 'KEY-1'], 58, upper),
    'json-web-token': shaped([btoa('{"alg":"HS256"}'), '.', btoa('{"sub":"checkout"}'), '.'], 43),
  };
  for (const { rule } of PROVIDERS) {
    it(`finds ${rule} once, but not a shortened one`, () => {
      assert.deepEqual(found(`token = "${tokens[rule]}"`), [[rule, tokens[rule]]]);
      assert.deepEqual(found(`see ${tokens[rule].slice(0, 14)} for more`), []);
    });
  }

  it('finds a private key as a block and inside a JSON string', () => {
    const key = privateKey().trim();
    assert.deepEqual(found(key), [['private-key', key]]);
    assert.deepEqual(
      found(JSON.stringify({ key })).map(([rule]) => rule),
      ['private-key'],
    );
  });

  it('finds random values by the name or the command that they are given to', () => {
    const lines = [
      `API_KEY=${random}`,
      `\${RUNNER_TOKEN:-${random}}`,
      `MAILGUN_KEY=${random}`,
      `NEXT_AUTH_SECRET=${random}`,
      `PAGE_ACCESS_TOKEN=${random}`,
      `TOKEN_GITHUB=${random}`,
      `  password: ${random}`,
      `"clientSecret": "${random}"`,
      `token := "${random}"`,
      `ENV DB_PASSWORD ${random}`,
      `Authorization: Bearer ${random}`,
      `postgres://app:${random}@db.shop.io/x`,
      `curl -u app:${random} x`,
    ];
    assert.deepEqual(
      lines.map((line) => found(line).map(([, text]) => text)),
      lines.map(() => [random]),
    );
  });

  it('passes over placeholders, references, documented examples and things that only look random', () => {
    const lines = [
      ['AKIA', 'IOSFODNN7', 'EXAMPLE'].join(''),
      ['gh', 'p_', 'x'.repeat(36)].join(''),
      ['sk_', 'test_', '4eC39HqLyjWD', 'arjtT1zdp7dc'].join(''),
      'API_KEY=your-api-key-goes-here-123',
      'password = "${DB_PASSWORD_2024_PRIMARY}"',
      'token = process.env.GITHUB_TOKEN_V2',
      'postgres://user:password@localhost/db',
      'postgres://app:${PASSWORD}@db.shop.io',
      'protocol://[user[:password]@]host',
      'twilio://AccountSid:AuthToken@FromPhoneNo',
      'CanCreateApiKey = "membersCanCreateApiKey"',
      'token: "0084_ping_body_raw"',
      ['xo', 'xb-1234-1234-', random].join(''),
      ['github_', 'pat_', 'wrong'.repeat(16)].join(''),
      'http://INTERNAL:8888\\@PUBLIC/',
      `fakePass = "${random}"`,
      'OnePassword = "0b7f5c1e-93ad-4e26-8c41-7d2fa6e9b350"',
      `csrftoken = "${random}"`,
      `GPG_KEY=${random}`,
      `nextPageToken = "${random}"`,
      `AUTH_SERVICE_COMMIT=${random}`,
      `publicKey = "${random}"`,
      `cacheKey = "${random}"`,
      ['if (text.startsWith("-----BEGIN ', 'PRIVATE KEY-----")) parse(text);'].join(''),
    ];
    assert.deepEqual(
      lines.filter((line) => found(line).length > 0),
      [],
    );
  });
});

describe('the secrets probe', () => {
  it('takes a random value in a docstring for a sample, but not one in a string that is used', async () => {
    const quoted = `"""\n    token = "${random}"\n    """`;
    const repo = new Repo({ 'a.py': `def f():\n    ${quoted}\n    load(\n    ${quoted})\n` });
    const { findings } = await repo.gather({ only: ['secrets'] });
    assert.deepEqual(
      findings.map(({ range, severity }) => `${range.start.line} ${severity}`),
      ['7 medium', '3 info'],
    );
  });

  it('takes a random value in a block comment for a sample, but not one that was commented out', async () => {
    const { findings } = await new Repo({ 'a.go': `/*\n"token": "${random}"\n*/\n// token = "${random}"\n` }).gather({
      only: ['secrets'],
    });
    assert.deepEqual(
      findings.map(({ range, severity }) => [range.start.line, severity]),
      [
        [4, 'medium'],
        [2, 'info'],
      ],
    );
  });

  it('ranks tests, fixtures and examples below shipped code, and honours an allow comment', async () => {
    const line = `const value = '語😀 ${githubToken()}';`;
    const names = ['src/a.js', 'scripts/release.js', 'test/a.js', 'fixtures/a.json', 'examples/a.js'];
    const { findings } = await new Repo({
      ...Object.fromEntries(names.map((name) => [name, line])),
      'src/b.js': `${line} // gitleaks:allow`,
    }).gather({ only: ['secrets'] });
    assert.deepEqual(Object.fromEntries(findings.map(({ path, severity }) => [path, severity])), {
      'src/a.js': 'high',
      'scripts/release.js': 'high',
      'test/a.js': 'low',
      'fixtures/a.json': 'low',
      'examples/a.js': 'low',
    });
    assert.equal(markedText(line, findings[0]), githubToken());
  });
});

describe('redaction', () => {
  it('hides secrets in values and keys, and leaves digests and commit ids', () => {
    const [digest, commit] = [
      `sha256:${randomText('d', 64, '0123456789abcdef')}`,
      randomText('c', 40, '0123456789abcdef'),
    ];
    const marker = markerFor(githubToken());
    assert.match(marker, /^<REDACTED:fingerprint=[\da-f]{8}>$/);
    assert.deepEqual(redact({ [githubToken()]: [`a ${githubToken()} b`, 1, null], digest, commit }), {
      [marker]: [`a ${marker} b`, 1, null],
      digest,
      commit,
    });
  });

  it('hides weak passwords where they are assigned, but not the same word elsewhere', () => {
    const known = new KnownSecrets();
    known.learn('postgres', 'a');
    assert.equal(
      redact('FROM postgres; PGPASSWORD=postgres psql --password hunter2', known),
      `FROM postgres; PGPASSWORD=${markerFor('postgres')} psql --password ${markerFor('hunter2')}`,
    );
  });

  it('still hides values that are too doubtful to be findings, or whose name only ends like a cursor', () => {
    const lines = {
      'postgres://app:@V@db.shop.io': 'k7\\Qz',
      'DB_PASSWORD=@V': '$$k7Qz',
      'STATUSPAGE_TOKEN=@V': 'k7Qz',
      'RSYNC_TOKEN=@V': 'k7Qz',
    };
    for (const [line, value] of Object.entries(lines)) {
      assert.equal(redact(line.replace('@V', () => value)), line.replace('@V', markerFor(value)));
    }
  });

  const around = textFrom(
    [
      ' ',
      '\n',
      '"',
      "'",
      '=',
      ':',
      '@',
      '://',
      'password',
      'token',
      'Bearer ',
      'curl -u a',
      '--',
      'word',
      '<',
      '>',
      markerFor('x'),
      awsKey(),
    ],
    20,
  );

  it('removes a token from any surroundings, and a second pass changes nothing', () => {
    holds(
      fc.property(around, around, (before, after) => {
        const once = redact(`${before} ${githubToken()} ${after}`);
        assert.ok(!once.includes(githubToken().slice(4)));
        assert.equal(redact(once), once);
      }),
      2000,
    );
  });

  it('never leaves part of a secret in a shortened line', () => {
    holds(
      fc.property(fc.nat(300), fc.nat(600), (padding, offset) => {
        const line = `${'a '.repeat(padding)}API_KEY = "${random}" ${githubToken()} ${'b '.repeat(200)}`;
        const short = redact(excerpt(line, offset));
        for (const secret of [random, githubToken().slice(4)])
          assert.ok(!short.includes(secret.slice(0, 6)) && !short.includes(secret.slice(-6)));
      }),
    );
  });

  it('keeps planted secrets out of every output and the cache, wherever they are quoted', async () => {
    const key = privateKey();
    const repo = new Repo({
      Dockerfile: `FROM a:1\nARG API_KEY=${random}\nENV DB_PASSWORD=hunter2 PATH=/usr/bin/\nRUN /bin/login ${githubToken()} ${random}\nCMD ["run", "${githubToken()}", "--password", "swordfish"]\n`,
      'a.js': `eval(x + '${githubToken()}');\nexec('${random}');\n`,
      'b.js': `eval(\`${key}\` + x);\n`,
      'sgconfig.yml': 'ruleDirs: [rules]\n',
      'rules/echo.yml': 'id: echo\nlanguage: javascript\nmessage: saw $A\nrule: { pattern: exec($A) }\n',
    });
    const outputs = [
      await repo.cli(['gather', '--skip=semgrep,gitleaks']),
      await repo.cli(['gather', '--skip=semgrep,gitleaks', '--format=json']),
      await repo.cli(['status']),
    ];
    const everything = JSON.stringify([outputs, readTree(repo.path('.codegenie')), readTree(repo.cacheDir)]);
    assert.deepEqual(
      [githubToken(), random, 'hunter2', 'swordfish', key.split('\n')[2]].filter((secret) =>
        everything.includes(secret),
      ),
      [],
    );
    assert.ok(repo.context()['raw/ripgrep_curated.json'].includes(`exec('${markerFor(random)}')`));
  });

  it('hides a value in cached results once it is known to be a secret, and shows it again when it no longer is', async () => {
    const repo = new Repo({ 'run.sh': `/bin/login ${random}\n` });
    const snippet = async () => (await repo.gather()).slice('ripgrep_curated').findings_detail[0].snippet;
    assert.equal(await snippet(), `/bin/login ${random}`);
    repo.write({ '.env': `API_KEY=${random}\n` });
    assert.equal(await snippet(), `/bin/login ${markerFor(random)}`);
    assert.ok(!JSON.stringify(readTree(repo.cacheDir)).includes(random));
    repo.write({ '.env': '' });
    assert.equal(await snippet(), `/bin/login ${random}`);
  });

  it("does not garble a path because a file's name was taken for a secret", async () => {
    const { findings } = await new Repo({ [`${random}.js`]: 'eval(x)', '.env': `API_KEY=${random}\n` }).gather();
    assert.equal(findings.find(({ rule }) => rule === 'js-eval').path, `${random}.js`);
  });
});
