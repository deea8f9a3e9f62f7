import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Repo } from '../support/repo.js';
import { toolPaths } from '../support/scanners.js';

const gather = (repo, options) => repo.gather({ only: ['semgrep'], toolPaths, ...options });
const rules = (id, fields = 'pattern: alert(...)') =>
  `rules:\n  - id: ${id}\n    languages: [javascript]\n    severity: WARNING\n    message: No ${id}.\n    ${fields}\n`;
const HANDLER = '// 日本語\r\napp.get("/", (req, res) => res.send({ "語😀": eval(req.query.q) }));\r\n';

describe('the real semgrep', () => {
  it('finds a flow in a path with spaces, on the exact range, and merges with ast_grep', async () => {
    const repo = new Repo({ 'my src/the app.js': HANDLER }, 'my shop');
    const { findings, slice } = await gather(repo, { only: ['semgrep', 'ast_grep'] });
    assert.deepEqual(
      findings.map(({ rule, severity, seen_by, path }) => [rule, severity, seen_by, path]),
      [['js-eval', 'critical', ['ast_grep', 'semgrep'], 'my src/the app.js']],
    );
    assert.deepEqual(findings[0].merged[1].range, { start: { line: 2, column: 51 }, end: { line: 2, column: 62 } });
    assert.deepEqual(
      slice('semgrep').findings_detail.map(({ check_id, path, line, severity }) => [check_id, path, line, severity]),
      [['js-request-to-eval', 'my src/the app.js', 2, 'ERROR']],
    );
    assert.ok(!JSON.stringify(repo.context()).includes(repo.base));

    const first = repo.context();
    await gather(repo, { only: ['semgrep', 'ast_grep'], cache: 'only' });
    assert.deepEqual(repo.context(), first);
  });

  it('is clean with high confidence, and rescans only the edited file', async () => {
    const repo = new Repo({
      'a.js': 'run();',
      'test/b.py': 'run()',
      'c.ts': 'run();',
      'ignored/d.js': HANDLER,
      '.semgrepignore': 'ignored/\n',
    });
    const { semgrep } = (await gather(repo)).probes;
    assert.deepEqual(
      [
        semgrep.confidence,
        semgrep.slice.outcome,
        semgrep.slice.files_scanned,
        semgrep.slice.rules_run,
        semgrep.slice.findings_detail,
      ],
      ['high', { kind: 'ran', findings: [] }, 3, 8, []],
    );
    const { run, findings, slice } = await gather(repo.write({ 'a.js': HANDLER }));
    assert.deepEqual([run.probes.semgrep.files_scanned, slice('semgrep').files_scanned, findings.length], [1, 3, 1]);
  });

  it('names each broken rule file, and runs the others under their own ids', async () => {
    const repo = new Repo({
      'a.js': `alert(1);\n${HANDLER}`,
      '.semgrep.yml': rules('no-alert'),
      '.semgrep/language.yml': rules('language').replace('javascript', 'klingon'),
      '.semgrep/pattern.yml': rules('unparsable', 'pattern: "foo(((("'),
      '.semgrep/schema.yml': rules('no-pattern', ''),
      '.semgrep/yaml.yml': 'rules: [',
      '.codegenie/config.yaml': 'semgrep_config: [p/nodejs, /etc/rules.yml]',
    });
    const { findings, probes } = await gather(repo);
    assert.deepEqual(
      [findings.map(({ rule }) => rule), probes.semgrep.confidence, probes.semgrep.slice.rules_run],
      [['js-request-to-eval', 'no-alert'], 'medium', 9],
    );
    assert.deepEqual(probes.semgrep.warnings.map((warning) => warning.split(':')[0]).sort(), [
      '.semgrep/language.yml',
      '.semgrep/pattern.yml',
      '.semgrep/schema.yml',
      '.semgrep/yaml.yml',
      '/etc/rules.yml',
      'p/nodejs',
    ]);
    assert.match(probes.semgrep.warnings.join('\n'), /invalid language: klingon/);
    assert.deepEqual((await gather(repo, { cache: 'only' })).probes.semgrep, probes.semgrep);
  });

  it("downloads rules only for the user's own config, names those it cannot get, and tries again", async () => {
    let isUp = false;
    const server = createServer((_, response) => response.writeHead(isUp ? 200 : 404).end(rules('remote')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const url = `http://127.0.0.1:${server.address().port}/rules.yml`;
      const repo = new Repo({ 'a.js': `alert(1);\n${HANDLER}` }).writeHome({ 'config.yaml': `semgrep_config: ${url}` });
      const down = await gather(repo);
      assert.deepEqual(
        [down.findings.length, down.probes.semgrep.warnings.map((warning) => warning.startsWith(url))],
        [1, [true]],
      );
      isUp = true;
      assert.deepEqual(
        (await gather(repo)).findings.map(({ rule }) => rule),
        ['js-request-to-eval', 'remote'],
      );
      const cloned = await gather(
        new Repo({ 'a.js': 'alert(1);', '.codegenie/config.yaml': `semgrep_config: ${url}` }),
      );
      assert.deepEqual(
        [cloned.findings, /only your own config/.test(cloned.probes.semgrep.warnings.join())],
        [[], true],
      );
    } finally {
      server.close();
    }
  });

  it('calls a scan partial when a file does not parse', async () => {
    const { probes } = await gather(new Repo({ 'a.js': `${HANDLER}function ( {{{\n` }));
    assert.deepEqual(
      [probes.semgrep.confidence, probes.semgrep.warnings],
      ['medium', ['a.js: only partly scanned, semgrep could not parse line 3']],
    );
  });

  it('records rule drift in one gather, and is fresh in the next', async () => {
    const repo = new Repo({
      'a.js': 'alert(1);',
      'lint/r.yml': rules('one'),
      '.codegenie/config.yaml': 'semgrep_config: lint',
    });
    const expected = (await gather(repo)).slice('semgrep').rule_pack_version;
    const { slice, findings } = await gather(repo.write({ 'lint/r.yml': rules('two') }));
    assert.deepEqual(slice('index_health').indices.semgrep, {
      kind: 'stale',
      reason: { kind: 'digest_mismatch', expected, actual: slice('semgrep').rule_pack_version },
    });
    assert.deepEqual(
      findings.map(({ rule }) => rule),
      ['two'],
    );
    assert.deepEqual((await gather(repo)).slice('index_health').indices.semgrep, { kind: 'fresh' });
  });
});
