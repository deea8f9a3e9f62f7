import assert from 'node:assert/strict';
import { readBuildCalls } from '../../src/model/build';
import { BUILD_FILES, BUILT_DOCKERFILES } from '../support/build-files.js';
import { brief, briefsOf, buildsOf } from '../support/builds.js';

const builds = (files) => buildsOf(files, BUILT_DOCKERFILES);
const briefs = (files) => briefsOf(files, BUILT_DOCKERFILES);
const described = (build) =>
  [build.by, build.line, build.label, brief(build), ...build.names, build.isPushed && 'pushed']
    .filter(Boolean)
    .join(' ');

describe('each kind of file that declares builds', () => {
  const EXPECTED = {
    'scripts/image.sh': ['script 4 api/Dockerfile in api acme/api:1 pushed'],
    Makefile: ['make 11 image-api api/Dockerfile in api acme/api', 'make 11 all api/Dockerfile in api acme/api'],
    'package.json': ['script 2 image web/Dockerfile in web'],
    justfile: ['make 6 image api/Dockerfile#run in api', 'make 11 web web/Dockerfile in web'],
    'Taskfile.yml': ['make 8 image api/Dockerfile#run in api', 'make 10 image web/Dockerfile in web'],
    '.github/workflows/image.yml': [
      'workflow 12 image api/Dockerfile#run in api ghcr.io/*/api:* pushed',
      'workflow 12 image web/Dockerfile in web ghcr.io/*/web:* pushed',
    ],
    '.gitlab-ci.yml': ['workflow 8 api api/Dockerfile#a in .', 'workflow 8 api api/Dockerfile#b in .'],
    '.circleci/config.yml': [
      'workflow 8 image api/Dockerfile in api',
      'workflow 8 image web/Dockerfile in web',
      'workflow 14 docker/publish api/Dockerfile in . acme/api pushed',
    ],
    'azure-pipelines.yml': [
      'workflow 5 image api/Dockerfile in api api pushed',
      'workflow 7 image web/Dockerfile in web web:*',
    ],
    'cloudbuild.yaml': ['workflow 4 api/Dockerfile in api gcr.io/*/api pushed', 'workflow 7 web/Dockerfile in web'],
    '.drone.yml': ['workflow 2 publish api/Dockerfile in . acme/api pushed', 'workflow 6 try web/Dockerfile in web'],
    'docker-bake.hcl': [
      'bake 13 app-api api/Dockerfile#run in api a/api pushed',
      'bake 13 app-web web/Dockerfile#run in web a/web pushed',
    ],
    'docker-bake.json': ['bake 2 api api/Dockerfile in . acme/api'],
    'skaffold.yaml': ['skaffold 4 api/Dockerfile in api api', 'skaffold 8 dev web/Dockerfile#dev in . web'],
    'fly.toml': ['platform 2 shop api/Dockerfile#run in . pushed'],
    'render.yaml': ['platform 2 api api/Dockerfile in api pushed'],
    '.devcontainer/devcontainer.json': ['platform 4 a//b .devcontainer/Dockerfile in .'],
    '.goreleaser.yaml': ['platform 3 Dockerfile#run in ? acme/shop:* pushed'],
  };
  for (const [path, text] of Object.entries(BUILD_FILES))
    it(`reads ${path}, as Windows saves it too`, () => {
      for (const saved of [text, `\uFEFF${text.replaceAll('\n', '\r\n')}`])
        assert.deepEqual(builds({ [path]: saved }).map(described), EXPECTED[path]);
    });

  it('stops at a value that holds itself', () => {
    const text = 'jobs: &a\n  a: *a\n  b: *a\n  strategy: { matrix: *a }\n  script: docker build api\n';
    assert.deepEqual(briefs({ 'azure-pipelines.yml': text }), ['api/Dockerfile in api']);
    assert.deepEqual(briefs({ '.github/workflows/a.yml': text }), []);
  });
});

