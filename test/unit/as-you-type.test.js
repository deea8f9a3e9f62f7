// What the editor shows of an image while its files are edited, with the engine and the host's findings joined up.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { isImageFinding } from '../../src/report/image-finding';
import { LiveFindings } from '../../src/extension/live-findings';
import { Session } from '../../src/extension/worker/session';
import { projectRoot, Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { workingImageFiles } from '../support/shop.js';

const describeFinding = ({ path, range, rule }) => `${path}:${range.start.line} ${rule}`;

class Editor {
  live = new LiveFindings(() => {});
  buffers = new Map();

  constructor(files) {
    this.repo = new Repo(files);
    Object.assign(process.env, this.repo.env);
    this.repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom, ast_grep]' });
    const target = { directory: this.repo.root, isTrusted: false, toolPaths: {} };
    this.call = { target, signal: new AbortController().signal, onProgress() {} };
    let arriving = [];
    this.session = new Session(({ byPath, snapshot, isWhole, asOf }) => {
      if (byPath) return void arriving.push(...byPath);
      this.snapshot = snapshot;
      this.live.takeGather(new Map(arriving), isWhole, asOf);
      arriving = [];
    });
  }

  async gather() {
    await this.session.gather({ store: 'never', runtime: false, mayReuse: false, asOf: this.live.tick() }, this.call);
    return this;
  }

  /** Returns the findings about images after each of the two checks that a keystroke starts. */
  async type(file, old, replacement) {
    const before = this.buffers.get(file) ?? this.repo.read(file);
    assert.ok(before.includes(old), `${file} holds no ${old}`);
    const text = before.replaceAll(old, replacement);
    this.buffers.set(file, text);
    const asOf = this.live.edit(file, []);
    this.live.takeSpotCheck(file, await this.session.spotCheck({ path: file, text }, this.call), asOf);
    const between = this.shown();
    const edits = [...this.buffers].map(([path, text]) => ({ path, text }));
    const check = await this.session.imageCheck({ edits }, this.call);
    if (check) this.live.takeImageCheck(check, this.live.tick());
    return [between, this.shown()];
  }

  async saveAll() {
    this.repo.write(Object.fromEntries(this.buffers));
    for (const file of this.buffers.keys()) this.live.save(file);
    this.buffers.clear();
    await this.gather();
  }

  get findings() {
    return this.live.all.filter(isImageFinding).toSorted((a, b) => a.id.localeCompare(b.id));
  }

  shown() {
    const lasting = this.findings.filter(({ rule }) => rule !== 'end-of-life-base');
    return lasting.map(describeFinding).sort();
  }
}

const open = (files) => new Editor({ ...workingImageFiles(), ...files }).gather();

