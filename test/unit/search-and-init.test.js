import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { initRepository } from '../../src/app/init';
import { STARTER_FILES } from '../../src/app/init/starter-files';
import { searchDocs } from '../../src/app/search';
import { jsonSchemas } from '../../src/engine/store/json-schemas';
import { probes } from '../../src/probes';
import { readTree, Repo, scratchFolder } from '../support/repo.js';

const TOKEN = ['ghp', 'Zq81LmXw04TbNc73RkVy52HdPs96GfJa0Ue4'].join('_');

function search(repo, query, options) {
  Object.assign(process.env, repo.env);
  return searchDocs({ directory: repo.root, query, ...options });
}

describe('search', () => {
  const shop = () =>
    new Repo({
      'docs/adr/0001-queue.md':
        '# 1. Use Kafka\n\n## Context\n\nOrders come in bursts.\n\n## Decision\n\nWe buffer them.\nEach retry waits longer.\n',
      'docs/adr/0002-store.md': `# 2. Use PostgreSQL\n\n${'Filler words. '.repeat(200)}Not Kafka. ${'More filler. '.repeat(200)}\n`,
      'docs/adr/template.md': '# Kafka\n',
      'docs/architecture/overview.md': '# Kafka\n',
      '.codegenie/notes/deploy.md': `# Déploy\n\nThe pager uses ${TOKEN} \x1b[31mtoday.\n\n# 部署\n\n${'我们使用数据库'.repeat(60)}\n`,
    });

  it('ranks decisions and notes with no stored context, and writes none', async () => {
    const repo = shop();
    const { results, documents_searched } = await search(repo, 'why do we use kafka?');
    assert.deepEqual(
      [results.map(({ title }) => title), documents_searched],
      [['1. Use Kafka', '2. Use PostgreSQL', 'Déploy'], 3],
    );
    const [, { snippet }] = (await search(repo, 'kafka')).results;
    assert.ok(snippet.includes('Not Kafka.') && snippet.length < 250, snippet);
    assert.equal(existsSync(repo.path('.codegenie/context')), false);
  });

  it('points at the line, whatever the case, accent or plural', async () => {
    const repo = shop();
    const [{ score, ...result }] = (await search(repo, 'RETRIES')).results;
    assert.ok(score > 0);
    assert.deepEqual(result, {
      kind: 'adr',
      path: 'docs/adr/0001-queue.md',
      line: 10,
      title: '1. Use Kafka',
      heading: 'Decision',
      snippet: 'We buffer them. Each retry waits longer.',
    });
    assert.equal((await search(repo, 'deploy')).results[0].kind, 'note');
    assert.equal((await search(repo, 'postgres')).results[0].title, '2. Use PostgreSQL');
    assert.match((await search(repo, '数据库')).results[0].snippet, /^.{0,9}数据库.{100,240}$/);
  });

  it('neither shows a secret nor finds by one', async () => {
    const repo = shop();
    assert.match((await search(repo, 'pager')).results[0].snippet, /uses <REDACTED:fingerprint=\w+>/);
    assert.deepEqual((await search(repo, TOKEN.slice(4, 14))).results, []);
  });

  it('prints text or JSON', async () => {
    const repo = shop();
    const text = await repo.cli(['search', 'pager', 'today']);
    assert.match(text.stdout, /^Déploy\n {2}\.codegenie\/notes\/deploy.md:3 \(note\)\n {2}The pager/);
    assert.ok(!text.stdout.includes('\x1b') && !text.stdout.includes(TOKEN));
    const json = await repo.cli(['search', 'kafka', '--format', 'json', '--limit', '1', '--dir', repo.root], {
      cwd: repo.base,
    });
    assert.deepEqual(
      JSON.parse(json.stdout).results.map(({ path }) => path),
      ['docs/adr/0001-queue.md'],
    );
    assert.deepEqual(await repo.cli(['search', 'zebra']), {
      code: 0,
      stdout: 'No match in 3 documents.\n',
      stderr: '',
    });
    assert.equal((await repo.cli(['search', '?'])).code, 2);
  });
});

