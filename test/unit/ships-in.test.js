import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { ignoreMatcher, readIgnorePatterns } from '../../src/formats/container/dockerfile/ignore';
import { Wildcard } from '../../src/formats/text/wildcards';
import { shippingResolver } from '../../src/model/image/shipping/resolve';
import { SAVED_AS } from '../support/encodings.js';
import { holds, textFrom } from '../support/property.js';
import { Repo } from '../support/repo.js';
import { githubToken, randomText } from '../support/secrets.js';
import { CASES, predicted, repoOf } from '../support/ships-in-cases.js';

const gather = (repo) => repo.gather({ only: ['image_contents', 'secrets'] });
const sliceOf = async (files) => (await gather(new Repo(files))).slice('image_contents');
const secretsIn = ({ findings }) => findings.filter(({ topic }) => topic === 'secret');
const COPY_ALL = 'FROM scratch\nCOPY . /app\n';
const TOKEN = `token = "${githubToken()}"\n`;

describe('image_contents', () => {
  for (const each of CASES)
    it(`follows ${each.name}`, async () => assert.deepEqual(await predicted(repoOf(each), each.files), each.holds));

  it('takes nothing from an outside image, an address or an archive that ADD unpacks', async () => {
    const Dockerfile =
      'FROM alpine\nCOPY --from=nginx a /\nADD https://example.com/a /\nADD r.tar.gz /\nCOPY s.tar.gz /tmp';
    const shipmentsOf = shippingResolver(await sliceOf({ Dockerfile }));
    assert.deepEqual(
      ['a', 'r.tar.gz', 's.tar.gz'].flatMap(shipmentsOf).map(({ destination }) => destination),
      ['/tmp/s.tar.gz'],
    );
  });

  it("follows a path through a variable of the base image, and any platform's file", async () => {
    const Dockerfile =
      'FROM golang AS b\nARG TARGETARCH\nCOPY bin/$TARGETARCH/x $GOPATH/\nFROM golang\nCOPY --from=b ${GOPATH}/x /x';
    assert.deepEqual(shippingResolver(await sliceOf({ Dockerfile }))('bin/arm64/x'), [
      { dockerfile: 'Dockerfile', line: 5, destination: '/x', originLine: 3, removedLine: null },
    ]);
  });

  it('says what it cannot follow instead of guessing', async () => {
    const { probes, slice } = await gather(
      new Repo({
        Dockerfile: 'FROM scratch\nARG JAR\nCOPY $JAR /\n',
        'api/Dockerfile': COPY_ALL,
        'compose.yaml': 'services:\n  api:\n    build: { context: api, target: prod }',
      }),
    );
    assert.deepEqual(probes.image_contents.warnings, [
      'Dockerfile:3: it copies ${JAR}, which only a build argument can tell',
      'compose.yaml:2: it builds the stage "prod", which api/Dockerfile does not have',
    ]);
    assert.deepEqual(
      [probes.image_contents.confidence, shippingResolver(slice('image_contents'))('api/a')],
      ['medium', []],
    );
  });

  it("counts the main file's build and its override's, but not a test's stage", async () => {
    const build = (settings) => `services:\n  api:\n    build: { ${settings} }`;
    const slice = await sliceOf({
      Dockerfile: ['dev', 'check', 'prod'].map((name) => `FROM scratch AS ${name}\nCOPY ${name} /\n`).join(''),
      'compose.yaml': build('context: .'),
      'compose.override.yaml': build('target: dev'),
      'compose.test.yaml': build('target: check'),
    });
    assert.deepEqual(
      ['dev', 'check', 'prod'].map((path) => shippingResolver(slice)(path).length),
      [1, 0, 1],
    );
    assert.deepEqual(
      slice.images.map(({ id, role }) => `${id} ${role}`),
      ['Dockerfile service', 'Dockerfile#dev development', 'Dockerfile#check test'],
    );
  });

  it('tells how to build a Dockerfile, without its secret arguments', async () => {
    const slice = await sliceOf({
      'api/Dockerfile': COPY_ALL,
      'api/.dockerignore': '*.log',
      'compose.yaml': `services:\n  api:\n    build: { context: api, args: { MODE: fast, NPM_TOKEN: ${randomText(1, 20)} } }`,
    });
    const [{ context, target, args, ignore_file }] = slice.images;
    assert.deepEqual([context, target, args.MODE, ignore_file], ['api', null, 'fast', 'api/.dockerignore']);
    assert.match(args.NPM_TOKEN, /^<REDACTED:/);
  });

  it('turns stale when files move so that the context is another', async () => {
    const repo = new Repo({ 'docker/Dockerfile': 'FROM scratch\nCOPY src /src\n', 'src/a': '' });
    assert.equal((await gather(repo)).slice('image_contents').images[0].context, '.');
    assert.equal((await repo.status()).of('image_contents').freshness.kind, 'fresh');
    rmSync(repo.path('src/a'));
    repo.write({ 'docker/src/a': '' });
    assert.equal((await repo.status()).of('image_contents').freshness.kind, 'stale');
    assert.equal((await gather(repo)).slice('image_contents').images[0].context, 'docker');
  });

  it('reads an ignore file as the builders do however it was saved, and when git ignores it', async () => {
    for (const [how, save] of Object.entries(SAVED_AS)) {
      const repo = new Repo({
        Dockerfile: COPY_ALL,
        '.dockerignore': save('a\nb\n'),
        '.gitignore': '.dockerignore',
      }).commit();
      const kept = how.includes('UTF-16') ? ['a', 'b', 'c'] : ['c'];
      assert.deepEqual(
        await predicted(repo, ['a', 'b', 'c']),
        kept.map((name) => `${name} > /app/${name}`),
        how,
      );
    }
  });

  it('stays small when stages copy each other twice over', async () => {
    const stages = Array.from(
      { length: 40 },
      (_, at) => `FROM scratch\nCOPY --from=${at} / /l\nCOPY --from=${at} / /r\n`,
    );
    assert.equal(shippingResolver(await sliceOf({ Dockerfile: COPY_ALL + stages.join('') }))('a').length, 32);
  });
});

