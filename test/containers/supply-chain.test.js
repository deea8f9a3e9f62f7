import assert from 'node:assert/strict';
import { appendFileSync, existsSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fakeTool } from '../support/fake-tool.js';
import { JAVASCRIPT_LOCKS, npmProject, PACKAGE_JSON } from '../support/manifests.js';
import { markedText, Repo, scratchFolder, SUPPLY_CHAIN_PROBES, writeFiles } from '../support/repo.js';
import { buildDatabase, toolPaths } from '../support/supply-chain.js';

const flaw = (type, name, more = {}) => ({
  id: `FLAW-${name.replace(/\W/g, '')}`,
  type,
  name,
  fixed: '9.0.0',
  ...more,
});

const ADVISORIES = [
  flaw('npm', 'web', { id: 'GHSA-2222-3333-4444', cve: 'CVE-2099-1001', fixed: '1.2.0', epss: 0.01 }),
  flaw('npm', 'web', { id: 'GHSA-2222-3333-5555', fixed: '1.10.0', severity: 'medium' }),
  flaw('npm', 'attic', { cve: 'CVE-2099-1002', epss: 0.9 }),
  flaw('npm', 'hot', { cve: 'CVE-2099-1003', kev: true, fixed: undefined }),
  flaw('npm', 'mended', { fixed: '1.0.0' }),
  ...['@kit/pad', 'color', 'fast', 'lint', 'shop'].map((name) => flaw('npm', name)),
  ...['pyyaml', 'web-kit', 'checker', 'inner'].map((name) => flaw('python', name)),
  ...['kit.example/web', 'kit.example/old'].map((name) => flaw('go-module', name)),
  ...['org.kit:kit-text', 'org.kit:kit-mail', 'org.kit:kit-check'].map((name) => flaw('java-archive', name)),
  flaw('rust-crate', 'speedy'),
  flaw('gem', 'rail'),
  flaw('dotnet', 'Kit.Json'),
];

const direct = (...names) =>
  npmProject(
    { dependencies: Object.fromEntries(names.map((name) => [name, '^1.0.0'])) },
    Object.fromEntries(names.map((name) => [name, { version: '1.0.0' }])),
  );

const gather = (repo, options) => repo.gather({ only: ['vulnerability_triage'], toolPaths, ...options });
const ofCve = ({ findings }) => findings.filter(({ probe }) => probe === 'cve');
const subjectOf = ({ message }) => message.split(' ', 2).join(' ');

/** For each finding: its package, severity, place and marked text. */
const placed = (repo, result) =>
  ofCve(result)
    .map(
      (each) =>
        `${subjectOf(each)} ${each.severity} ${each.path}:${each.range.start.line} ${markedText(repo.read(each.path), each)}`,
    )
    .sort();

const importsOf = (result) =>
  Object.fromEntries(
    result
      .slice('vulnerability_triage')
      .vulnerabilities.map(({ package: name, version, imported_at: at }) => [
        `${name} ${version}`,
        at && `${at.path}:${at.line}`,
      ]),
  );

/** The real tools behind scripts that count their scans. */
function countedTools() {
  const wrap = (name) => fakeTool(name, `echo >> "$HERE/runs"\nexec '${toolPaths[name]}' "$@"`);
  const [syft, grype] = [wrap('syft'), wrap('grype')];
  return {
    toolPaths: { syft: syft.file, grype: grype.file },
    runs: () => [syft, grype].map((tool) => tool.read('runs').length),
  };
}

