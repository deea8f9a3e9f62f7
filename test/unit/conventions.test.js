import assert from 'node:assert/strict';
import { conventionsFor } from '../../src/probes/knowledge/conventions';
import { markedText, Repo } from '../support/repo.js';

const FILE = '.codegenie/conventions/team.yaml';
const rules = (...each) => `rules:\n${each.map((rule) => `  - { ${rule} }\n`).join('')}`;

async function gather(repo) {
  const gathered = await repo.gather({ only: ['conventions', 'index_health'] });
  const slice = gathered.slice('conventions');
  return {
    ...gathered.probes.conventions,
    findings: gathered.findings,
    kinds: Object.fromEntries(slice.results.map(({ rule_id, kind }) => [rule_id, kind])),
    places: gathered.findings.map(({ rule, path, range }) => `${rule} ${path}:${range.start.line}`).sort(),
    freshness: gathered.slice('index_health').indices.conventions,
    scanned: gathered.run.probes.conventions.files_scanned,
  };
}

describe('conventions', () => {
  it('pass, fail on the right line, or do not apply', async () => {
    const dockerfile = 'FROM node:20 AS build\n\n  RUN sudo make\r\nFROM node:latest\nUSER app\n';
    const repo = new Repo({
      Dockerfile: dockerfile,
      'dockerfile.go': 'package sudo\n',
      'src/a.js': '// Licence\n',
      'src/b.js': 'b\n',
      'src/gen/c.js': 'c\n',
      'src/d.js': Buffer.alloc(9),
      [FILE]: rules(
        "id: user, kind: dockerfile_pattern, pattern: '^USER (?!root)'",
        "id: health, kind: dockerfile_pattern, pattern: '^HEALTHCHECK', description: Add a health check, severity: high",
        "id: sudo, kind: dockerfile_pattern_inverted, pattern: '^\\s*RUN sudo'",
        "id: header, kind: file_pattern, file_glob: ['src/**/*.js', '!src/gen'], pattern: Licence",
        "id: python, kind: file_pattern, file_glob: '**/*.py', pattern: a",
        "id: todo, kind: file_pattern_inverted, file_glob: '**', pattern: TODO",
        'id: policy, kind: missing_file, file_glob: SECURITY.md',
        'id: sources, kind: missing_file, file_glob: src/',
      ),
    });
    const { kinds, places, findings, slice, confidence } = await gather(repo);
    assert.deepEqual(kinds, {
      user: 'pass',
      health: 'fail',
      sudo: 'fail',
      header: 'fail',
      python: 'not_applicable',
      todo: 'pass',
      policy: 'fail',
      sources: 'pass',
    });
    assert.deepEqual(places, ['header src/b.js:1', 'health Dockerfile:4', `policy ${FILE}:8`, 'sudo Dockerfile:3']);
    assert.deepEqual(
      [findings[0].severity, findings[0].message],
      ['high', 'Add a health check. Nothing in this file matches ^HEALTHCHECK'],
    );
    assert.equal(
      markedText(
        dockerfile,
        findings.find(({ rule }) => rule === 'sudo'),
      ),
      'RUN sudo',
    );
    assert.equal(confidence, 'high');

    const forFile = (path) =>
      conventionsFor(slice, path).map((each) => `${each.rule_id}:${each.line} ${each.kind}${each.failing_lines}`);
    assert.deepEqual(forFile('Dockerfile'), ['user:2 pass', 'health:3 fail4', 'sudo:4 fail3', 'todo:7 pass']);
    assert.deepEqual(forFile('src/a.js'), ['header:5 pass', 'todo:7 pass', 'sources:9 pass']);
    assert.deepEqual(forFile('dockerfile.go'), ['todo:7 pass']);
  });

  it('read again only the file that changed, and answer for files too many to list', async () => {
    const files = Object.fromEntries(Array.from({ length: 510 }, (_, n) => [`src/${n}.txt`, 'ok']));
    const repo = new Repo({ ...files, [FILE]: rules("id: ok, kind: file_pattern, file_glob: 'src/*', pattern: ok") });
    assert.equal((await gather(repo)).scanned, 510);
    repo.write({ 'src/7.txt': 'no' });
    assert.match((await repo.status()).of('conventions').detail, /src\/7.txt/);
    const { scanned, places, slice } = await gather(repo);
    assert.deepEqual([scanned, places, slice.results[0].passed], [1, ['ok src/7.txt:1'], null]);
    assert.deepEqual(
      ['src/7.txt', 'src/8.txt', 'other.txt'].map((path) => conventionsFor(slice, path)[0]?.kind),
      ['fail', 'pass', undefined],
    );
  });

  it('are stale for one gather after a rule changes, but not after a comment does', async () => {
    const text = rules('id: a, kind: missing_file, file_glob: a.txt');
    const repo = new Repo({ [FILE]: text });
    const first = await gather(repo);
    const commented = await gather(repo.write({ [FILE]: `# Ours\n${text}` }));
    assert.deepEqual(
      [first.freshness.kind, commented.freshness.kind, commented.places],
      ['fresh', 'fresh', [`a ${FILE}:3`]],
    );
    assert.equal(commented.findings[0].id, first.findings[0].id);
    assert.equal((await repo.write({ 'a.txt': '' }).status()).of('conventions').state, 'stale');
    const changed = await gather(repo.write({ [FILE]: text.replace('a.txt', 'b.txt') }));
    assert.deepEqual(changed.freshness.reason, {
      kind: 'digest_mismatch',
      expected: first.slice.catalog_version,
      actual: changed.slice.catalog_version,
    });
    assert.equal((await gather(repo)).freshness.kind, 'fresh');
  });

  it('lose only its own rule to a pattern that runs away', async () => {
    const found = await gather(
      new Repo({
        'a.txt': `${'a'.repeat(60)}!\n`,
        [FILE]: rules(
          "id: linear, kind: file_pattern, file_glob: a.txt, pattern: '^(a+)+$'",
          "id: runaway, kind: file_pattern, file_glob: a.txt, pattern: '^(?=a)(a+)+$'",
          "id: fine, kind: file_pattern, file_glob: a.txt, pattern: 'a(?=!)'",
        ),
      }),
    );
    assert.deepEqual(found.kinds, { linear: 'fail', runaway: 'not_applicable', fine: 'pass' });
    assert.deepEqual(found.places, [`conventions_pattern_timeout ${FILE}:3`, 'linear a.txt:1']);
  });

  it('tell what is wrong with a rule on its line, and keep the others', async () => {
    const found = await gather(
      new Repo({
        Dockerfile: 'FROM scratch',
        '.codegenie/conventions/b.yml':
          'rules:\n  - id: block\n    kind: dockerfile_pattern\n    pattern: |\n      scratch\n',
        [FILE]: rules(
          "id: a, kind: dockerfile_pattern, pattern: '('",
          'id: b, kind: dockerfile_patern, pattern: a',
          'id: c, kind: file_pattern, pattern: a',
          'id: d, kind: dockerfile_pattern, pattern: "\\bFROM"',
          'id: e, kind: dockerfile_pattern, pattern: "\\sFROM"',
          'id: block, kind: missing_file, file_glob: a',
          'id: good, kind: missing_file, file_glob: Dockerfile',
        ),
      }),
    );
    assert.deepEqual([found.kinds, found.confidence], [{ block: 'pass', good: 'pass' }, 'medium']);
    const causes = [
      /unterminated group/,
      /must be one of dockerfile_pattern,/,
      /needs "file_glob"/,
      /single quotes/,
      /escape.*single quotes/,
      /already used at .*b.yml:2/,
    ];
    assert.deepEqual(
      found.findings.map(({ range }) => range.start.line),
      [2, 3, 4, 5, 6, 7],
    );
    for (const [index, cause] of causes.entries()) assert.match(found.findings[index].message, cause);
  });

  it('do not count as new since a commit merely because their file moved', async () => {
    const repo = new Repo({
      'a.txt': 'no',
      [FILE]: rules('id: a, kind: file_pattern, file_glob: "*.txt", pattern: ok'),
    }).commit();
    repo.git('mv', FILE, '.codegenie/conventions/moved.yaml');
    const { stdout } = await repo
      .write({ 'b.txt': 'no' })
      .cli(['gather', '--only', 'conventions', '--since', 'HEAD', '--format', 'sarif']);
    const fresh = JSON.parse(stdout).runs[0].results.filter(({ baselineState }) => baselineState !== 'unchanged');
    assert.deepEqual(
      fresh.map(({ locations }) => locations[0].physicalLocation.artifactLocation.uri),
      ['b.txt'],
    );
  });

  it('do not pass a file that is too large to read', async () => {
    const found = await gather(
      new Repo({
        'a.txt': 'a\n'.repeat(3e6),
        [FILE]: rules('id: a, kind: file_pattern_inverted, file_glob: a.txt, pattern: a'),
      }),
    );
    assert.deepEqual([found.kinds, found.slice.results[0].unchecked], [{ a: 'not_applicable' }, ['a.txt']]);
    assert.match(found.warnings[0], /too large or unreadable: a.txt/);
  });

  it("come from the user's folder too, and the repository wins on an id", async () => {
    const theirs = rules(
      'id: a, kind: missing_file, file_glob: A',
      'id: b, kind: missing_file, file_glob: B',
      'id: c, kind: missing_file, file_glob: C',
    );
    const repo = new Repo({
      LICENSE: '',
      'README.md': '',
      [FILE]: rules('id: c, kind: missing_file, file_glob: README.md'),
    });
    const found = await gather(repo.writeHome({ 'conventions/org.yaml': theirs }));
    assert.deepEqual(
      [found.kinds, found.places],
      [{ a: 'fail', b: 'fail', c: 'pass' }, ['a README.md:1', 'b README.md:1']],
    );
    assert.equal(found.slice.results[0].path, '$CODEGENIE_HOME/conventions/org.yaml');
    assert.match(found.warnings[0], /org.yaml:4: The rule c is replaced/);
  });
});
