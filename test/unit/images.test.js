import assert from 'node:assert/strict';
import { Repo } from '../support/repo.js';
import { randomText } from '../support/secrets.js';

const lines = (...all) => `${all.join('\n')}\n`;
const gather = (files) => (files instanceof Repo ? files : new Repo(files)).gather({ only: ['images'] });
const imagesIn = async (files) => (await gather(files)).slice('images').images;
const listed = async (files, ...fields) =>
  (await imagesIn(files)).map((image) => fields.map((field) => image[field]).join(' '));
const reported = ({ findings }, rule) =>
  findings
    .filter((each) => each.rule === rule)
    .map(({ severity, path, range }) => `${severity} ${path}:${range.start.line}`);
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

const SERVICE = lines('FROM node:22-slim', 'COPY . .', 'EXPOSE 3000', 'CMD ["node", "main.js"]');
const deployment = (name, image, ...more) =>
  lines(
    'apiVersion: apps/v1',
    'kind: Deployment',
    `metadata: { name: ${name} }`,
    'spec:',
    '  template:',
    `    metadata: { labels: { app: ${name} } }`,
    '    spec:',
    '      containers:',
    `        - { name: main, image: "${image}", ${more.join(', ')} }`,
  );

describe('an image', () => {
  it('is a Dockerfile with a target, arguments and a context, on a base, run by a service', async () => {
    const [image] = await imagesIn({
      'api/Dockerfile': lines(
        'ARG NODE=18',
        `FROM node:\${NODE}-alpine3.20@sha256:${'a'.repeat(64)} AS prod`,
        'ENV PORT=8080',
        'EXPOSE ${PORT}/tcp',
        'CMD node server.js --port $PORT',
        'FROM scratch AS trial',
      ),
      'compose.yaml': lines(
        'services:',
        '  api:',
        '    build: { context: api, target: prod, args: { NODE: 20 } }',
        '    depends_on: [db]',
        '  db: { image: postgres }',
      ),
    });
    const { id, dockerfile, target, context, role, services, language, runs_as_root, command, ports, depends_on } =
      image;
    assert.deepEqual(
      { id, dockerfile, target, context, role, services, language, runs_as_root, command, ports, depends_on },
      {
        id: 'api/Dockerfile#prod',
        dockerfile: 'api/Dockerfile',
        target: 'prod',
        context: 'api',
        role: 'service',
        services: ['api'],
        language: 'node',
        runs_as_root: true,
        command: ['docker-entrypoint.sh', '/bin/sh', '-c', 'node server.js --port 8080'],
        ports: [8080],
        depends_on: ['db'],
      },
    );
    const { reference, known, os, libc, has_shell, end_of_life } = image.base;
    assert.deepEqual(
      [reference, known, os, libc, has_shell, end_of_life],
      ['node:20-alpine3.20', true, 'alpine', 'musl', true, '2026-04-01'],
    );
  });

  it('is one for each target that a script, a workflow or a Bake file builds', async () => {
    const Dockerfile = ['web', 'worker', 'cron', 'spare']
      .map((name) => `FROM node:22 AS ${name}\nCMD ["${name}"]\n`)
      .join('');
    const files = {
      Dockerfile,
      'release.sh': 'docker build --target web -t shop/web .\n',
      'docker-bake.hcl': 'target "jobs" {\n  target = "worker"\n}\n',
      '.github/workflows/push.yml': lines(
        'jobs:',
        '  push:',
        '    steps:',
        '      - uses: docker/build-push-action@v6',
        '        with: { target: cron, push: true }',
      ),
    };
    assert.deepEqual((await listed(files, 'id')).sort(), ['Dockerfile#cron', 'Dockerfile#web', 'Dockerfile#worker']);
  });

  it('is the production stage too, when the last or the only built one is for developers', async () => {
    const stage = (name) => `FROM node:22 AS ${name}\nCMD ["${name}"]\n`;
    assert.deepEqual(await listed({ Dockerfile: stage('production') + stage('dev') }, 'id', 'role'), [
      'Dockerfile#production service',
      'Dockerfile development',
    ]);
    const files = {
      Dockerfile: stage('dev') + stage('final'),
      'compose.yaml': 'services: { a: { build: { target: dev } } }',
    };
    assert.deepEqual(await listed(files, 'id', 'role'), ['Dockerfile service', 'Dockerfile#dev development']);
  });

  it('is built from the folder in which its COPY lines resolve', async () => {
    const contextOf = async (copy, others) =>
      (await imagesIn({ 'docker/Dockerfile': `FROM node:22\n${copy}\n`, ...others }))[0].context;
    assert.deepEqual(
      [
        await contextOf('COPY . /srv\nCOPY ./docker/*.conf /etc/', { 'docker/site.conf': '' }),
        await contextOf('COPY site.conf /etc/', { 'docker/site.conf': '', 'site.conf': '' }),
        await contextOf('COPY . /srv', { 'package.json': '{}' }),
        await contextOf('COPY . /srv', {}),
      ],
      ['.', 'docker', '.', 'docker'],
    );
  });

  it('has a role', async () => {
    const roles = {
      Dockerfile: 'service',
      'services/dev-portal/Dockerfile': 'service',
      'scripts/Dockerfile': 'service',
      'Dockerfile.dev': 'development',
      '.devcontainer/Dockerfile': 'development',
      'e2e-browser/Dockerfile': 'test',
      'watcher/integrationtest/Dockerfile': 'test',
      'documentation/demo/Dockerfile': 'example',
      'vendor/lib/Dockerfile': 'tool',
    };
    const others = {
      'hack/lint.Dockerfile': ['FROM golang:1\nCMD ["golangci-lint"]\n', 'tool'],
      'Dockerfile-tilt': ['FROM node:22\nCMD ["npx", "next", "dev"]\n', 'development'],
      'shop-cli/Dockerfile': ['FROM alpine:3.22\nENTRYPOINT ["shop"]\n', 'tool'],
      'checks/Dockerfile': ['FROM node:22\nCMD ["npm", "test"]\n', 'test'],
      'binaries/Dockerfile': ['FROM scratch\nCOPY a /\n', 'export'],
    };
    const files = [
      ...Object.keys(roles).map((path) => [path, SERVICE]),
      ...Object.entries(others).map(([path, [text]]) => [path, text]),
    ];
    const expected = {
      ...roles,
      ...Object.fromEntries(Object.entries(others).map(([path, [, role]]) => [path, role])),
    };
    const images = await imagesIn(Object.fromEntries(files));
    assert.deepEqual(Object.fromEntries(images.map(({ id, role }) => [id, role])), expected);
  });

  it('is for developers when its source is only mounted, or it is their database', async () => {
    const toolchain = ['FROM golang:1.25', 'WORKDIR /src', 'CMD ["go", "run", "."]'];
    const files = {
      'main.go': 'package main\n',
      'mounted/Dockerfile': lines(...toolchain),
      'copied/Dockerfile': lines(...toolchain, 'COPY . .'),
      'local-postgres/Dockerfile': lines('FROM postgres:17'),
      'postgres/Dockerfile': lines('FROM postgres:17'),
      'compose.yaml': lines(
        'services:',
        ...['mounted', 'copied'].map((name) => `  ${name}: { build: ${name}, volumes: ['.:/src'] }`),
      ),
    };
    assert.deepEqual((await listed(files, 'id', 'role')).sort(), [
      'copied/Dockerfile service',
      'local-postgres/Dockerfile development',
      'mounted/Dockerfile development',
      'postgres/Dockerfile service',
    ]);
  });

  it('is one quiet finding for a template, or a fragment of one', async () => {
    const gathered = await gather({
      'whole/Dockerfile': lines('FROM alpine:3.22', '{{ if .debug }}', 'RUN true', '{{ end }}'),
      'part/Dockerfile': lines('RUN {{ insert("fetch", [', '"a": 1,', '"b": 2]) }}'),
      'typo/Dockerfile': lines('FROM alpine:3.22', "RUN echo '{{.ID}}'", 'CPOY a b'),
    });
    const found = reported(gathered, 'dockerfile-syntax').map((each) => each.replace(/:\d+$/, ''));
    assert.deepEqual(found.sort(), ['high typo/Dockerfile', 'info part/Dockerfile', 'info whole/Dockerfile']);
  });

  it("has the project's language, not that of a helper", async () => {
    const start = ['COPY . /app', 'CMD ["supervisord"]'];
    const files = {
      'archive/pyproject.toml': '',
      'archive/Dockerfile': lines('FROM ubuntu:24.04', 'RUN apt-get install -y default-jre python3', ...start),
      'reader/Dockerfile': lines(
        'FROM golang:1.25 AS helper',
        'RUN go install example.com/envsubst@latest',
        'FROM alpine:3.22',
        'COPY --from=helper /go/bin/envsubst /usr/bin/',
        'RUN apk add php84 composer && composer install',
        ...start,
      ),
    };
    assert.deepEqual(await listed(files, 'id', 'language'), ['archive/Dockerfile python', 'reader/Dockerfile php']);
  });

  it('is a service when a workflow publishes it with a command, wherever its Dockerfile is', async () => {
    const steps = ['app', 'compilers'].map(
      (name) => `      - run: docker buildx build --push -t shop/${name} -f ci/${name}.Dockerfile .`,
    );
    const files = {
      'ci/app.Dockerfile': 'FROM alpine:3\nCMD ["/app"]\n',
      'ci/compilers.Dockerfile': 'FROM alpine:3\n',
      '.github/workflows/push.yml': lines('jobs:', '  push:', '    steps:', ...steps),
    };
    assert.deepEqual(await listed(files, 'id', 'role'), ['ci/app.Dockerfile service', 'ci/compilers.Dockerfile tool']);
  });

  it('is run by the workloads that name it, through Kustomize and Helm too, and by no namesake of a public image', async () => {
    const files = {
      Dockerfile: SERVICE,
      'db/Dockerfile': 'FROM postgres:17\n',
      Makefile: 'push:\n\tdocker build -t registry.test/shop:1 .\n\tdocker build -t registry.test/postgres db\n',
      'k8s/plain.yaml': deployment('plain', 'registry.test/shop:2'),
      'k8s/official.yaml': deployment('official', 'postgres:17'),
      'k8s/renamed.yaml': deployment('renamed', 'placeholder'),
      'k8s/kustomization.yaml':
        'resources: [renamed.yaml]\nimages: [{ name: placeholder, newName: registry.test/shop }]\n',
      'chart/Chart.yaml': 'apiVersion: v2\nname: charted\nversion: 1.0.0\n',
      'chart/values.yaml': 'image: { repository: registry.test/shop }\n',
      'chart/templates/web.yaml': deployment('charted', '{{ .Values.image.repository }}:1'),
    };
    assert.deepEqual(await listed(files, 'id', 'services'), ['Dockerfile charted,plain,renamed', 'db/Dockerfile ']);
  });

  it('keeps a secret out of its command', async () => {
    const secret = randomText(3, 20);
    const [{ command }] = await imagesIn({
      Dockerfile: `FROM alpine:3\nENV DB_PASSWORD=${secret}\nCMD serve $DB_PASSWORD\n`,
    });
    assert.equal(command.at(-1), 'serve $DB_PASSWORD');
  });

  it('turns stale when a script that it starts changes', async () => {
    const repo = new Repo({ Dockerfile: 'FROM alpine:3\nCOPY run /\nCMD ["/run"]\n', run: '#!/bin/sh\n' });
    await gather(repo);
    assert.equal((await repo.status()).of('images').state, 'fresh');
    assert.match((await repo.write({ run: '#!/bin/sh\r\n' }).status()).of('images').detail, /^run changed/);
  });
});

