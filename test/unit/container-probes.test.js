import assert from 'node:assert/strict';
import { markerFor } from '../../src/engine/redaction';
import { SAVED_AS } from '../support/encodings.js';
import { Repo } from '../support/repo.js';
import { shopFiles } from '../support/shop.js';

const CONTAINER_PROBES = ['entrypoint', 'shell_usage', 'certificate'];
const gather = (files) => new Repo(files).gather({ only: CONTAINER_PROBES });

describe('the dockerfile probe', () => {
  it('finds Dockerfiles by name at any depth, but not files that are merely named so', async () => {
    const real = [
      '.devcontainer/Dockerfile',
      'Containerfile',
      'Dockerfile.go',
      'Dockerfile.prod',
      'a/b/DOCKERFILE',
      'api.dockerfile',
    ];
    const { slice } = await gather({
      ...Object.fromEntries(real.map((name) => [name, 'FROM a:1\n'])),
      'Dockerfile.dockerignore': 'FROM a:1\n',
      'Dockerfile.md': 'FROM a:1\n',
      'lib/dockerfile.go': 'package lib\n',
      'lib/dockerfile.py': 'from os import path\n',
      'lib/dockerfile.test.ts': 'const text = `\nFROM a:1\n`;\n',
    });
    assert.deepEqual(
      slice('dockerfile').dockerfiles.map(({ path }) => path),
      real,
    );
  });

  it('records every instruction as written, evaluating nothing', async () => {
    const { slice } = await gather({
      Dockerfile: `# syntax=docker/dockerfile:1
ARG VERSION=22
ARG REGISTRY
FROM --platform=$BUILDPLATFORM node:\${VERSION} AS Base
MAINTAINER ops
ARG BUILT="$(date)" DB_PASSWORD=hunter2
ENV A=1 B="two words" C=\${A}
ENV OLD old 'form'
LABEL "a.b"="c"
WORKDIR "/app"
USER node
EXPOSE 80 53/udp
VOLUME ["/data"]
STOPSIGNAL SIGINT
SHELL ["bash", "-c"]
ONBUILD RUN make
HEALTHCHECK --interval=5s CMD curl -f \\
  localhost
ENTRYPOINT ["node"]
CMD ['a.js']
FROM $REGISTRY/tools
HEALTHCHECK NONE
RUN <<EOF
make
EOF
FROM base
COPY --from=base a b /c/
COPY --from=1 a b
COPY --from=nginx:1 a b
ADD ["a b", "/c"]
`,
    });
    const [facts] = slice('dockerfile').dockerfiles;
    assert.deepEqual(facts.parser_directive, { syntax: 'docker/dockerfile:1' });
    assert.deepEqual(facts.global_args, [
      { name: 'VERSION', default: '22', before_first_from: true },
      { name: 'REGISTRY', default: null, before_first_from: true },
    ]);
    assert.deepEqual(facts.stages[0], {
      index: 0,
      name: 'base',
      line: 4,
      base_image: 'node:${VERSION}',
      resolved_base_image: 'node:22',
      platform: '$BUILDPLATFORM',
      inherits_from: null,
      user: 'node',
      effective_user: 'node',
      workdir: '/app',
      env: { A: '1', B: 'two words', C: '${A}', OLD: 'old form' },
      env_lines: { A: 7, B: 7, C: 7, OLD: 8 },
      labels: { 'a.b': 'c' },
      expose: ['80', '53/udp'],
      args: [
        { name: 'BUILT', default: '$(date)', before_first_from: false },
        { name: 'DB_PASSWORD', default: markerFor('hunter2'), before_first_from: false },
      ],
      healthcheck: { kind: 'cmd', options: { interval: '5s' }, cmd: 'curl -f   localhost', form: 'shell', argv: [] },
      entrypoint: { form: 'exec', argv: ['node'], command: null },
      cmd: { form: 'malformed', argv: [], command: "['a.js']" },
      shell: ['bash', '-c'],
      volumes: ['/data'],
      stop_signal: 'SIGINT',
      onbuild: ['RUN make'],
      maintainer: 'ops',
    });
    assert.deepEqual([facts.stages[1].resolved_base_image, facts.stages[1].healthcheck], [null, { kind: 'none' }]);
    assert.deepEqual(
      [facts.stages[2].inherits_from, facts.stages[2].user, facts.stages[2].effective_user],
      ['base', null, 'node'],
    );
    assert.deepEqual(facts.run_commands, [{ command: '<<EOF\nmake\nEOF', stage_index: 1, line: 23 }]);
    assert.deepEqual(
      facts.copy_directives.map(({ sources, destination, from_stage, from_stage_resolved }) => [
        sources,
        destination,
        from_stage,
        from_stage_resolved,
      ]),
      [
        [['a', 'b'], '/c/', 'base', true],
        [['a'], 'b', '1', true],
        [['a'], 'b', 'nginx:1', false],
        [['a b'], '/c', null, false],
      ],
    );
    assert.deepEqual(
      facts.instructions.find(({ keyword }) => keyword === 'HEALTHCHECK'),
      { keyword: 'HEALTHCHECK', line: 17, end_line: 18 },
    );
  });

  it('lets a broken, binary or oversized Dockerfile cost only itself', async () => {
    const { probes, slice, findings } = await gather({
      'a/Dockerfile': 'FROM a:1\nWHAT now\nUSER app\n',
      'b/Dockerfile': Buffer.alloc(100),
      'c/Dockerfile': '# padding\n'.repeat(530_000),
      'c/stages.Dockerfile': 'FROM a:1\n'.repeat(501),
      'd/Dockerfile': 'FROM a:1\nUSER app\n',
    });
    assert.deepEqual(
      slice('dockerfile').dockerfiles.map(({ path, stages }) => [path, stages[0].user]),
      [
        ['a/Dockerfile', 'app'],
        ['d/Dockerfile', 'app'],
      ],
    );
    assert.deepEqual(probes.dockerfile.warnings, [
      'b/Dockerfile: not scanned, it is not a text file',
      'c/Dockerfile: not scanned, larger than the limit of 5 MB',
      'c/stages.Dockerfile: not scanned, it has more than the limit of 500 stages',
    ]);
    assert.deepEqual(
      [probes.dockerfile.confidence, findings.map(({ rule }) => rule)],
      ['medium', ['dockerfile-syntax']],
    );
  });

  it('says when a legacy code page cost an instruction some characters', async () => {
    const { probes } = await gather({ Dockerfile: Buffer.from('# café\nFROM a:1\nENV A=café\n', 'latin1') });
    assert.match(probes.dockerfile.warnings.join(), /^Dockerfile: line 3 is not valid UTF-8/);
  });

  it('says that there is nothing to go on without a Dockerfile, or without its probe', async () => {
    const results = [
      await gather({ 'a.txt': '' }),
      await new Repo({ Dockerfile: 'FROM a:1' }).gather({ only: CONTAINER_PROBES, skip: ['dockerfile'] }),
    ];
    for (const { probes } of results) {
      for (const name of CONTAINER_PROBES)
        assert.deepEqual(
          [probes[name].slice.confidence, probes[name].confidence, probes[name].errors],
          ['unavailable', 'low', []],
        );
    }
  });
});