describe('a secret that ships', () => {
  it('is critical and names the COPY line, until the file is ignored', async () => {
    const repo = new Repo({ Dockerfile: COPY_ALL, 'app.py': TOKEN });
    const [shipped] = secretsIn(await gather(repo));
    assert.deepEqual([shipped.severity, shipped.ships_in], ['critical', ['Dockerfile']]);
    assert.match(shipped.message, /the COPY at Dockerfile:2 puts this file at \/app\/app\.py\.$/);

    const [again] = secretsIn(await repo.gather({ only: ['dockerfile'] }));
    assert.deepEqual(again, shipped);

    const [kept] = secretsIn(await repo.write({ '.dockerignore': '*.py' }).gather({ only: ['dockerfile'] }));
    assert.deepEqual([kept.id, kept.severity, kept.ships_in], [shipped.id, 'high', []]);
    assert.doesNotMatch(kept.message, /COPY/);
  });

  it('is critical though a later RUN removes it', async () => {
    const Dockerfile = 'FROM alpine AS b\nCOPY . /w\nFROM alpine\nCOPY --from=b /w /app\nRUN rm /app/app.py\n';
    const [{ severity, message }] = secretsIn(await gather(new Repo({ Dockerfile, 'app.py': TOKEN })));
    assert.equal(severity, 'critical');
    assert.match(message, /Dockerfile:4 .* by way of line 2\. Line 5 removes it, but it stays in the earlier layer\.$/);
  });

  it('keeps its rank when it is a test value, or only a test image holds it', async () => {
    const repo = new Repo({
      'a/Dockerfile': COPY_ALL,
      'a/tests/login.py': TOKEN,
      'b/Dockerfile.test': COPY_ALL,
      'b/app.py': TOKEN,
    });
    assert.deepEqual(
      secretsIn(await gather(repo)).map(({ severity, ships_in }) => [severity, ...ships_in]),
      [
        ['high', 'b/Dockerfile.test'],
        ['low', 'a/Dockerfile'],
      ],
    );
  });
});

describe('wildcards', () => {
  const AS_REGEX = {
    a: 'a',
    b: 'b',
    '/': '/',
    '*a': '[^/]*a',
    '?': '[^/]',
    '/**/': '/(.*/)?',
    '[^a]': '[^a/]',
    '\\*': '\\*',
  };

  it('match as the regular expression that they stand for', () => {
    const pieces = (list, maxLength) => fc.array(fc.constantFrom(...list), { maxLength });
    holds(
      fc.property(pieces(Object.keys(AS_REGEX), 4), pieces([...'aab/*'], 5), (parts, characters) => {
        const wildcard = new Wildcard(parts.join(''), { setNegators: '^', globstar: 'folders' });
        const expected = new RegExp(`^${parts.map((part) => AS_REGEX[part]).join('')}$`);
        assert.equal(wildcard.matches(characters.join('')), expected.test(characters.join('')));
      }),
      5000,
    );
  });

  it('answer for any ignore file, also one that would make a regular expression run on', () => {
    assert.equal(
      ignoreMatcher([`${'*a'.repeat(50)}*b*a`, `${'**/'.repeat(50)}b/a`])(`b${'a'.repeat(200)}/b/ac`),
      false,
    );
    holds(
      fc.property(textFrom(['*', '**', '/', '[', ']', '^', '-', '\\', '!', '\n', '..', 'a']), (text) => {
        assert.equal(ignoreMatcher([...readIgnorePatterns(text), '!a'])('a/b'), false);
      }),
    );
  });
});