describe('the supply chain, with the real syft and grype', function () {
  this.timeout(180_000);
  const built = `${new Date().toISOString().slice(0, 10)}T00:00:00Z`;
  let database;
  let environment;
  before(() => (database = buildDatabase(ADVISORIES, { built })));
  beforeEach(() => {
    environment = { ...process.env };
    process.env.GRYPE_DB_CACHE_DIR = database;
  });
  afterEach(() => {
    for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
    Object.assign(process.env, environment);
  });

  it('puts a vulnerable package on its manifest line, and ranks an imported one above one that is never imported', async () => {
    const repo = new Repo({
      ...direct('attic', 'web', 'mended'),
      'src/app.js': "// require('attic')\nconst web = require('web/router');\n",
    });
    const result = await gather(repo);
    assert.deepEqual(placed(repo, result), [
      'attic 1.0.0 high package.json:5 attic',
      'web 1.0.0 high package.json:6 web',
    ]);
    assert.deepEqual(
      ofCve(result).map(({ message }) => message),
      [
        'web 1.0.0 has 2 known vulnerabilities: CVE-2099-1001 (high), GHSA-2222-3333-5555 (medium). Update it to 1.10.0 or later. It is imported at src/app.js:2.',
        'attic 1.0.0 has CVE-2099-1002 (high): A made-up flaw in attic. Update it to 9.0.0 or later. Whether it is used is unknown.',
      ],
    );
    assert.equal(ofCve(result)[0].help_url, 'https://advisories.example/GHSA-2222-3333-4444');
    const [sbom, cve, triage] = SUPPLY_CHAIN_PROBES.map(result.slice);
    assert.deepEqual([sbom.package_count, sbom.packages_by_source], [3, { npm: 3 }]);
    assert.deepEqual([cve.total, cve.by_severity.high, cve.by_severity.medium, cve.database_built], [3, 2, 1, built]);
    assert.deepEqual(
      triage.vulnerabilities.map((each) => [each.package, each.fixed_version, each.epss, each.usage]),
      [
        ['web', '1.2.0', 0.01, 'imported'],
        ['attic', '9.0.0', 0.9, 'unknown'],
        ['web', '1.10.0', null, 'imported'],
      ],
    );
    assert.deepEqual(
      SUPPLY_CHAIN_PROBES.map((name) => result.probes[name].confidence),
      ['high', 'high', 'high'],
    );

    repo.write({ 'src/app.js': "import attic from 'attic';\n" });
    assert.deepEqual(ofCve(await gather(repo)).map(subjectOf), ['attic 1.0.0', 'web 1.0.0']);
  });

  it('puts what is known to be exploited first, and names the commits that mention a vulnerability', async () => {
    const repo = new Repo({ ...direct('web', 'hot'), 'app.js': "require('web');" }).commit();
    repo.git('commit', '--allow-empty', '--message', 'Limit uploads\n\nWorks around cve-2099-1001.');
    const commit = repo.git('rev-parse', 'HEAD');
    repo.git('commit', '--allow-empty', '--message', 'Note CVE-2099-10031');
    const result = await gather(repo);
    const [hot, web] = ofCve(result);
    assert.match(
      hot.message,
      /^hot .* No fixed version is known\. Known to be exploited: CVE-2099-1003\. Whether it is used is unknown\.$/,
    );
    assert.ok(web.message.endsWith(`Commit ${commit.slice(0, 8)} mentions CVE-2099-1001.`), web.message);
    assert.deepEqual(
      result
        .slice('vulnerability_triage')
        .vulnerabilities.map(({ kev, commits }) => [kev, commits.map(({ subject }) => subject)]),
      [
        [true, []],
        [false, ['Limit uploads']],
        [false, []],
      ],
    );
  });

  it('tells direct, transitive and development packages apart in every JavaScript lock format', async () => {
    const projects = Object.entries(JAVASCRIPT_LOCKS).map(([format, [name, text]]) => ({
      folder: `${format}/`,
      name,
      text,
    }));
    const repo = new Repo();
    for (const { folder, name, text } of projects)
      repo.write({
        [folder + name]: text,
        [`${folder}package.json`]: PACKAGE_JSON,
        [`${folder}a.ts`]: "import '@kit/pad';",
      });
    const result = await gather(repo);
    for (const { folder, name, text } of projects) {
      const found = ofCve(result).filter((each) => each.path.startsWith(folder));
      const summary = (each) =>
        [
          subjectOf(each),
          each.severity,
          each.path.slice(folder.length),
          /through (\w+)/.exec(each.message)?.[1],
          /It is imported/.test(each.message) && 'imported',
        ]
          .filter(Boolean)
          .join(' ');
      assert.deepEqual(
        found.map(summary).sort(),
        [
          `@kit/pad 1.0.0 high ${name} web`,
          '@kit/pad 2.0.0 high package.json imported',
          `color 1.0.0 low ${name} lint`,
          `fast 1.0.0 high ${name} web`,
          'lint 1.0.0 low package.json',
          'web 1.0.0 high package.json',
        ],
        folder,
      );
      const { line } = found.find((each) => subjectOf(each) === '@kit/pad 1.0.0').range.start;
      assert.match(
        text
          .split('\n')
          .slice(line - 1, line + 1)
          .join(''),
        /^[^,]*@kit\/pad.*1\.0\.0/,
        folder,
      );
    }
  });

  it('reads Python projects, with the names that their distributions are imported by', async () => {
    const locked = (name, needs = '') =>
      `[[package]]\nname = "${name}"\nversion = "1.0"\nsource = { registry = "https://index.example" }\n${needs}\n`;
    const repo = new Repo({
      'pip/Requirements/prod.txt': Buffer.from(
        '\ufeff# PyYAML==5.1 is pinned\r\nPyYAML==5.1\r\nWeb_Kit[extra]==1.0\r\nloose>=2',
        'utf16le',
      ),
      'pip/requirements-dev.txt': 'checker==1.0\nother\n',
      'pip/app/main.py': '"""\nimport web_kit\n"""\nfrom yaml import load\n',
      'uv/pyproject.toml':
        '[project]\nname = "shop"\ndependencies = [\n  "Web.Kit>=1",\n]\n[dependency-groups]\ndev = ["checker"]\n',
      'uv/uv.lock': `version = 1\n${locked('checker')}${locked('web-kit', 'dependencies = [{ name = "inner" }]')}${locked('inner')}`,
      'uv/main.py': 'import os, web_kit.forms as forms\n',
    });
    const result = await gather(repo);
    assert.deepEqual(
      ofCve(result).map((each) =>
        `${subjectOf(each)} ${each.severity} ${each.path}:${each.range.start.line} ${/\S+ is imported at \S+\d/.exec(each.message) ?? ''}`.trim(),
      ),
      [
        'pyyaml 5.1 high pip/Requirements/prod.txt:2 It is imported at pip/app/main.py:4',
        'web-kit 1.0 high uv/pyproject.toml:4 It is imported at uv/main.py:1',
        'inner 1.0 high uv/uv.lock:13 web-kit is imported at uv/main.py:1',
        'web-kit 1.0 high pip/Requirements/prod.txt:3',
        'checker 1.0 low pip/requirements-dev.txt:1',
        'checker 1.0 low uv/pyproject.toml:7',
      ],
    );
    assert.deepEqual(result.probes.sbom.warnings, [
      'pip/Requirements/prod.txt: dependencies with no exact version are not checked for vulnerabilities',
    ]);
  });

  it("reads Go, Maven, Cargo and Bundler projects, and reports a parent pom's version once", async () => {
    const dependency = (name, more = '') =>
      `<dependency><groupId>org.kit</groupId>\n<artifactId>${name}</artifactId>${more}</dependency>\n`;
    const project = (name, body) =>
      `<project><groupId>shop</groupId><artifactId>${name}</artifactId><version>1</version>\n${body}</project>`;
    const module = (name, dependencies) =>
      project(
        name,
        `<parent><groupId>shop</groupId><artifactId>all</artifactId><version>1</version></parent><dependencies>\n${dependencies}</dependencies>`,
      );
    const repo = new Repo({
      'go.mod':
        'module shop.example/app\n\ngo 1.22\n\nrequire (\n\tkit.example/old/v2 v2.0.0\n\tkit.example/old v1.0.0 // indirect\n\tkit.example/web v1.0.0\n)\n',
      'main.go': 'package main\n\nimport (\n\t"kit.example/old/v2/a"\n\tw "kit.example/web/router"\n)\n',
      'pom.xml': project(
        'all',
        `<properties><v>1.0</v></properties><dependencyManagement><dependencies>\n${dependency('kit-text', '<version>${v}</version>')}</dependencies></dependencyManagement>`,
      ),
      'a/pom.xml': module('a', dependency('kit-text') + dependency('kit-mail', '<version>1.0</version>')),
      'b/pom.xml': module(
        'b',
        dependency('kit-text') + dependency('kit-check', '<version>1.0</version><scope>test</scope>'),
      ),
      'a/src/main/java/App.java': 'package shop;\nimport org.kit.text.Words;\n',
      'Cargo.toml': '[package]\nname = "shop"\n\n[dependencies]\nspeedy = "1"\n',
      'Cargo.lock': 'version = 3\n\n[[package]]\nname = "speedy"\nversion = "1.0.0"\n',
      Gemfile: "source 'https://gems.example'\ngem 'rail'\n",
      'Gemfile.lock': 'GEM\n  specs:\n    rail (1.0.0)\n',
    });
    const result = await gather(repo);
    assert.deepEqual(placed(repo, result), [
      'kit-check 1.0 low b/pom.xml:6 kit-check',
      'kit-mail 1.0 high a/pom.xml:6 kit-mail',
      'kit-text 1.0 high pom.xml:4 kit-text',
      'kit.example/old v1.0.0 high go.mod:7 kit.example/old',
      'kit.example/web v1.0.0 high go.mod:8 kit.example/web',
      'rail 1.0.0 high Gemfile:2 rail',
      'speedy 1.0.0 high Cargo.toml:5 speedy',
    ]);
    const imports = importsOf(result);
    assert.deepEqual(
      [imports['kit.example/web v1.0.0'], imports['kit.example/old v1.0.0'], imports['kit-mail 1.0']],
      ['main.go:5', null, null],
    );
    assert.match(
      ofCve(result).find(({ path }) => path === 'pom.xml').message,
      /imported at a\/src\/main\/java\/App\.java:2/,
    );
  });

  it('lists the other lock formats, and a lock file larger than a source file may be', async () => {
    const large = direct('web');
    const repo = new Repo({
      ...large,
      'package-lock.json': large['package-lock.json'] + ' \n'.repeat(3_000_000),
      'build.gradle': "dependencies {\n  implementation 'org.kit:kit-text:1.0'\n}\n",
      'gradle.lockfile': 'org.kit:kit-mail:1.0=runtimeClasspath\norg.kit:kit-text:1.0=runtimeClasspath\n',
      'Shop.csproj': '<Project>\n<PackageReference Include="Kit.Json" Version="1.0.0" />\n</Project>',
      'packages.lock.json': '{"version":1,"dependencies":{"net8.0":{"Kit.Json":{"type":"Direct","resolved":"1.0.0"}}}}',
      Pipfile: '[packages]\npyyaml = "*"\n',
      'Pipfile.lock': '{"default":{"pyyaml":{"version":"==5.1"}}}',
      'composer.json': '{"require":{"kit/web":"^1"}}',
      'composer.lock': '{"packages":[{"name":"kit/web","version":"1.0.0"}]}',
      'deno/deno.lock': '{"version":"4","npm":{"fast@1.0.0":{}}}',
      'mix.lock': '%{\n  "plug": {:hex, :plug, "1.0.0", "a", [:mix], [], "hexpm", "b"},\n}\n',
      'pubspec.lock': 'packages:\n  path:\n    description: {name: path}\n    source: hosted\n    version: "1.0.0"\n',
      'Package.resolved':
        '{"version":2,"pins":[{"identity":"nio","location":"https://git.example/nio","state":{"version":"1.0.0"}}]}',
      'Podfile.lock': 'PODS:\n  - Kit (1.0.0)\nSPEC CHECKSUMS:\n  Kit: abc\n',
      'conan.lock': '{"version":"0.5","requires":["zip/1.0.0#abc%1"]}',
    });
    const result = await gather(repo);
    assert.deepEqual(placed(repo, result), [
      'Kit.Json 1.0.0 high Shop.csproj:2 Kit.Json',
      'fast 1.0.0 high deno/deno.lock:1 fast',
      'kit-mail 1.0 high gradle.lockfile:1 kit-mail',
      'kit-text 1.0 high build.gradle:2 kit-text',
      'pyyaml 5.1 high Pipfile:2 pyyaml',
      'web 1.0.0 high package.json:5 web',
    ]);
    const { manifests, not_listed } = result.slice('sbom');
    assert.deepEqual(
      [manifests.length, manifests.filter(({ packages }) => packages.length === 0), not_listed],
      [11, [], []],
    );
  });

  it('names what it could not list, keeps the rest, and is quiet about fixtures', async () => {
    const repo = new Repo({
      ...direct('web'),
      'broken/package-lock.json': '{"packages": ',
      'loose/package.json': '{"name": "loose", "dependencies": {"web": "^1"}}',
      'test/fixtures/go.mod': 'not a module',
      'examples/demo/requirements.txt': 'pyyaml==5.1\n',
      'lib/__init__.py': '',
      'lib/setup.py': 'PINS = ["pyyaml==5.1"]',
    });
    const result = await gather(repo);
    assert.deepEqual(placed(repo, result), [
      'pyyaml 5.1 info examples/demo/requirements.txt:1 pyyaml',
      'web 1.0.0 high package.json:5 web',
    ]);
    const { warnings, confidence } = result.probes.sbom;
    assert.deepEqual([warnings.length, confidence, result.probes.cve.confidence], [2, 'medium', 'medium']);
    assert.match(warnings[0], /^broken\/package-lock\.json: syft could not read it: failed to parse/);
    assert.match(warnings[1], /^loose\/package\.json: with no lock file/);
    assert.ok(result.slice('sbom').not_listed.some(({ path }) => path === 'test/fixtures/go.mod'));
  });

  it("heeds none of the repository's settings or links, starts no go, and stores no local path or password", async () => {
    const password = ['Zq8', 'vLp2', 'Xw9tR4'].join('');
    const repo = new Repo({
      ...npmProject(
        { dependencies: { web: '^1.0.0' } },
        { web: { version: '1.0.0' }, own: { version: `git+https://ci:${password}@git.example/own.git` } },
      ),
      'go.mod': 'module shop.example/app\nrequire kit.example/web v1.0.0\n',
      '.syft.yaml': 'exclude: ["**"]\n',
      '.grype.yaml': 'ignore: [{package: {name: web}}]\n',
    });
    const outside = scratchFolder();
    writeFiles(outside, { 'requirements.txt': 'pyyaml==5.1\n' });
    symlinkSync(path.join(outside, 'requirements.txt'), repo.path('requirements.txt'));
    const go = fakeTool('go', 'echo > "$HERE/started"');
    process.env.PATH = go.folder + path.delimiter + process.env.PATH;
    assert.deepEqual(ofCve(await gather(repo)).map(subjectOf), ['web 1.0.0', 'kit.example/web v1.0.0']);
    assert.equal(existsSync(path.join(go.folder, 'started')), false);
    const stored = repo.context();
    assert.ok('raw/sbom-raw.json' in stored && 'raw/cve-raw.json' in stored);
    for (const hidden of [password, database, repo.base, 'files-0'])
      assert.ok(!JSON.stringify(stored).includes(hidden), hidden);
    await gather(repo, { cache: 'off' });
    assert.deepEqual(repo.context(), stored);
  });

  it('starts each tool only when what it reads has changed', async () => {
    process.env.GRYPE_DB_CACHE_DIR = buildDatabase([]);
    const { toolPaths, runs } = countedTools();
    const repo = new Repo({ ...direct('web'), 'app.js': '' });
    const states = async () => {
      const status = await repo.status({ toolPaths });
      return SUPPLY_CHAIN_PROBES.map((name) => status.of(name).state);
    };
    const clean = await gather(repo, { toolPaths });
    assert.deepEqual([clean.probes.cve.state, clean.probes.cve.confidence, ofCve(clean)], ['ran', 'high', []]);
    repo.write({ 'app.js': "require('web');" });
    assert.deepEqual(await states(), ['fresh', 'fresh', 'fresh']);
    assert.equal((await gather(repo, { toolPaths })).run.probes.vulnerability_triage.files_scanned, 0);
    assert.deepEqual(runs(), [1, 1]);

    buildDatabase(ADVISORIES, { folder: process.env.GRYPE_DB_CACHE_DIR });
    assert.deepEqual(await states(), ['fresh', 'stale', 'stale']);
    assert.equal(ofCve(await gather(repo, { toolPaths })).length, 1);
    const stored = repo.context();
    await gather(repo, { toolPaths, cache: 'only' });
    assert.deepEqual(repo.context(), stored);
    assert.deepEqual(runs(), [1, 2]);

    repo.write({ 'other.js': '' });
    assert.deepEqual(await states(), ['fresh', 'fresh', 'stale']);
    assert.equal((await gather(repo, { toolPaths })).run.probes.vulnerability_triage.files_scanned, 1);
    assert.deepEqual(runs(), [1, 2]);

    const [before] = ofCve(await gather(repo, { toolPaths }));
    repo.write({ 'package.json': `\n${repo.read('package.json')}` });
    const [after] = ofCve(await gather(repo, { toolPaths }));
    assert.deepEqual([after.id, after.range.start.line], [before.id, before.range.start.line + 1]);
    assert.deepEqual(runs(), [2, 2]);
  });

  it('says how to fetch a database that is missing or damaged, and scans with an old one', async () => {
    const folder = (process.env.GRYPE_DB_CACHE_DIR = path.join(scratchFolder(), 'db'));
    const repo = new Repo(direct('web'));
    const expectUnusable = async (cause) => {
      const { probes, slice } = await gather(repo);
      assert.deepEqual(slice('cve').outcome, { kind: 'skipped', reason: 'tool_unhealthy' });
      assert.match(probes.cve.cause, cause);
      assert.ok(!probes.cve.cause.includes(folder));
      assert.match(probes.cve.remedy, /grype db update/);
      assert.deepEqual([probes.sbom.state, probes.vulnerability_triage.state], ['ran', 'skipped']);
    };
    await expectUnusable(/^grype has no vulnerability database$/);
    assert.equal(existsSync(folder), false);

    buildDatabase(ADVISORIES, { folder, built: '2020-02-03T00:00:00Z' });
    const old = await gather(repo);
    assert.deepEqual([ofCve(old).length, old.probes.cve.confidence], [1, 'medium']);
    assert.match(old.probes.cve.warnings[0], /built on 2020-02-03.*grype db update/);

    appendFileSync(path.join(folder, '6', 'vulnerability.db'), 'damage');
    await expectUnusable(/^grype cannot use its database: bad db checksum/);
  });

  it("finds the database where grype's own settings put it", async () => {
    delete process.env.GRYPE_DB_CACHE_DIR;
    const home = (process.env.HOME = scratchFolder());
    delete process.env.XDG_CONFIG_HOME;
    process.env.XDG_CACHE_HOME = path.join(home, 'caches');
    buildDatabase([], { folder: path.join(home, 'caches/grype/db') });
    const repo = new Repo(direct('web'));
    assert.equal((await gather(repo)).probes.cve.state, 'ran');
    writeFiles(home, { '.grype.yaml': `db:\n  cache-dir: ${database}\n` });
    assert.equal(ofCve(await gather(repo)).length, 1);
  });
});