describe('builds in GitHub workflows', () => {
  const workflow = (steps, job = '') => ({
    '.github/workflows/a.yml': `jobs:\n  a:\n    ${job}\n    steps:\n${steps.map((step) => `      - ${step}\n`).join('')}`,
  });
  const action = (inputs) => `{ uses: docker/build-push-action@v6, with: { ${inputs} } }`;
  const CASES = [
    ['no inputs', [action('')], 'Dockerfile in .'],
    ['a file from the workspace', [action('context: web, file: api/Dockerfile')], 'api/Dockerfile in web'],
    ['a folder of the clone', [action('context: "{{defaultContext}}:api", file: Dockerfile')], 'api/Dockerfile in api'],
    [
      'a checkout elsewhere',
      [
        '{ uses: actions/checkout@v4, with: { path: src } }',
        action('context: src/api'),
        action('context: web'),
        action(''),
      ],
      'api/Dockerfile in api',
      'Dockerfile in .',
    ],
    ['another repository', ['{ uses: actions/checkout@v4, with: { repository: a/b } }', 'run: docker build .']],
    ['an unknown target', [action('target: "${{ vars.T }}"')], 'Dockerfile#? in .'],
    [
      'a variable of an earlier step',
      ['run: echo "D=api" >> $GITHUB_ENV', 'run: docker build $D'],
      'api/Dockerfile in api',
    ],
    [
      'one that may not be set',
      ['{ if: a, run: echo "D=api" >> $GITHUB_ENV }', 'run: docker build -f Dockerfile $D'],
      'Dockerfile in ?',
    ],
    [
      'an output',
      ['{ id: s, run: echo d=web >> "$GITHUB_OUTPUT" }', action('context: "${{ steps.s.outputs.d }}"')],
      'web/Dockerfile in web',
    ],
    [
      'Buildah',
      ['{ uses: redhat-actions/buildah-build@v2, with: { containerfiles: api/Dockerfile, extra-args: --target a } }'],
      'api/Dockerfile#a in .',
    ],
  ];
  for (const [name, steps, ...expected] of CASES)
    it(`reads ${name}`, () => assert.deepEqual(briefs(workflow(steps)), expected));

  it('reads default folders, and counts the lines of a script', () => {
    const [build] = builds(
      workflow(['run: |\n          ls\n          docker build .'], 'defaults: { run: { working-directory: api } }'),
    );
    assert.equal(described(build), 'workflow 7 a api/Dockerfile in api');
  });

  it('keeps a version as it is written, and leaves out what a matrix excludes', () => {
    const matrix = 'strategy: { matrix: { v: [3.9, 3.10, 3.11], exclude: [{ v: 3.9 }] } }';
    const found = builds(workflow([action('build-args: "V=${{ matrix.v }}"')], matrix));
    assert.deepEqual(
      found.map(({ args }) => args.V),
      ['3.10', '3.11'],
    );
  });

  it('does not take a key of a computed matrix for empty', () => {
    const matrix = 'strategy: { matrix: "${{ fromJSON(needs.a.outputs.b) }}" }';
    assert.deepEqual(briefs(workflow([action('file: Dockerfile, context: "${{ matrix.d }}"')], matrix)), [
      'Dockerfile in ?',
    ]);
  });

  describe('with inputs', () => {
    const composite = {
      '.github/actions/image/action.yml': `inputs: { dir: { default: web }, stage: {} }\nruns:\n  steps:\n    - ${action('context: "${{ inputs.dir }}", target: "${{ inputs.stage }}"')}\n`,
    };

    it('takes the defaults when nothing calls it', () =>
      assert.deepEqual(briefs(composite), ['web/Dockerfile in web']));

    it('follows them through a reusable workflow', () => {
      const files = {
        ...composite,
        '.github/workflows/b.yml':
          'on: { workflow_call: { inputs: { app: {} } } }\njobs:\n  b:\n    steps:\n      - uses: ./.github/actions/image/\n        with: { dir: "${{ inputs.app }}", stage: run }\n',
        '.github/workflows/c.yml': 'jobs:\n  c:\n    uses: ./.github/workflows/b.yml\n    with: { app: api }\n',
      };
      assert.deepEqual(briefs(files), ['api/Dockerfile#run in api']);
    });

    it('keeps a secret among them out of the calls', () => {
      const secret = ['hun', 'ter', '2x9'].join('');
      const text = `jobs:\n  c:\n    uses: ./b.yml\n    with: { password: ${secret}, args: TOKEN=${secret}, app: api }\n`;
      const stored = JSON.stringify(readBuildCalls('.github/workflows/c.yml', text));
      assert.deepEqual([stored.includes('api'), stored.includes(secret)], [true, false]);
    });
  });
});

describe('builds in Bake files', () => {
  it('merges what a target inherits', () => {
    const text =
      'target "a" {\n args = { A = "1", B = "1" }\n contexts = { base = "target:x" }\n output = ["out"]\n}\ntarget "b" {\n inherits = ["a"]\n args = { A = null, B = timestamp() }\n}';
    const [{ label, args, namedContexts, isExported }, other] = builds({ 'docker-bake.hcl': text });
    assert.deepEqual(
      [label, args, namedContexts, isExported, other],
      ['b', { A: '1', B: null }, { base: 'target:x' }, true, undefined],
    );
  });

  const CASES = [
    [
      'a parent in another file',
      'docker-bake.hcl',
      'target "a" {\n inherits = ["b"]\n dockerfile = "api/Dockerfile"\n}',
      'api/Dockerfile in ?',
    ],
    ['an override', 'docker-bake.override.hcl', 'target "a" { tags = ["a"] }'],
    [
      'paths from the top',
      'docker/docker-bake.hcl',
      'target "a" { dockerfile = "api/Dockerfile" }',
      'api/Dockerfile in .',
    ],
    ['an inline Dockerfile', 'docker-bake.hcl', 'target "a" { dockerfile-inline = "FROM a" }'],
    [
      'circles',
      'docker-bake.hcl',
      'A = B\nB = A\ntarget "default" {\n inherits = ["default"]\n context = "api"\n dockerfile = "Dockerfile"\n target = A\n}',
      'api/Dockerfile#? in api',
    ],
    ['a syntax error', 'docker-bake.hcl', 'target "a" { context = "api }'],
  ];
  for (const [name, path, text, ...expected] of CASES)
    it(`reads ${name}`, () => assert.deepEqual(briefs({ [path]: text }), expected));
});
