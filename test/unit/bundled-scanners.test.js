import assert from 'node:assert/strict';
import { markedText, Repo } from '../support/repo.js';

const rule = (id, pattern, more = '') =>
  `id: ${id}\nlanguage: javascript\nseverity: warning\nmessage: No ${id}.\nrule: ${pattern}\n${more}`;

describe('ripgrep_curated', () => {
  it('lists matching lines as evidence, without lock files and at most 100 a file', async () => {
    const { slice, findings } = await new Repo({
      '.hidden/run.js': 'const 語 = 1;\n  execSync("/usr/bin/env " + process.platform);\n',
      '-many.txt': 'LD_PRELOAD\n'.repeat(150),
      '.ignore': '*.js\n',
      'pnpm-lock.yaml': '/bin/x',
      'yarn.lock': '/bin/x',
    }).gather({ only: ['ripgrep_curated'] });
    const rows = slice('ripgrep_curated').findings_detail;
    const snippet = 'execSync("/usr/bin/env " + process.platform);';
    assert.deepEqual(
      rows.slice(100),
      ['execSync\\(', '/usr/bin/', 'process\\.platform'].map((pattern) => ({
        pattern,
        file: '.hidden/run.js',
        line: 2,
        snippet,
      })),
    );
    assert.deepEqual([rows[99].file, findings], ['-many.txt', []]);
  });

  it('takes no match for a clean run', async () => {
    const { probes } = await new Repo({ 'a.txt': 'nothing' }).gather({ only: ['ripgrep_curated'] });
    assert.deepEqual(
      [probes.ripgrep_curated.slice, probes.ripgrep_curated.confidence],
      [{ outcome: { kind: 'ran', findings: [] }, files_scanned: 1, findings_detail: [] }, 'high'],
    );
  });
});

describe('ast_grep', () => {
  const gather = (repo) => repo.gather({ only: ['ast_grep'] });

  it('marks the exact range after CJK text, emoji and CRLF, in any file name', async () => {
    const source = '// 日本語\r\nconst a = "語😀"; eval(\r\n  "😀" + input);\r\n';
    const { findings, slice } = await gather(new Repo({ 'a b/APP.JS': source }, 'my shop'));
    assert.deepEqual(
      [findings[0].path, findings[0].range],
      ['a b/APP.JS', { start: { line: 2, column: 18 }, end: { line: 3, column: 16 } }],
    );
    assert.equal(markedText(source, findings[0]), 'eval(\n  "😀" + input)');
    assert.deepEqual(
      slice('ast_grep').findings_detail.map(({ rule_id, file, line }) => [rule_id, file, line]),
      [['js-eval', 'a b/APP.JS', 2]],
    );
  });

  it('ranks code by where it is, and honours suppressions', async () => {
    const { findings } = await gather(
      new Repo({
        'src/a.py': 'eval(query)',
        'src/ping.py': 'url = "https://127.0.0.1"\nrequests.get(url, verify=False)',
        'scripts/a.py': 'eval(x)',
        'tests/a.py': 'eval(x)',
        'src/reviewed.py': 'eval(x)  # nosec',
        'src/b.ts': '// ast-grep-ignore: js-eval\neval(x)\n// ast-grep-ignore: not-here\nrun()',
        'src/bundle.js': `eval(x);${'a();'.repeat(1000)}`,
      }),
    );
    assert.deepEqual(
      findings.map(({ path, severity }) => [path, severity]),
      [
        ['src/a.py', 'high'],
        ['src/ping.py', 'medium'],
        ['scripts/a.py', 'low'],
        ['src/reviewed.py', 'info'],
        ['tests/a.py', 'info'],
      ],
    );
  });

  it("adds the repository's and the user's rules, and takes nothing else from sgconfig.yml", async () => {
    const repo = new Repo({
      'sgconfig.yml':
        'ruleDirs: [lint/rules]\nutilDirs: [lint/utils]\ncustomLanguages:\n  mine: { libraryPath: mine.so, extensions: [js] }\n',
      'lint/rules/alert.yml': rule('alert', '{ matches: alerts }', 'url: javascript:alert(1)\n'),
      'lint/rules/rust.yml': rule('unwrap', '{ pattern: $A.unwrap() }').replace('javascript', 'Rust'),
      'lint/utils/alerts.yml': 'id: alerts\nlanguage: javascript\nrule: { pattern: alert($A) }\n',
      'test/a.js': 'alert(1); debugger;',
      'main.rs': 'fn main() { a.unwrap(); }',
    }).writeHome({ 'rules/ast-grep/mine.yml': rule('debugger', '{ kind: debugger_statement }') });
    const { findings, probes } = await gather(repo);
    assert.deepEqual(
      findings.map(({ rule, severity, help_url }) => [rule, severity, help_url]),
      ['unwrap', 'alert', 'debugger'].map((id) => [id, 'medium', null]),
    );
    assert.deepEqual(probes.ast_grep.warnings, []);
  });

  it('names each broken rule file, and runs the others', async () => {
    const repo = new Repo({
      'sgconfig.yml': 'ruleDirs: [rules, ../outside]\n',
      'rules/a-good.yml': rule('alert', '{ pattern: alert($A) }'),
      'rules/b-kind.yml': rule('kind', '{ kind: no_such_kind }'),
      'rules/c-twin.yml': rule('js-eval', '{ pattern: other() }'),
      'rules/d-yaml.yml': 'id: [',
      'a.js': 'alert(1); eval(x);',
    });
    const { findings, probes } = await gather(repo);
    assert.deepEqual([findings.map(({ rule }) => rule), probes.ast_grep.confidence], [['js-eval', 'alert'], 'medium']);
    assert.deepEqual(
      probes.ast_grep.warnings.map((warning) => warning.split(':')[0]),
      ['rules/d-yaml.yml', '../outside', 'rules/b-kind.yml', 'rules/c-twin.yml'],
    );
    assert.match(probes.ast_grep.warnings[2], /Kind `no_such_kind` is invalid/);
    assert.deepEqual((await repo.gather({ only: ['ast_grep'], cache: 'only' })).probes.ast_grep, probes.ast_grep);
  });

  it('says which files were too large to scan', async () => {
    const { probes } = await gather(
      new Repo({
        'huge.js': '// padding\n'.repeat(500_000),
        'long.js': '// some eval padding\n'.repeat(210_000),
        'a.js': '',
      }),
    );
    assert.deepEqual(probes.ast_grep.warnings, [
      'huge.js: not scanned, larger than the limit of 5 MB',
      "long.js: not scanned, longer than ast-grep's limit of 200000 lines",
    ]);
    assert.deepEqual([probes.ast_grep.confidence, probes.ast_grep.slice.files_scanned], ['medium', 1]);
  });
});
