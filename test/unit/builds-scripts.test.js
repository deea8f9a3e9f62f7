import assert from 'node:assert/strict';
import { mayDeclareBuilds, readBuildCalls } from '../../src/model/build';
import { briefsOf, buildsOf } from '../support/builds.js';

const DOCKERFILES = [
  'Dockerfile',
  'api/Dockerfile',
  'web/Dockerfile',
  'docker/a/Dockerfile',
  'docker/b/Dockerfile',
  'docker/Dockerfile.job',
  'pod/Containerfile',
];

describe('builds in shell scripts', () => {
  it('gives every field', () => {
    const script = `#!/bin/sh\nIMAGE=$REGISTRY/api\n\ndocker buildx build --pull --platform linux/amd64 -t "$IMAGE:$(git describe)" \\\n --build-arg A=1 --build-arg=B=$B --build-arg C --build-context base=docker-image://alpine --target=run api\ndocker tag "$IMAGE:$(git describe)" acme/api:1\ndocker push acme/api:1\n`;
    assert.deepEqual(buildsOf({ 'build.sh': script }, DOCKERFILES), [
      {
        by: 'script',
        source: 'build.sh',
        line: 4,
        dockerfile: 'api/Dockerfile',
        context: 'api',
        target: 'run',
        hasUnknownTarget: false,
        args: { A: '1', B: null, C: null },
        names: ['*/api:*', 'acme/api:1'],
        namedContexts: { base: 'docker-image://alpine' },
        label: null,
        isPushed: true,
        isExported: false,
        hasUnknownOptions: false,
      },
    ]);
  });

  const CASES = [
    ['docker build .', 'Dockerfile in .'],
    ['sudo -E docker --context x image build api -qt a', 'api/Dockerfile in api'],
    ['docker build -fapi/Dockerfile --label a=b --no-cache .', 'api/Dockerfile in .'],
    ['podman build pod', 'pod/Containerfile in pod'],
    ['buildah bud --layers -f Containerfile pod', 'pod/Containerfile in pod'],
    ['${CONTAINER_TOOL:-podman} build api', 'api/Dockerfile in api'],
    ['$BUILDER build -t a api', 'api/Dockerfile in api'],
    ['/kaniko/executor --context dir://$CI_PROJECT_DIR/api --dockerfile Dockerfile.x --no-push'],
    [
      '/kaniko/executor --cache --context $CI_PROJECT_DIR --dockerfile api/Dockerfile --target a',
      'api/Dockerfile#a in .',
    ],
    [
      'buildctl build --local context=. --local dockerfile=docker --opt filename=Dockerfile.job --opt target=a',
      'docker/Dockerfile.job#a in .',
    ],
    ['c="docker build --target a api"; eval "$c"', 'api/Dockerfile#a in api'],
    ['az acr build -r x --no-logs api --image a', 'api/Dockerfile in api'],
    ['gcloud builds submit --tag a web; gcloud builds submit --config a.yaml api', 'web/Dockerfile in web'],
    ['sh -c "cd api && docker build ."', 'api/Dockerfile in api'],
    ['cd "$(dirname "$0")/../api"; docker build .', 'api/Dockerfile in api'],
    [
      'D="$(cd "$(dirname "${BASH_SOURCE[0]}")" >/dev/null 2>&1 && pwd)"; docker build -f "$D/../api/Dockerfile" "$D/.."',
      'api/Dockerfile in .',
    ],
    ['docker build "${0%/*}/../web"', 'web/Dockerfile in web'],
    ['docker build `dirname $(readlink -f $0)`/../web', 'web/Dockerfile in web'],
    ['cd $(git rev-parse --show-toplevel)/web && docker build .', 'web/Dockerfile in web'],
    ['R=$(pwd); cd api; docker build -f Dockerfile $R', 'api/Dockerfile in .'],
    [
      '(cd api && docker build .); (cd web && docker build .); docker build .',
      'api/Dockerfile in api',
      'web/Dockerfile in web',
      'Dockerfile in .',
    ],
    ['pushd api; docker build .; popd; docker build web', 'api/Dockerfile in api', 'web/Dockerfile in web'],
    ['for s in api web; do f=$s/Dockerfile; docker build -f $f .; done', 'api/Dockerfile in .', 'web/Dockerfile in .'],
    [
      'S=(api web); O=(--target a); O+=(--pull); for s in "${S[@]}"; do docker build "${O[@]}" $s; done',
      'api/Dockerfile#a in api',
      'web/Dockerfile#a in web',
    ],
    ['b() { docker build --target "$2" "$1"; }; b api x', 'api/Dockerfile#x in api'],
    ['T=a; if [ -n "$X" ]; then T=b; fi; docker build --target $T .', 'Dockerfile#? in .'],
    ['docker build -f docker/$N/Dockerfile .', 'docker/a/Dockerfile in .', 'docker/b/Dockerfile in .'],
    ['docker build docker/$1', 'docker/a/Dockerfile in docker/a', 'docker/b/Dockerfile in docker/b'],
    ['docker build -f $ROOT/docker/Dockerfile.job $ROOT', 'docker/Dockerfile.job in ?'],
    ['docker build -f api/Dockerfile "$(mktemp -d)"', 'api/Dockerfile in ?'],
    ['docker build -f api/Dockerfile dist', 'api/Dockerfile in ?'],
    ['docker build -f api/Dockerfile $X/..', 'api/Dockerfile in ?'],
    ['tar c . | docker build -f api/Dockerfile -', 'api/Dockerfile in ?'],
    ['docker build -f $X/Dockerfile .'],
    ['docker build $1'],
    ['cd $X; docker build .'],
    ['if x; then cd api; fi; docker build .'],
    ['docker build -f api/Dockerfile https://example.test/other.git'],
    ['docker build -f - .'],
    ['docker build --check .'],
    ['echo docker build .'],
    ['docker compose build api; docker run a build .'],
    ['$GO build -o a . # docker'],
    ['#!/usr/bin/env python\ndocker build .'],
  ];
  for (const [script, ...expected] of CASES)
    it(script, () => assert.deepEqual(briefsOf({ 'scripts/build.sh': script }, DOCKERFILES), expected));

  it('leaves the context open when two working folders fit', () => {
    const script = 'docker build -f "$(dirname "$0")/Dockerfile" .';
    assert.deepEqual(briefsOf({ 'api/build.sh': script }, DOCKERFILES), ['api/Dockerfile in ?']);
  });

  it("does not take the top's Dockerfile for one that an example generates", () => {
    assert.deepEqual(briefsOf({ 'examples/a/run.sh': 'docker build .' }), []);
  });

  it('refuses a script that nests substitutions past the limit', () => {
    const nested = (depth) => `docker build .\necho ${'$('.repeat(depth)}a${')'.repeat(depth)}`;
    assert.deepEqual(
      [10, 100].map((depth) => buildsOf({ 'a.sh': nested(depth) }).length),
      [1, 0],
    );
  });

  it('tells exports and unknown options', () => {
    const builds = buildsOf({ 'a.sh': 'docker build -o out .\ndocker build $FLAGS --output type=image,push=true .' });
    assert.deepEqual(
      builds.map((each) => [each.isExported, each.isPushed, each.hasUnknownOptions]),
      [
        [true, false, false],
        [false, true, true],
      ],
    );
  });

  it('keeps a secret out of the calls', () => {
    const secret = ['hun', 'ter', '2x9'].join('');
    const script = `docker build --build-arg DB_PASSWORD=${secret} .`;
    assert.ok(!JSON.stringify(readBuildCalls('a.sh', script)).includes(secret));
    assert.deepEqual(buildsOf({ 'a.sh': script })[0].args, { DB_PASSWORD: null });
  });

  it("runs a package's scripts in its folder", () => {
    const text =
      '{\n\t"name": "api",\n\t"scripts": {\n\t\t"image": "docker build -t $npm_package_name -f Dockerfile .."\n\t}\n}';
    const [{ line, label, names, dockerfile, context }] = buildsOf({ 'api/package.json': text }, DOCKERFILES);
    assert.deepEqual([line, label, names, dockerfile, context], [4, 'image', ['api'], 'api/Dockerfile', '.']);
  });

  it('knows files by name', () => {
    assert.deepEqual(
      ['bin/image', 'a/hooks/build', 'a/b.mk', 'bin/a.py', 'LICENSE', 'ci.yml'].filter(mayDeclareBuilds),
      ['bin/image', 'a/hooks/build', 'a/b.mk'],
    );
  });
});

