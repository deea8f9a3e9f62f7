import assert from 'node:assert/strict';
import { explainFile } from '../../src/app/explain';
import { redact } from '../../src/engine/redaction';
import { containerFacts } from '../../src/report/container-facts';
import { imagesOf } from '../../src/report/images';
import { renderSarif } from '../../src/report/sarif';
import { readTree, Repo } from '../support/repo.js';
import { randomText } from '../support/secrets.js';

const only = ['images'];
const lines = (...all) => `${all.join('\n')}\n`;
const factsOf = ({ envelope }, id) =>
  containerFacts(
    envelope,
    imagesOf(envelope).find((image) => image.id === id),
  );

describe('what is said of an image', () => {
  it('is stale once a file that decides how it is built has changed', async () => {
    const repo = new Repo({ Dockerfile: 'FROM node:22\nCOPY lib lib\n', 'lib/a.js': '' });
    await repo.gather({ only });
    assert.equal((await repo.status()).of('images').state, 'fresh');
    const { state, detail } = (await repo.write({ '.dockerignore': 'lib\n' }).status()).of('images');
    assert.deepEqual([state, detail], ['stale', '.dockerignore changed since the gather']);
  });

  it('still tells of root when image_contents is skipped', async () => {
    const repo = new Repo({ Dockerfile: 'FROM node:22\nUSER root\n' });
    const { findings } = await repo.gather({ only, skip: ['image_contents'] });
    assert.ok(findings.some(({ rule }) => rule === 'root-user'));
  });

  it('tags an old base as a matter of security in SARIF, and a broken build not', async () => {
    const { envelope, statuses } = await new Repo({
      Dockerfile: 'FROM node:16\nCOPY here gone.txt /\n',
      here: '',
    }).gather({
      only,
    });
    const { rules } = renderSarif(envelope, statuses, { version: '1.0.0' }).runs[0].tool.driver;
    const propertiesOf = (rule) => rules.find(({ id }) => id === rule).properties;
    assert.deepEqual(propertiesOf('copy-source-missing'), { tags: ['images', 'breaks'] });
    assert.deepEqual(propertiesOf('end-of-life-base').tags, ['security', 'images', 'dependency']);
  });

  it("gives an agent what breaks this image in any file, and not its neighbour's", async () => {
    const check = '    healthcheck: { test: [CMD, curl, localhost] }';
    const gathered = await new Repo({
      'a/Dockerfile': 'FROM node:22-alpine\nCOPY . /\nCMD ["/start.sh"]\n',
      'a/start.sh': '#!/bin/sh\r\nexec node\r\n',
      'b/Dockerfile': 'FROM node:22-alpine\nCMD ["node"]\n',
      'compose.yaml': lines('services:', '  a:', '    build: a', '  b:', '    build: b'),
      'compose.override.yaml': lines('services:', '  b:', check),
    }).gather({ only });
    const breaksOf = (id) =>
      factsOf(gathered, id).findings.flatMap(({ rule, severity }) => (severity === 'high' ? rule : []));
    assert.deepEqual(breaksOf('a/Dockerfile'), ['script-crlf']);
    assert.deepEqual(breaksOf('b/Dockerfile'), ['missing-program']);
  });

  it('explains a Dockerfile with what breaks its image in Compose', async () => {
    const repo = new Repo({
      Dockerfile: 'FROM node:22-alpine\nCMD ["node"]\n',
      'compose.yaml': lines('services:', '  a:', '    build: .', '    healthcheck: { test: [CMD, curl, localhost] }'),
    }).writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
    Object.assign(process.env, repo.env);
    const { file } = await explainFile('Dockerfile', { directory: repo.root });
    assert.deepEqual(
      file.breaks_elsewhere.map(({ path, rule }) => [path, rule]),
      [['compose.yaml', 'missing-program']],
    );
  });

  it('gives an agent no certificates from a stage that the target leaves out', async () => {
    const gathered = await new Repo({
      Dockerfile: lines('FROM alpine AS prod', 'ENV SSL_CERT_DIR=/a', 'FROM alpine', 'RUN update-ca-certificates'),
      'compose.yaml': lines('services:', '  a:', '    build: { context: ., target: prod }'),
    }).gather({ only: [...only, 'certificate'] });
    assert.deepEqual(factsOf(gathered, 'Dockerfile#prod').certificates, ['line 2: ca_variable_set, SSL_CERT_DIR=/a']);
  });

  it('tells a user that is not set from one that is not known', async () => {
    const gathered = await new Repo({
      'a/Dockerfile': 'FROM corp.test/base:1\n',
      'b/Dockerfile': 'FROM corp.test/base:1\nARG WHO\nUSER $WHO\n',
    }).gather({ only });
    assert.equal(factsOf(gathered, 'a/Dockerfile').user, 'not set');
    assert.equal(factsOf(gathered, 'b/Dockerfile').user, 'not known');
  });

  it('holds no password from .env, a build argument or a list of arguments', async () => {
    const [fromFile, given, listed] = ['file', 'given', 'listed'].map((seed) => randomText(seed, 14));
    const repo = new Repo({
      Dockerfile: 'FROM node:22\nCOPY . .\nCMD ["node", "a.js"]\n',
      'a.js': `require('child_process').spawn('pg_dump', ['--password', '${listed}']);\n`,
      '.env': `DBPASS=${fromFile}\n`,
      'build.sh': `docker build --build-arg SMTP_PW=${given} .\n`,
      'compose.yaml': lines('services:', '  a:', '    build: .', '    command: node a.js ${DBPASS}'),
    });
    await repo.gather({ only });
    const stored = JSON.stringify([repo.context(), readTree(repo.cacheDir)]);
    assert.ok(stored.includes('pg_dump'));
    for (const secret of [fromFile, given, listed]) assert.ok(!stored.includes(secret), secret);
  });

  it('leaves alone what merely follows the name of an option', () => {
    const texts = [
      'This looks like a secret assigned to --password. Revoke it.',
      "add_argument('--password', '-p')",
      "option('--token', 'What to sign in with')",
      "['password', 'email']",
    ];
    assert.deepEqual(redact(texts), texts);
  });
});