describe('a base that the catalogue does not know', () => {
  it('gives nulls, and a message with file and line', async () => {
    const { probes, slice } = await gather({
      'a/Dockerfile': 'FROM registry.test/node:22\nCMD ["a"]\n',
      'b/Dockerfile': 'ARG BASE\nFROM ${BASE}\nEXPOSE $PORT\n',
      'c/Dockerfile': '\nFROM {{ base }}\nCMD ["a"]\n',
    });
    assert.deepEqual(
      slice('images').images.map(({ base, runs_as_root, readiness }) => [
        base.reference,
        base.known,
        base.os,
        base.libc,
        base.has_shell,
        runs_as_root,
        readiness.verdict,
      ]),
      [['registry.test/node:22'], [null], [null]].map(([reference]) => [
        reference,
        false,
        null,
        null,
        null,
        null,
        'unknown',
      ]),
    );
    assert.deepEqual(probes.images.warnings, [
      'a/Dockerfile:1: the base registry.test/node:22 is not known: describe it in .codegenie/bases.yaml',
      'b/Dockerfile:2: the base ${BASE} is not known: give its argument a default, or a value where it is built',
      'b/Dockerfile:3: the port ${PORT} is not known: its variable has no value',
      'c/Dockerfile:2: the base is not known: {{ base }} reads as a template',
    ]);
  });

  it('is followed when another Dockerfile of the repository builds it', async () => {
    const images = await imagesIn({
      'base/Dockerfile': 'FROM alpine:3.20\nRUN adduser -D app\nUSER app\n',
      Dockerfile: 'FROM registry.test/base:7\nCMD ["serve"]\n',
      Makefile: 'base:\n\tdocker build -t registry.test/base:7 base\n',
    });
    assert.deepEqual(
      images.map(({ id, role, base, user }) => [id, role, base.libc, base.built_by, user]),
      [
        ['Dockerfile', 'service', 'musl', 'base/Dockerfile', 'app'],
        ['base/Dockerfile', 'tool', 'musl', null, 'app'],
      ],
    );
  });

  it("is described by bases.yaml, the repository's before the user's, and a bad entry loses no other", async () => {
    const entry = (image, like, user) => `  - { image: "registry.test/${image}:*", like: "${like}", user: ${user} }`;
    const repo = new Repo({
      'a/Dockerfile': 'FROM registry.test/a:1\nCMD ["a"]\n',
      'b/Dockerfile': 'FROM registry.test/b:1\nCMD ["a"]\n',
      '.codegenie/bases.yaml': lines('bases:', '  - { image: x }', entry('a', 'node:22-slim', 'app')),
    }).writeHome({ 'bases.yaml': lines('bases:', entry('a', 'alpine:3', 'root'), entry('b', 'alpine:3', 'root')) });
    const gathered = await gather(repo);
    assert.deepEqual(
      gathered.slice('images').images.map(({ base, runs_as_root }) => [base.known, base.libc, runs_as_root]),
      [
        [true, 'glibc', false],
        [true, 'musl', true],
      ],
    );
    assert.deepEqual(reported(gathered, 'bases_malformed'), ['medium .codegenie/bases.yaml:2']);
  });
});

