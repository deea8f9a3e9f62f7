import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readDeclarations } from '../../src/formats/packages/declarations';
import { manifestKind } from '../../src/formats/packages/kinds';
import { findMention } from '../../src/formats/packages/mentions';
import { readNpmLock } from '../../src/formats/packages/npm-locks';
import { readPomDependencies } from '../../src/formats/packages/pom';
import { readImports } from '../../src/formats/source/imports';
import { modulesOf } from '../../src/probes/supply-chain/triage/modules';
import { JAVASCRIPT_LOCKS, PACKAGE_JSON } from '../support/manifests.js';
import { holds } from '../support/property.js';
import { unmark } from '../support/repo.js';

const textIn = (source, { start, end }) => source.slice(start, end);

describe('manifests', () => {
  it('knows them by name', () => {
    const formats = {
      'a/Package.JSON': 'package.json',
      'requirements/base.txt': 'requirements.txt',
      'dev-requirements.txt': 'requirements.txt',
      'Shop.Api.csproj': 'project.csproj',
      'build.gradle.kts': 'build.gradle',
      Pipfile: 'Pipfile',
      'requirements/notes/a.txt': undefined,
      'my-package.json': undefined,
      'go.sum': undefined,
    };
    for (const [path, format] of Object.entries(formats)) assert.equal(manifestKind(path)?.format, format, path);
  });

  // A name that starts with "dev" is for development.
  for (const [format, sample] of [
    [
      'package.json',
      '{"config":{"dependencies":{"no":"1"}},"dependencies":{"«a»":"1","«__proto__»":"2"},"peerDependencies":{"no":"1"},"devDependencies":{"«dev»":"1"}}',
    ],
    ['composer.json', '{"require": {"«kit/a»": "^1"}, "require-dev": {"«dev/b»": "^1"}}'],
    [
      'pyproject.toml',
      '[project]\ndescription = "an a"\ndependencies = ["«a»[x]>=1"]\n[dependency-groups]\npostgres = [\'«b»\']\ntest = ["«dev»", {include-group = "postgres"}]',
    ],
    [
      'pyproject.toml',
      '[tool.poetry.dependencies]\npython = "^3"\n«a» = {version = "1"}\n[tool.poetry.group.lint.dependencies]\n«dev»="1"',
    ],
    ['Pipfile', '[packages]\n«a» = "*"\n[dev-packages]\n«dev» = "*"'],
    [
      'Cargo.toml',
      '[dependencies]\nalias = { package = "«a»" }\n[dependencies.«b»]\nversion = "1"\n[dev-dependencies]\n«dev» = "1"',
    ],
    ['Gemfile', "# gem 'no'\ngem '«a»', '~> 1'\n"],
    ['build.gradle', 'dependencies {\n  implementation("org.kit:«a»:1")\n}'],
    ['project.csproj', '<PackageReference Include="«Kit.A»" Version="1" />'],
  ]) {
    it(`finds the declarations in ${format}`, () => {
      const { source, expected } = unmark(sample);
      const starts = [...sample.matchAll(/«/g)].map(({ index }, count) => index - 2 * count);
      assert.deepEqual(
        readDeclarations(format, source).dependencies.map(({ name, span, isDevelopment }) => [
          name,
          textIn(source, span),
          span.start,
          isDevelopment,
        ]),
        expected.map((name, index) => [name, name, starts[index], name.startsWith('dev')]),
      );
    });
  }

  it('finds the mention of a package that its version follows', () => {
    for (const sample of [
      '# web-kit==1.0\nweb-kit-extra==1.0\n«Web_Kit»==1.0',
      'deps = [{ name = "web-kit" }]\n[[package]]\nname = "web-kit"\nversion = "1.0.1"\n[[package]]\nname = "«web-kit»"\nversion = "1.0"',
      '    app (2.0)\n      web-kit (>= 1.0)\n    «web-kit» (1.0)',
      'org.kit:«web-kit»:1.0=runtimeClasspath',
    ]) {
      const start = sample.indexOf('«');
      assert.deepEqual(findMention(unmark(sample).source, 'web-kit', '1.0'), { start, end: start + 7 }, sample);
    }
  });

  it("reads a pom's dependencies, but not its comments, exclusions or plug-ins", () => {
    const { source, expected } = unmark(`<project><!-- <dependency><artifactId>no</artifactId></dependency> -->
      <dependencies><dependency><artifactId> «a» </artifactId><optional/>
        <exclusions><exclusion><artifactId>no</artifactId></exclusion></exclusions></dependency></dependencies>
      <plugin><dependencies><dependency><artifactId>no</artifactId></dependency></dependencies></plugin></project>`);
    assert.deepEqual(
      readPomDependencies(source).map(({ span }) => textIn(source, span)),
      expected,
    );
  });

  it('follows aliases and workspaces in lock files', () => {
    const resolve = (format, text, workspace = '') => {
      const { name, version } = readNpmLock(format, text).resolve(workspace, 'a', 'npm:@kit/b@^1') ?? {};
      return `${name} ${version}`;
    };
    const npm =
      '{"packages":{"api":{},"node_modules/a":{"name":"@kit/b","version":"1.0.0"},"api/node_modules/a":{"version":"2.0.0"}}}';
    assert.deepEqual(
      ['', 'api', 'other'].map((workspace) => resolve('package-lock.json', npm, workspace)),
      ['@kit/b 1.0.0', 'a 2.0.0', 'undefined undefined'],
    );
    assert.equal(resolve('yarn.lock', '"a@npm:@kit/b@^1":\n  version "1.0.0"\n'), '@kit/b 1.0.0');
    assert.equal(resolve('pnpm-lock.yaml', 'dependencies:\n  a: /@kit/b/1.0.0_peer@2.0.0\n'), '@kit/b 1.0.0');
  });

  it('reads any text without throwing', () => {
    const samples = [PACKAGE_JSON, ...Object.values(JAVASCRIPT_LOCKS).map(([, text]) => text)];
    const spliced = fc
      .tuple(fc.constantFrom(...samples), fc.nat(600), fc.nat(600), fc.string())
      .map(([text, from, to, noise]) => text.slice(0, from) + noise + text.slice(to));
    holds(
      fc.property(spliced, fc.string(), (text, name) => {
        const locks = ['package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock'].map((format) =>
          readNpmLock(format, text),
        );
        for (const lock of locks) lock.links();
        const declared = ['package.json', 'pyproject.toml', 'Cargo.toml'].flatMap(
          (format) => readDeclarations(format, text).dependencies,
        );
        const spans = [...locks.flatMap(({ entries }) => entries), ...declared, ...readPomDependencies(text)].map(
          ({ span }) => span,
        );
        return [...spans, findMention(text, name, name) ?? { start: 0, end: 0 }].every(
          ({ start, end }) => start <= end && end <= text.length,
        );
      }),
    );
  });
});

