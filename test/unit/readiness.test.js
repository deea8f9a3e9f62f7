import assert from 'node:assert/strict';
import { Repo } from '../support/repo.js';

const lines = (...all) => `${all.join('\n')}\n`;
const readinessOf = async (files, options) =>
  (await new Repo(files).gather({ only: ['images'], ...options })).slice('images').images[0].readiness;
const listed = ({ needs }) =>
  needs.map(
    ({ kind, cause, seen }) => `${kind}: ${cause} (${seen.map(({ at }) => `${at.path}:${at.line}`).join(', ')})`,
  );
const causes = ({ needs }) => needs.map(({ cause }) => cause);

// A tag that moves names no version, so no test here depends on which versions are still maintained.
const node = (...steps) => lines('FROM node:lts-slim', 'WORKDIR /app', 'COPY . .', ...steps);
const PLAIN = { Dockerfile: node('USER node', 'CMD ["node", "main.js"]'), 'main.js': '' };
const goOn = (base, ...steps) =>
  lines(
    'FROM golang:1 AS build',
    'WORKDIR /src',
    'COPY . .',
    'RUN CGO_ENABLED=0 go build -o /shop ./cmd/shop',
    `FROM ${base}`,
    'COPY --from=build /shop /shop',
    ...steps,
    'CMD ["/shop"]',
  );
const goFile = (imported, statement) => `package main\nimport "${imported}"\nfunc main() { ${statement} }\n`;

describe('readiness', () => {
  it('is ready, with a suggested base, when nothing stands in the way, and never calls that safe', async () => {
    const { verdict, suggested_base, reason, needs, not_exercised } = await readinessOf(PLAIN);
    assert.deepEqual([verdict, needs], ['ready', []]);
    assert.match(suggested_base, /^gcr\.io\/distroless\/nodejs\d+-debian\d+:nonroot$/);
    assert.match(reason, /no proof/);
    assert.match(not_exercised[0], /has not been traced/);
  });

  it('lists each need once by its cause, and none that the suggested base meets or that other code has', async () => {
    const elsewhere = "require('child_process').exec('id');";
    const readiness = await readinessOf({
      Dockerfile: node(
        'RUN apt-get install -y ca-certificates tzdata libssl3 curl libpq5 g++ git && apt-get purge -y git',
        'EXPOSE 80',
        'VOLUME /data',
        'HEALTHCHECK CMD ["curl", "http://localhost/"]',
        'ENTRYPOINT ["tini", "--"]',
        'CMD ["npm", "start"]',
      ),
      '.dockerignore': 'local\n',
      'package.json': lines(
        '{',
        '"scripts": { "start": "./wait.sh && node main.js" },',
        '"dependencies": { "fluent-ffmpeg": "2" }',
        '}',
      ),
      'wait.sh': '#!/bin/sh\nsleep 1\npg_isready\n',
      'main.js': lines(
        "const { execSync } = require('child_process');",
        "execSync('zip -r a b');",
        'process.env.npm_package_version;',
      ),
      'test/a.test.js': elsewhere,
      'local/a.js': elsewhere,
      'report.py': 'import os\nos.system("id")\n',
    });
    assert.equal(readiness.verdict, 'needs_changes');
    assert.deepEqual(listed(readiness), [
      'shell: a start script (package.json:2)',
      'shell: RUN in the stage that ships (Dockerfile:4)',
      'shell: commands run through a shell (main.js:2)',
      'package_manager: npm (Dockerfile:9)',
      'binary: pg_isready (wait.sh:3)',
      'binary: curl (Dockerfile:7, Dockerfile:4)',
      'binary: zip (main.js:2)',
      'binary: ffmpeg (package.json:3)',
      'shared_library: libpq (Dockerfile:4)',
      'permissions: a port below 1024 (Dockerfile:5)',
      'permissions: folders that are written to (Dockerfile:6)',
      'environment: variables that the package manager sets (main.js:3)',
      'signals: tini (Dockerfile:8)',
    ]);
  });

  it("follows calls through the repository's own wrappers, and a script that the command names", async () => {
    const readiness = await readinessOf({
      Dockerfile: node('USER node', 'CMD ["node", "scripts/jobs.js"]'),
      'run.js':
        "import { execFile } from 'node:child_process';\nexport const run = (program, list) => execFile(program, list);\n",
      'sign.js': "import { run } from './run.js';\nrun('gpg', ['--sign']);\n",
      'scripts/jobs.js': "import { spawn } from 'node:child_process';\nspawn('zip');\n",
    });
    assert.deepEqual(listed(readiness).sort(), ['binary: gpg (sign.js:2)', 'binary: zip (scripts/jobs.js:2)']);
  });

  it('takes of a Go module only the packages of the binary that runs', async () => {
    const readiness = await readinessOf({
      Dockerfile: goOn('alpine:3', 'USER 7'),
      'go.mod': 'module shop\n',
      'cmd/shop/main.go': goFile('shop/media', 'media.Convert()'),
      'media/convert.go': goFile('os/exec', 'exec.Command("ffmpeg")'),
      'cmd/admin/main.go': goFile('os/exec', 'exec.Command("git")'),
    });
    assert.deepEqual(
      [listed(readiness), readiness.suggested_base],
      [['binary: ffmpeg (media/convert.go:3)'], 'gcr.io/distroless/static-debian13:nonroot'],
    );
  });

  it('is minimal on a minimal base, and lists only what that image lacks', async () => {
    const files = { 'go.mod': 'module shop\n', 'cmd/shop/main.go': goFile('time', 'time.LoadLocation("Europe/Oslo")') };
    const on = (...steps) => readinessOf({ ...files, Dockerfile: goOn(...steps) });
    const bare = await on('scratch');
    assert.deepEqual([bare.verdict, bare.suggested_base, causes(bare)], ['minimal', null, ['time zone data']]);
    assert.deepEqual(causes(await on('scratch', 'COPY --from=build /usr/share/zoneinfo /usr/share/zoneinfo')), []);
    assert.deepEqual(causes(await on('gcr.io/distroless/static')), []);
  });

  it('counts a runtime that no maintained minimal base has, and native code for another C library', async () => {
    const files = {
      Dockerfile: PLAIN.Dockerfile.replace('lts-slim', '14-alpine'),
      'package.json': '{ "dependencies": { "bcrypt": "^5.1.0" } }',
    };
    assert.deepEqual(causes(await readinessOf(files)), ['native code built for musl', 'node 14']);
  });

  it('is unsuited for a product and for a supervisor of several processes', async () => {
    for (const Dockerfile of ['FROM postgres:17\n', node('CMD ["supervisord"]'), 'FROM debian:stable\nCMD ["bash"]\n'])
      assert.equal((await readinessOf({ Dockerfile })).verdict, 'unsuited', Dockerfile);
  });

  const UNREAD = [
    [
      'a base that is not known',
      { ...PLAIN, Dockerfile: PLAIN.Dockerfile.replace('node:lts-slim', 'registry.test/node') },
      /registry\.test\/node/,
    ],
    [
      'a script that the build generates',
      { Dockerfile: node('RUN npm run build', 'CMD ["./dist/start.sh"]') },
      /dist\/start\.sh \(Dockerfile:5\)/,
    ],
    [
      "Gradle's start script",
      {
        Dockerfile:
          'FROM gradle:8 AS b\nCOPY . .\nRUN gradle installDist\nFROM eclipse-temurin:21-jre\nCOPY --from=b /out /app\nCMD ["/app/bin/shop"]\n',
      },
      /\/app\/bin\/shop/,
    ],
    [
      'a language with no reader',
      { Dockerfile: 'FROM perl:5\nCOPY . .\nCMD ["perl", "a.pl"]\n' },
      /no reader for perl/,
    ],
    [
      'a context that holds nothing that is copied',
      { Dockerfile: 'FROM node:lts\nCOPY service/ /app\nCMD ["node", "/app/a.js"]\n' },
      /which no folder holds/,
    ],
    ['a minified bundle', { ...PLAIN, 'main.js': 'a();'.repeat(2000) }, /main\.js, a minified bundle/],
    ['source that was not scanned', PLAIN, /process_calls/, { skip: ['process_calls'] }],
  ];
  for (const [name, files, expected, options] of UNREAD) {
    it(`is unknown for ${name}`, async () => {
      const { verdict, unread } = await readinessOf(files, options);
      assert.equal(verdict, 'unknown');
      assert.match(unread.join(), expected);
    });
  }

  it('is bounded, and counts what it leaves out', async () => {
    const packages = Array.from({ length: 50 }, (_, index) => `tool${index}x`).join(' ');
    const { needs, more_needs } = await readinessOf({
      ...PLAIN,
      Dockerfile: node(`RUN apt-get install -y ${packages}`, 'USER node'),
    });
    assert.deepEqual([needs.length, more_needs], [40, 11]);
  });
});