describe('builds in Makefiles', () => {
  const CASES = [
    [
      'variables',
      'D ?= api\nD ?= web\nF = $(D)/$(N)\nN := Dockerfile\nall:\n\t@-$(DOCKER) build \\\n\t  -f ${F} $(CURDIR)\n',
      'api/Dockerfile in .',
    ],
    ['a shell for each line', 'all:\n\tcd api\n\tdocker build .\n', 'Dockerfile in .'],
    ['one shell', '.ONESHELL:\nall:\n\tcd api\n\tdocker build .\n', 'api/Dockerfile in api'],
    [
      'its own folder',
      'R := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))\nall: ; cd web && docker build $(R)api\n',
      'api/Dockerfile in api',
    ],
    ['shell', 'R = $(shell pwd)\nall:\n\tcd web && docker build -f Dockerfile $(R)\n', 'web/Dockerfile in .'],
    ['several targets', 'S = api web\n$(S):\n\tdocker build $@\n', 'api/Dockerfile in api', 'web/Dockerfile in web'],
    ['a pattern', 'all: $(addprefix image-,api)\nimage-%:\n\tdocker build $*\n', 'api/Dockerfile in api'],
    [
      'a static pattern',
      'S = api\n$(S:%=image-%): image-%: %/Dockerfile\n\tdocker build -f $< .\n',
      'api/Dockerfile in .',
    ],
    ['call', 'define b\n\t@docker build --target $(2) $1\nendef\nall:\n\t$(call b,api,x)\n', 'api/Dockerfile#x in api'],
    [
      'loops',
      'all:\n\tfor s in api; do docker build $$s; done\n\t$(foreach s,web,docker build $(s);)\n',
      'api/Dockerfile in api',
      'web/Dockerfile in web',
    ],
    [
      "a target's variables",
      'T = a\ndev: T = b\ndev: all\nall:\n\tdocker build --target $(T) .\n',
      'Dockerfile#a in .',
      'Dockerfile#b in .',
    ],
    ['a conditional', 'T = a\nifdef X\nT = b\nendif\nall:\n\tdocker build --target $(T) .\n', 'Dockerfile#? in .'],
    ['a default', 'ifndef T\nT = b\nendif\nall:\n\tdocker build --target $(T) .\n', 'Dockerfile#b in .'],
    ['a circle', 'A = $(A)$(A)\nall:\n\tdocker build -f api/Dockerfile $(A)\n', 'api/Dockerfile in ?'],
  ];
  for (const [name, text, ...expected] of CASES)
    it(`reads ${name}`, () => assert.deepEqual(briefsOf({ Makefile: text }, DOCKERFILES), expected));

  it('reads one that is run from the top', () => {
    const text = 'all:\n\tdocker build -f $(CURDIR)/docker/a/Dockerfile $(CURDIR)\n';
    assert.deepEqual(briefsOf({ 'docker/a/Makefile': text }, DOCKERFILES), ['docker/a/Dockerfile in .']);
  });

  it('finds the push in another target', () => {
    const text = 'IMG = acme/api:$(V)\r\npush:\r\n\tdocker push $(IMG)\r\nimage:\r\n\tdocker build -t $(IMG) .\r\n';
    const [{ by, line, label, names, isPushed, context }] = buildsOf({ 'api/Makefile': text }, DOCKERFILES);
    assert.deepEqual([by, line, label, names, isPushed, context], ['make', 5, 'image', ['acme/api:*'], true, 'api']);
  });
});