describe('imports', () => {
  for (const [language, sample] of Object.entries({
    javascript: `import a, { b } from '«a»'; import "«b/c»"; export * from '«@d/e»';
      const f = require( '«f»' ), g = await import(/* chunk */ '«g»');
      import type { H } from 'no'; import type I from 'no'; export type * as k from 'no'; // require('no')
      /* import 'no' */ log("import i from 'no'", \`require('no')\`, Array.from('no'), loader.require('no'));
      const pattern = /https:\\/\\//; require('«j»');`,
    go: 'package a // import "no"\nimport "«b»"\nimport (\n  c "«d.example/e»"\n  /* "no" */\n)\nfunc f() { g("no") }',
    java: '/*\nimport no;\n*/\nimport «a.b.C»;\nimport static «d.E.f»;\n// import no;',
  })) {
    it(`reads those of ${language}`, () => {
      const { source, expected } = unmark(sample);
      const found = readImports(language, source);
      assert.deepEqual(
        found.map(({ module }) => module),
        expected,
      );
      assert.ok(found.every(({ module, offset }) => source.startsWith(module, offset)));
    });
  }

  it('gets through a long run of spaces', () => {
    assert.equal(readImports('javascript', `import type${' '.repeat(100_000)}; import 'a'`).length, 1);
  });

  it('reads those of python', () => {
    const source =
      "import a.b as c, d\n'''\nimport no\n'''\n# import no\nfrom . import no\nfrom .no import no\ndef f():\n  from e import (\n g, # no, no\n h)\nimportant = 1";
    assert.deepEqual(
      readImports('python', source).map(({ module }) => module),
      ['a.b', 'd', 'e.g', 'e.h'],
    );
  });

  it('knows what a package is imported as', () => {
    for (const [purl, module, other] of [
      ['pkg:pypi/Pillow', 'pil', 'pillow'],
      ['pkg:pypi/python-dateutil', 'dateutil', 'python'],
      ['pkg:pypi/google-cloud-storage', 'google.cloud.storage', 'google'],
      [
        'pkg:maven/com.fasterxml.jackson.core/jackson-databind',
        'com.fasterxml.jackson.databind',
        'com.fasterxml.jackson.core',
      ],
      ['pkg:maven/org.apache.logging.log4j/log4j-core', 'org.apache.logging.log4j', 'org.apache'],
      ['pkg:maven/org.springframework/spring-core', 'org.springframework.core', 'org.springframework'],
      ['pkg:maven/commons-io/commons-io', 'org.apache.commons.io', 'org.apache.commons'],
      ['pkg:maven/com.auth0/java-jwt', 'com.auth0.jwt', 'com.auth0'],
    ]) {
      const modules = modulesOf(purl, purl.split('/').at(-1));
      assert.ok(modules.includes(module) && !modules.includes(other), `${purl}: ${modules}`);
    }
  });
});