describe('the report', () => {
  it('opens with the services, gives other images one line, and shows no excepted risk, digest or list of probes', async () => {
    const repo = new Repo({
      Dockerfile: `FROM node:14-buster@sha256:${'a'.repeat(64)}\nCOPY . .\nUSER root\nEXPOSE 8080\nCMD ["node", "a.js"]\n`,
      'e2e/Dockerfile': 'FROM node:lts\n',
      'compose.yaml': 'services: { shop: { build: ., depends_on: [db] }, db: { image: postgres } }',
      CODEOWNERS: '* @shop/api\n',
      '.codegenie/exceptions.yaml':
        'exceptions:\n  - { repo_glob: "*", task: t, reason: r, approver: a, expires: 2999-01-01, rule: root-user }\n',
    });
    await repo.gather();
    const report = repo.context()['CONTEXT_REPORT.md'];
    assert.deepEqual(report.split('\n').slice(4, 11), [
      '## What ships',
      '',
      '| Service | Language | Base | End of life | User | Ports | Depends on | Owners | Minimal base |',
      '| --- | --- | --- | --- | --- | --- | --- | --- | --- |',
      '| `Dockerfile` (shop) | node | `node:14-buster` | **ended 2023-04-30** | root | 8080 | db | @shop/api | needs changes |',
      '',
      'Other images: 1 test image (`e2e/Dockerfile`).',
    ]);
    assert.doesNotMatch(report, /root-user|sha256|shell_usage/);
  });
});