describe('the entrypoint probe', () => {
  const startOf = async (text) => {
    const { probes } = await gather({ Dockerfile: text });
    return { ...probes.entrypoint.slice.entrypoints[0], confidence: probes.entrypoint.confidence };
  };

  it('inherits ENTRYPOINT, CMD and USER through earlier stages', async () => {
    assert.deepEqual(
      await startOf(
        'FROM a:1 AS base\nUSER app\nENTRYPOINT ["tini", "--"]\nFROM b:1 AS other\nCMD ["no"]\nFROM base\nCMD ["node"]',
      ),
      {
        path: 'Dockerfile',
        source: 'ENTRYPOINT',
        form: 'exec',
        argv: ['tini', '--'],
        command: null,
        default_args: ['node'],
        user: 'app',
        pid1: 'tini',
        confidence: 'high',
      },
    );
  });

  it('drops an inherited CMD under a new ENTRYPOINT, and falls back to CMD when it is cleared', async () => {
    assert.deepEqual((await startOf('FROM a:1 AS base\nCMD ["old"]\nFROM base\nENTRYPOINT ["new"]')).default_args, []);
    assert.deepEqual(
      (await startOf('FROM a:1 AS base\nENTRYPOINT ["old"]\nFROM base\nENTRYPOINT []\nCMD ["new"]')).argv,
      ['new'],
    );
  });

  it('knows that the shell is process 1 unless it hands over', async () => {
    assert.deepEqual(
      [(await startOf('FROM a:1\nCMD node a.js')).pid1, (await startOf('FROM a:1\nCMD exec node a.js')).pid1],
      ['/bin/sh', 'node'],
    );
  });

  it('is absent, with low confidence, when nothing is set', async () => {
    const { form, confidence } = await startOf('FROM a:1 AS base\nCMD ["x"]\nFROM a:1');
    assert.deepEqual([form, confidence], ['absent', 'low']);
  });
});