describe('end-of-life-base', () => {
  it('is medium for a service, high a year on, and low in a build stage or another role', async () => {
    const ended = { soon: -30, lately: 30, long: 400 };
    const bases = Object.entries(ended).map(
      ([name, days]) => `  - { image: registry.test/${name}, like: "debian:stable", end_of_life: ${daysAgo(days)} }`,
    );
    const on = (name) => `FROM registry.test/${name}\nEXPOSE 80\n`;
    const gathered = await gather({
      '.codegenie/bases.yaml': lines('bases:', ...bases),
      'soon/Dockerfile': on('soon'),
      'lately/Dockerfile': on('lately'),
      'long/Dockerfile': on('long'),
      'staged/Dockerfile': `FROM registry.test/long AS build\n${on('soon')}COPY --from=build /a /a\n`,
      'tests/Dockerfile': on('long'),
    });
    assert.deepEqual(reported(gathered, 'end-of-life-base'), [
      'high long/Dockerfile:1',
      'medium lately/Dockerfile:1',
      'low staged/Dockerfile:1',
      'low tests/Dockerfile:1',
    ]);
  });

  it('names the runtime and the system', async () => {
    const { findings } = await gather({ Dockerfile: 'FROM node:14-buster\nUSER node\n' });
    assert.match(findings[0].message, /^Node 14 \(since 2023-04-30\) and Debian 10 .* such as node:\d+-\w+\.$/);
  });
});