describe('external_docs', () => {
  const realNow = Date.now;
  let allowed, other;

  async function serve(answer) {
    const requests = [];
    const server = createServer((request, response) => {
      requests.push(request.url);
      answer(request.url, response);
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    return { server, requests, host: `127.0.0.1:${server.address().port}` };
  }

  beforeEach(async () => {
    other = await serve((_, response) => response.end('# Elsewhere'));
    allowed = await serve((url, response) => {
      const send = (status, headers, body) => response.writeHead(status, headers).end(body);
      const routes = {
        '/guide.md': () =>
          send(
            200,
            { 'content-type': 'text/markdown' },
            `# Guide\n\n## Rotation\n\nRotate the walrus ${TOKEN} monthly.\n`,
          ),
        '/page': () =>
          send(
            200,
            { 'content-type': 'text/html; charset=iso-8859-1' },
            Buffer.from('<title>Café</title><h2>Menu</h2>', 'latin1'),
          ),
        '/moved': () => send(302, { location: '/page' }),
        '/hop': () => send(301, { location: '/away' }),
        '/away': () => send(307, { location: `http://${other.host}/` }),
        '/loop': () => send(302, { location: '/loop' }),
        '/huge': () => send(200, { 'content-encoding': 'gzip' }, gzipSync('a'.repeat(3e6))),
        '/slow': () => response.write('# Slow'),
        '/logo': () => send(200, { 'content-type': 'image/png' }, 'x'),
      };
      (routes[url] ?? (() => send(404)))();
    });
  });
  afterEach(() => {
    Date.now = realNow;
    for (const { server } of [allowed, other]) server.close().closeAllConnections();
  });

  const settings = (pages, more) => ({
    urls: pages.map((page) => (page.startsWith('/') ? `http://${allowed.host}${page}` : page)),
    allowed_hosts: [allowed.host],
    ...more,
  });
  const optedIn = (...args) =>
    new Repo().writeHome({ 'config.yaml': JSON.stringify({ external_docs: settings(...args) }) });
  const gather = async (repo, options) =>
    (await repo.gather({ only: ['external_docs'], ...options })).probes.external_docs;

  it('is inert by default, and a repository cannot turn it on', async () => {
    const { slice, confidence } = await gather(new Repo());
    assert.deepEqual([slice, confidence], [{ opted_in: false, reason: 'not_opted_in' }, 'high']);
    const repo = new Repo({ '.codegenie/config.yaml': JSON.stringify({ external_docs: settings(['/page']) }) });
    await assert.rejects(gather(repo), /your own config/);
    await assert.rejects(search(repo, 'menu'), /your own config/);
    assert.deepEqual(allowed.requests, []);
  });

  it('indexes folders and pages by title and headings, and searches their text', async () => {
    const repo = optedIn(['/guide.md', '/moved'], { folders: ['handbook'] });
    repo.writeHome({ 'handbook/a/b.md': '\n# Walrus care\n', 'handbook/c.png': 'x' });
    const { slice, confidence } = await gather(repo);
    assert.deepEqual(slice.documents, [
      {
        kind: 'file',
        path: '$CODEGENIE_HOME/handbook/a/b.md',
        line: 2,
        title: 'Walrus care',
        headings: ['Walrus care'],
      },
      {
        kind: 'url',
        path: `http://${allowed.host}/guide.md`,
        line: 1,
        title: 'Guide',
        headings: ['Guide', 'Rotation'],
      },
      { kind: 'url', path: `http://${allowed.host}/moved`, line: 1, title: 'Café', headings: ['Café', 'Menu'] },
    ]);
    assert.equal(confidence, 'high');
    assert.deepEqual(
      (await search(repo, 'walrus')).results.map(({ title }) => title),
      ['Walrus care', 'Guide'],
    );
    assert.ok(!JSON.stringify(readTree(repo.cacheDir)).includes(TOKEN));
    assert.equal((await repo.writeHome({ 'handbook/new.md': '' }).status()).of('external_docs').state, 'stale');
  });

  it('asks for a page once a day, even one that is gone', async () => {
    const repo = optedIn(['/guide.md', '/gone']);
    const first = await gather(repo);
    assert.deepEqual(await gather(repo), first);
    assert.equal(allowed.requests.length, 2);
    assert.deepEqual(await search(repo, 'walrus'), await search(repo, 'walrus'));
    assert.equal(allowed.requests.length, 4);
    Date.now = () => realNow() + 24 * 3600 * 1000;
    await gather(repo);
    assert.equal(allowed.requests.length, 6);
  });

  it('tries again when no server answered', async () => {
    const repo = optedIn(['/guide.md']);
    const { port } = allowed.server.address();
    await new Promise((resolve) => allowed.server.close(resolve));
    assert.match((await gather(repo)).warnings[0], /ECONNREFUSED/);
    await new Promise((resolve) => allowed.server.listen(port, '127.0.0.1', resolve));
    assert.equal((await gather(repo)).slice.documents.length, 1);
  });

  it('contacts only allowed hosts, within its caps, and keeps the good pages', async () => {
    const causes = {
      '/hop': /redirects to 127.0.0.1:\d+, which is not in external_docs.allowed_hosts/,
      [`http://${other.host}/`]: /is not in external_docs.allowed_hosts/,
      [`http://me:pw@${allowed.host}/page`]: /^http:\/\/127.*holds a user name/,
      'file:///notes.md': /not an http/,
      '/loop': /more than 5 times/,
      '/huge': /limit of 2 MB/,
      '/slow': /longer than 3 s/,
      '/logo': /not Markdown, text or HTML/,
      '/gone': /answered 404/,
    };
    const { slice, warnings, confidence } = await gather(
      optedIn(['/page', ...Object.keys(causes)], { timeout_seconds: 3, folders: ['none'] }),
    );
    assert.deepEqual([slice.documents.length, confidence, other.requests], [1, 'medium', []]);
    for (const [index, cause] of [
      /folder \$CODEGENIE_HOME\/none .* does not exist/,
      ...Object.values(causes),
    ].entries())
      assert.match(warnings[index], cause);
  });

  it('stays off the network in Restricted Mode', async () => {
    const repo = optedIn(['/guide.md']);
    assert.deepEqual((await gather(repo, { isTrusted: false })).slice.per_file_errors, [
      'external_urls_wait_for_trust',
    ]);
    assert.match((await search(repo, 'walrus', { isTrusted: false })).warnings[0], /Restricted Mode/);
    assert.deepEqual(allowed.requests, []);
  });
});

describe('init', () => {
  const SCHEMAS = {
    '.codegenie/config.yaml': 'config',
    '.codegenie/exceptions.yaml': 'exceptions-file',
    '.codegenie/conventions/team.yaml': 'conventions-file',
  };
  const ajv = new Ajv({ strict: false });
  const schemas = jsonSchemas(probes);
  const isValid = (name, text) =>
    ajv.validate({ ...schemas[`${name}.schema.json`], $id: undefined }, parse(text) ?? {});
  const uncommented = (text) => text.replace(/^#(?= {2})/gm, '').replace(/^# (?=\w+:)/gm, '');

  it('writes a valid set that changes no finding', async () => {
    const repo = new Repo({ 'a.txt': '' });
    const { code, stdout } = await repo.cli(['init']);
    assert.deepEqual(
      [code, stdout],
      [
        0,
        Object.keys(STARTER_FILES)
          .map((name) => `created  ${name}\n`)
          .join(''),
      ],
    );
    const { findings, probes } = await repo.gather();
    assert.deepEqual([findings, Object.values(probes).flatMap(({ warnings }) => warnings)], [[], []]);
    for (const [name, schema] of Object.entries(SCHEMAS)) assert.ok(isValid(schema, repo.read(name)), name);
  });

  it('has examples that work once uncommented', async () => {
    const repo = new Repo({ Dockerfile: 'FROM node:latest\n', '.github/SECURITY.md': '', 'package.json': '{}' });
    for (const [name, schema] of Object.entries(SCHEMAS)) {
      repo.write({ [name]: uncommented(STARTER_FILES[name]) });
      assert.ok(isValid(schema, repo.read(name)), name);
    }
    const { slice } = await repo.gather({ only: ['conventions', 'exceptions'] });
    assert.deepEqual(
      slice('conventions').results.map(({ kind }) => kind),
      ['fail', 'fail', 'fail', 'pass'],
    );
    assert.equal(slice('exceptions').active.length, 1);
  });

  it('ships schemas that refuse what the probes refuse', () => {
    assert.equal(isValid('conventions-file', 'rules: [{ id: a, kind: file_pattern, pattern: a }]'), false);
    assert.equal(isValid('exceptions-file', 'exceptions: [{ reason: a }]'), false);
  });

  it('overwrites nothing', () => {
    const repo = new Repo({ '.codegenie/config.yaml': 'skip: []', '.codegenie/exceptions.yml': '' });
    assert.deepEqual(initRepository(repo.root).kept, ['.codegenie/config.yaml', '.codegenie/exceptions.yml']);
    assert.deepEqual([repo.read('.codegenie/config.yaml'), initRepository(repo.root).created], ['skip: []', []]);
  });

  it('writes through no symbolic link', () => {
    const outside = scratchFolder();
    for (const link of ['.codegenie', '.codegenie/notes']) {
      const repo = new Repo();
      mkdirSync(path.dirname(repo.path(link)), { recursive: true });
      symlinkSync(outside, repo.path(link));
      assert.throws(() => initRepository(repo.root), /is a symbolic link/);
    }
    const repo = new Repo({ '.codegenie/a': '' });
    symlinkSync(path.join(outside, 'new.yaml'), repo.path('.codegenie/config.yaml'));
    assert.deepEqual([initRepository(repo.root).kept, readdirSync(outside)], [['.codegenie/config.yaml'], []]);
  });
});