describe('the shell_usage probe', () => {
  it('names what needs a shell at run time, each with a replacement', async () => {
    const { slice } = await gather({
      'a/Dockerfile':
        'FROM a:1\nRUN build\nFROM a:1\nRUN setup\nHEALTHCHECK CMD curl -f localhost\nENTRYPOINT ["tini", "--", "/start"]\nCMD ["npm", "start"]',
      'a/start': '#!/usr/bin/env bash\nexec "$@"\n',
      'b/Dockerfile': 'FROM a:1\nHEALTHCHECK CMD ["/check"]\nENTRYPOINT ["/start"]',
      'b/start': '#!/usr/bin/env node\n',
    });
    const {
      dockerfiles: [needy, free],
      dynamic_shell_invocation_count,
    } = slice('shell_usage');
    assert.deepEqual(
      needy.runtime_shell_needs.map(({ instruction, kind }) => `${instruction} ${kind}`),
      ['ENTRYPOINT start_script', 'CMD package_manager', 'HEALTHCHECK healthcheck'],
    );
    assert.match(needy.runtime_shell_needs[1].replacement, /Start node/);
    assert.deepEqual(
      [needy.final_stage_run_commands, needy.final_stage_entrypoint_form, needy.healthcheck_needs_shell],
      [['setup'], 'exec', true],
    );
    assert.deepEqual(
      [free.runtime_shell_needs, free.final_stage_cmd_form, dynamic_shell_invocation_count],
      [[], 'absent', null],
    );
  });
});

describe('the certificate probe', () => {
  it('lists static evidence, and leaves the source unknown without a trace', async () => {
    const { slice } = await gather({
      Dockerfile:
        'FROM a:1\nRUN apk add ca-certificates && update-ca-certificates\nFROM scratch\nCOPY --from=0 /etc/ssl/certs/ /etc/ssl/certs/\nCOPY server.crt /app/\nENV NODE_EXTRA_CA_CERTS=/app/ca.pem',
    });
    const { static_evidence, certificate_source, cert_paths_read } = slice('certificate');
    assert.deepEqual(
      static_evidence.map(({ line, kind, in_final_image }) => [line, kind, in_final_image]),
      [
        [2, 'ca_package_installed', false],
        [2, 'ca_store_updated', false],
        [4, 'ca_file_copied', true],
        [6, 'ca_variable_set', true],
      ],
    );
    assert.deepEqual([certificate_source, cert_paths_read], ['unknown', []]);
  });
});

describe('files as people save them', () => {
  const files = {
    ...shopFiles(),
    'run.sh': '#!/bin/sh\nexec /usr/bin/node\n',
    '.codegenie/config.yaml': 'rules:\n  root-user: high\n',
  };

  for (const [how, save] of Object.entries(SAVED_AS)) {
    it(`give the same context in ${how}`, async () => {
      const saved = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)]));
      const [clean, other] = [await new Repo(files).gather(), await new Repo(saved).gather()];
      assert.equal(clean.findings.length, 8);
      assert.deepEqual(other.envelope, clean.envelope);
    });
  }
});