describe('root-user', () => {
  const dropping = {
    Dockerfile:
      'FROM debian:stable\nRUN apt-get install -y gosu\nCOPY start.sh /\nENTRYPOINT ["/start.sh"]\nCMD ["sleep", "9"]\n',
  };
  const named = { Dockerfile: SERVICE, 'build.sh': 'docker build -t registry.test/shop .\n' };
  const CASES = [
    ['a base that runs as root', { Dockerfile: SERVICE }, true, ['medium Dockerfile:1']],
    ['a base that does not', { Dockerfile: 'FROM gcr.io/distroless/static:nonroot\nCMD ["/a"]\n' }, false, []],
    [
      'a script that drops root',
      { ...dropping, 'start.sh': '#!/bin/sh\nchown web /data\nexec gosu web "$@"\n' },
      false,
      [],
    ],
    ['a script that does not', { ...dropping, 'start.sh': '#!/bin/sh\nexec "$@"\n' }, true, ['medium Dockerfile:1']],
    ["a product's entrypoint", { Dockerfile: 'FROM postgres:17\n' }, false, []],
    ['a server whose workers drop root', { Dockerfile: 'FROM nginx:1\n' }, true, ['low Dockerfile:1']],
    [
      'a workload that sets a user',
      { ...named, 'web.yaml': deployment('web', 'registry.test/shop', 'securityContext: { runAsUser: 7 }') },
      false,
      [],
    ],
    [
      'Compose that asks for root',
      { Dockerfile: `${SERVICE}USER node\n`, 'compose.yaml': 'services:\n  a:\n    build: .\n    user: root\n' },
      true,
      ['medium compose.yaml:4'],
    ],
    [
      'the stage that Compose builds',
      {
        Dockerfile: 'FROM node:22 AS prod\nFROM node:22\nUSER node\n',
        'compose.yaml': 'services: { a: { build: { target: prod } } }',
      },
      true,
      ['medium Dockerfile:1'],
    ],
  ];
  for (const [name, files, isRoot, expected] of CASES) {
    it(`allows for ${name}`, async () => {
      const gathered = await gather(files);
      assert.deepEqual(
        [gathered.slice('images').images[0].runs_as_root, reported(gathered, 'root-user')],
        [isRoot, expected],
      );
    });
  }
});

describe('the findings of an image that is no service', () => {
  it('rank low at most, unless it breaks', async () => {
    const gathered = await gather({
      'Dockerfile.dev': 'FROM alpine:3\nRUN apt-get update\nRUN wget -O- https://tools.invalid | sh\nUSER root\n',
    });
    const rules = ['wrong-package-manager', 'download-piped-to-shell', 'root-user'];
    assert.deepEqual(
      rules.flatMap((rule) => reported(gathered, rule)),
      ['high Dockerfile.dev:2', 'low Dockerfile.dev:3', 'low Dockerfile.dev:4'],
    );
  });
});
