import assert from 'node:assert/strict';
import { NO_TRACE } from '../../src/probes/container/runtime-trace';
import { describePlace, readinessOf } from '../../src/report/readiness';
import { Repo } from '../support/repo.js';

const EVIDENCE = ['shell_usage', 'certificate', 'image_contents', 'process_calls', 'ripgrep_curated'];

const listed = ({ needs }) => needs.map(({ kind, what, seenAt }) => `${describePlace(seenAt)} ${kind}: ${what}`);
const assess = async (files, only = EVIDENCE) => readinessOf((await new Repo(files).gather({ only })).envelope);

describe('minimal-image readiness', () => {
  const NODE_SERVICE = {
    Dockerfile: [
      'FROM node:22 AS build',
      'RUN apt-get install -y python3',
      'FROM node:22-alpine',
      'ARG TOOLS="imagemagick libpq"',
      'RUN apk add --no-cache --virtual .build git && apk del .build',
      'RUN apk add --no-cache ca-certificates=20240226-r0 tzdata ${TOOLS} > /dev/null',
      'COPY . .',
      'HEALTHCHECK CMD ["curl", "http://localhost/"]',
      'CMD ["npm", "start"]',
    ].join('\n'),
    '.dockerignore': 'local\n',
    'src/pdf.js': [
      '#!/usr/bin/env node',
      "const { execSync, spawn } = require('child_process');",
      "execSync('ls | wc -l');",
      "spawn('git', ['log']);",
      "const chrome = '/usr/bin/chromium';",
      "spawn('taskkill.exe');",
      '/a/.exec(text); // see /usr/bin/find',
    ].join('\n'),
    ...Object.fromEntries(
      ['test/a.test.js', 'scripts/release.js', 'local/a.js'].map((name) => [
        name,
        "require('child_process').exec('id');",
      ]),
    ),
    'deploy.sh': '#!/bin/sh\n"/usr/bin/rsync" a b\n',
    'report.py': 'import os\nos.system("id")\n',
  };

  it('lists each need of the final image with its place and replacement, and none from code that does not run there', async () => {
    const [readiness] = await assess(NODE_SERVICE);
    assert.deepEqual(listed(readiness), [
      'Dockerfile:5 shell: 2 RUN instructions in the final stage, at build time',
      "src/pdf.js:3 shell: execSync('ls | wc -l')",
      'Dockerfile:9 package_manager: CMD npm start',
      'Dockerfile:5 package_manager: apk installs git',
      'Dockerfile:6 package_manager: apk installs ca-certificates, tzdata, imagemagick, libpq',
      'Dockerfile:8 binary: curl, in HEALTHCHECK',
      'Dockerfile:6 binary: package imagemagick',
      'src/pdf.js:4 binary: git',
      'src/pdf.js:5 binary: /usr/bin/chromium',
      'Dockerfile:6 shared_library: package libpq',
      'Dockerfile:6 certificates: ca-certificates=20240226-r0',
    ]);
    assert.match(readiness.needs[5].replacement, /HTTP client/);
    assert.deepEqual([readiness.basis, readiness.omitted], ['static', 0]);
    assert.match(readiness.summary, /^Static evidence alone shows needs for: shell \(2\), package manager \(3\)/);
    assert.match(readiness.notExercised[0], /has not been traced/);
  });

  it('follows compiled source into the image that is built from it, and into no other', async () => {
    const main = 'import "os/exec"\nvar c = exec.Command("ffmpeg")\n';
    const [api, prebuilt] = await assess({
      'api/Dockerfile':
        'FROM golang:1.24 AS build\nCOPY . .\nRUN go build\nFROM scratch\nCOPY --from=build /go/api /api\n',
      'api/main.go': main,
      'worker/Dockerfile': 'FROM scratch\nCOPY out/worker /worker\n',
      'worker/main.go': main,
    });
    assert.deepEqual([listed(api), listed(prebuilt)], [['api/main.go:2 binary: ffmpeg'], []]);
    assert.match(prebuilt.notExercised.at(-1), /^1 source line that could start a program/);
  });

  it('does not read as safe when nothing was seen, and says which evidence is missing', async () => {
    const [{ summary, notExercised }] = await assess({ Dockerfile: 'FROM scratch\nCMD ["/a"]\n' }, ['dockerfile']);
    assert.match(summary, /does not prove/);
    assert.match(notExercised.at(-1), /shell_usage, certificate.*process_calls, which did not run/);
  });

  it('is bounded, and counts what it leaves out', async () => {
    const packages = Array.from({ length: 30 }, (_, index) => `tool${index}`).join(' ');
    const [{ needs, omitted, counts }] = await assess({
      Dockerfile: `FROM debian:12\nRUN apt-get install -y ${packages}\n`,
    });
    assert.deepEqual([needs.length, omitted, counts.binary], [22, 10, 30]);
  });

  it("takes from a trace what the system supplies, not the service's own runtime, for the traced Dockerfile only", async () => {
    const { envelope } = await new Repo({ Dockerfile: 'FROM node:22\n', 'other/Dockerfile': 'FROM node:22\n' }).gather({
      only: EVIDENCE,
    });
    const ran = (path, interpreter = null) => ({
      scenario: 'startup',
      path,
      argv: [path],
      interpreter,
      is_shell: interpreter === '/bin/sh',
      count: 1,
    });
    const libraries = [
      '/app/a.node',
      '/lib/x86_64-linux-gnu/libc.so.6',
      '/usr/lib/libvips.so.42',
      '/usr/local/lib/python3.12/lib-dynload/a.so',
    ];
    const slice = {
      ...NO_TRACE,
      dockerfile: 'Dockerfile',
      trace_coverage_confidence: 'low',
      pid1: '/usr/local/bin/node',
      executions: [
        ran('/start.sh', '/bin/sh'),
        ran('/usr/local/bin/node'),
        ran('/usr/bin/convert'),
        ran('/app/bin/own'),
      ],
      shared_libs_loaded: libraries,
      first_read_in: Object.fromEntries(libraries.map((path) => [path, 'smoke_test'])),
      scenarios: [
        {
          kind: 'skipped',
          scenario_name: 'healthcheck',
          reason: { kind: 'nothing_to_exercise', detail: 'there is none' },
        },
      ],
    };
    const [traced, other] = readinessOf({
      ...envelope,
      probes: { ...envelope.probes, runtime_trace: { state: 'ran', slice } },
    });
    assert.deepEqual(listed(traced), [
      'scenario startup shell: /start.sh, a script for /bin/sh',
      'scenario startup binary: /usr/bin/convert',
      'scenario smoke_test shared_library: glibc: libc.so.6',
      'scenario smoke_test shared_library: /usr/lib/libvips.so.42',
    ]);
    assert.equal(traced.notExercised[0], 'Scenario healthcheck was skipped: there is none.');
    assert.deepEqual([traced.basis, other.basis, other.needs], ['trace', 'static', []]);
  });
});

describe('the report', () => {
  it('has a line of readiness, no excepted risk, and one line for probes skipped for one cause', async () => {
    const repo = new Repo({
      Dockerfile: 'FROM node:22\nUSER root\nCMD npm start\n',
      '.codegenie/exceptions.yaml':
        'exceptions:\n  - { repo_glob: "*", task: t, reason: r, approver: a, expires: 2999-01-01, rule: root-user }\n',
    });
    const { findings } = await repo.gather({ only: [...EVIDENCE, 'exceptions'] });
    const report = repo.context()['CONTEXT_REPORT.md'];
    assert.match(
      report,
      /^- `Dockerfile` \(static evidence alone\): shell \(1\), package manager \(1\); such as `CMD npm start` \(line 3\)/m,
    );
    assert.ok(findings.some(({ rule, exception }) => rule === 'root-user' && exception));
    assert.doesNotMatch(report, /root-user/);
    assert.equal(report.match(/not part of the last gather/g).length, 1);
    assert.match(report, /\*\*ast_grep\*\*, \*\*secrets\*\*/);
  });
});