describe('an image, as its files are typed', () => {
  for (const [where, file, working, broken, expected] of [
    ['a Dockerfile', 'Dockerfile', 'apk add', 'apt-get install', 'Dockerfile:2 wrong-package-manager'],
    ['a Compose health check', 'compose.yaml', 'wget', 'curl', 'compose.yaml:6 missing-program'],
    ['a Compose target', 'compose.yaml', 'build: .', 'build: { target: web }', 'compose.yaml:3 unknown-target'],
    ['a Kubernetes hook', 'deploy/api.yaml', '[sleep', '[bash', 'deploy/api.yaml:12 missing-program'],
    ['a start script', 'bin/start', '/bin/sh', '/bin/bash', 'Dockerfile:7 missing-interpreter'],
    ["a script's line ends", 'bin/start', '\n', '\r\n', 'bin/start:1 script-crlf'],
    ['an ignore file', '.dockerignore', 'docs', 'server.js', 'Dockerfile:5 copy-source-ignored'],
  ])
    it(`breaks and mends in ${where}, with the findings that a gather gives`, async () => {
      const editor = await open();
      assert.deepEqual(await editor.type(file, working, broken), [[], [expected]]);
      assert.deepEqual(await editor.type(file, broken, working), [[expected], []]);
      await editor.type(file, working, broken);
      const typed = editor.findings;
      await editor.saveAll();
      assert.deepEqual(typed, editor.findings);
      assert.deepEqual(await editor.type(file, broken, working), [[expected], []]);
    });

  it('is judged over every unsaved file, and goes back when the edits are dropped', async () => {
    const editor = await open();
    await editor.type('compose.yaml', 'wget', 'curl');
    assert.deepEqual(await editor.type('Dockerfile', 'tini', 'curl'), [['compose.yaml:6 missing-program'], []]);
    await editor.type('.dockerignore', 'docs', 'server.js');
    for (const file of editor.buffers.keys()) editor.live.discard(file);
    assert.deepEqual(editor.shown(), []);
  });

  it("keeps another image's finding in a Compose file that they share", async () => {
    const service = (name) => `  ${name}:\n    build: ${name}\n    healthcheck: { test: [CMD, curl, localhost] }\n`;
    const Dockerfile = 'FROM alpine:3.22\nRUN apk add tini\nUSER nobody\nCMD ["sleep", "9"]\n';
    const files = {
      'compose.yaml': `services:\n${service('a')}${service('b')}`,
      'a/Dockerfile': Dockerfile,
      'b/Dockerfile': Dockerfile,
    };
    const editor = await new Editor(files).gather();
    assert.deepEqual(await editor.type('a/Dockerfile', 'tini', 'curl'), [
      ['compose.yaml:4 missing-program', 'compose.yaml:7 missing-program'],
      ['compose.yaml:7 missing-program'],
    ]);
  });

  it('judges no image that the edit has nothing to do with', async () => {
    const editor = await open({ 'other/Dockerfile': 'FROM alpine:3.22\nCMD ["sleep", "9"]\n' });
    const edits = [{ path: 'Dockerfile', text: editor.repo.read('Dockerfile').replace('USER 1000', '') }];
    const check = await editor.session.imageCheck({ edits }, editor.call);
    assert.deepEqual([editor.shown(), check.map(([path]) => path)], [['other/Dockerfile:1 root-user'], ['Dockerfile']]);
  });

  it('shows root-user once, at every step', async () => {
    const editor = await open({ Dockerfile: workingImageFiles().Dockerfile.replace('USER 1000', 'USER root') });
    const once = ['Dockerfile:6 root-user'];
    assert.deepEqual(await editor.type('Dockerfile', 'tini', 'jq'), [once, once]);
    assert.deepEqual(await editor.type('Dockerfile', 'jq', 'tini'), [once, once]);
    assert.deepEqual(await editor.type('Dockerfile', 'USER root', 'USER 1000'), [once, []]);
  });

  it('keeps what an earlier version stored, until a gather has read the images', async () => {
    const stored = readFileSync(path.join(projectRoot, 'test/fixtures/context-format-1.yaml'), 'utf8');
    const editor = new Editor({
      Dockerfile: 'FROM alpine:3.22\nUSER root\n',
      '.codegenie/context/repo-context.yaml': stored,
    });
    await editor.session.restore(editor.call);
    const before = editor.shown();
    assert.match(before.join(), /-user/);
    assert.deepEqual([editor.snapshot.wereImagesRead, Object.keys(editor.snapshot.stages)], [false, ['Dockerfile']]);
    assert.deepEqual(await editor.type('Dockerfile', '3.22', '3.21'), [before, before]);
    await editor.gather();
    assert.equal(editor.snapshot.wereImagesRead, true);
  });

  it('tells the host which other files to watch, and no secret', async () => {
    const editor = await open();
    assert.ok(editor.snapshot.imageInputs.includes('bin/start'));
    const [, shown] = await editor.type('Dockerfile', 'server.js', githubToken());
    assert.deepEqual(shown, ['Dockerfile:5 copy-source-missing']);
    assert.match(editor.findings[0].message, /<REDACTED:/);
    assert.ok(!JSON.stringify(editor.live.all).includes(githubToken()));
  });
});

describe('the stage graph', () => {
  const Dockerfile = `ARG FLAVOUR=full
FROM alpine:3.22 AS full
FROM alpine:3.21 AS lean
FROM \${FLAVOUR} AS api
CMD ["sleep", "9"]
FROM full AS debug
`;
  const stagesOf = ({ nodes }) =>
    nodes.filter(({ kind }) => kind === 'stage').map(({ label, caption, isUsed }) => [label, caption, isUsed]);

  it('marks the stage that is built and what its arguments make it use, also in edited text', async () => {
    const compose = 'services:\n  api:\n    build: { target: api, args: { FLAVOUR: lean } }\n';
    const { session } = await new Editor({ Dockerfile, 'compose.yaml': compose }).gather();
    const text = Dockerfile.replace('FROM', 'FROM scratch AS added\nFROM');
    assert.deepEqual(stagesOf(session.stageGraph({ path: 'Dockerfile', text })), [
      ['added', null, false],
      ['full', null, false],
      ['lean', null, true],
      ['api', 'service image', true],
      ['debug', null, false],
    ]);
  });

  it('marks nothing before the images are read', () => {
    const graph = new Session(() => {}).stageGraph({ path: 'Dockerfile', text: Dockerfile });
    assert.deepEqual(
      stagesOf(graph),
      ['full', 'lean', 'api', 'debug'].map((name) => [name, null, true]),
    );
  });
});
