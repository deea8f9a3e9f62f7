import assert from 'node:assert/strict';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { NotRun } from '../../src/contract/errors';
import { scannerOutcome } from '../../src/contract/outcome';
import { runTool } from '../../src/engine/tools/runner';
import { classifyAstGrep } from '../../src/probes/scanners/ast-grep/report';
import { classifyGitleaks } from '../../src/probes/scanners/gitleaks/report';
import { classifyRipgrep } from '../../src/probes/scanners/ripgrep-curated';
import { classifySemgrep } from '../../src/probes/scanners/semgrep/report';
import { CLEAN_REPORT, fakeTool, HANG } from '../support/fake-tool.js';
import { holds, textFrom } from '../support/property.js';
import { OPTIONAL_SCANNERS, Repo, scratchFolder } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { hasEnded, until } from '../support/wait.cjs';

for (const name of OPTIONAL_SCANNERS) {
  describe(`a faulty ${name}`, () => {
    /** Whatever the fault, it has a cause and a remedy, never reads as clean, and costs only this scanner. */
    async function outcomeWith(file, config = '') {
      const repo = new Repo({ 'a.js': 'eval(x)', '.codegenie/config.yaml': config });
      const { probes, findings, slice } = await repo.gather({ only: [name, 'ast_grep'], toolPaths: { [name]: file } });
      const entry = probes[name];
      assert.ok(entry.remedy.length > 20);
      assert.deepEqual(
        [entry.confidence, findings.length, `raw/${name}-raw.json` in repo.context()],
        ['low', 1, false],
      );
      assert.notEqual(slice('index_health').indices[name]?.kind, 'fresh');
      assert.match(repo.context()['CONTEXT_REPORT.md'], new RegExp(`\\*\\*${name}\\*\\* \\(${entry.state}\\)`));
      return { ...entry.slice.outcome, cause: entry.cause };
    }

    it('is skipped when missing', async () => {
      const { kind, reason, cause } = await outcomeWith('/nowhere/tool');
      assert.deepEqual([kind, reason], ['skipped', 'tool_missing']);
      assert.match(cause, /\/nowhere\/tool/);
    });

    it('is unhealthy when too old', async () => {
      const { kind, reason, cause } = await outcomeWith(fakeTool(name, '', { version: '1.9.0' }).file);
      assert.deepEqual([kind, reason], ['skipped', 'tool_unhealthy']);
      assert.match(cause, /1\.9\.0 is too old: [\d.]+ or later/);
    });

    it('is unhealthy when it cannot even tell its version', async () => {
      const { reason, cause } = await outcomeWith(
        fakeTool(name, '', { version: "'; echo 'No module named cli' >&2; exit 1; '" }).file,
      );
      assert.deepEqual([reason, cause], ['tool_unhealthy', `${name} does not work: No module named cli`]);
    });

    it('times out, and leaves no process behind', async () => {
      const tool = fakeTool(name, HANG);
      const outcome = await outcomeWith(tool.file, `timeouts: { ${name}: 2 }`);
      assert.deepEqual(outcome, {
        kind: 'failed',
        exit_code: 124,
        stderr_tail: `${name}.timeout`,
        reason: null,
        cause: `${name} timed out after 2 s`,
      });
      assert.equal(tool.pids().length, 2);
      await until(() => tool.pids().every(hasEnded));
    });

    it('crashes, with a bounded and redacted tail that holds no local path', async () => {
      const tool = fakeTool(
        name,
        `sleep 300 &\necho $! > "$HERE/pids"\nyes 語語語 | head -n 3000 >&2\necho "bad $PWD/a.js ${githubToken()}" >&2\nkill -SEGV $$`,
      );
      const { kind, exit_code, stderr_tail, reason } = await outcomeWith(tool.file);
      assert.deepEqual([kind, exit_code, reason], ['failed', 139, null]);
      assert.match(stderr_tail, /^語語語\n[^]*bad a\.js <REDACTED:fingerprint=\w{8}>$/);
      assert.ok(Buffer.byteLength(stderr_tail) <= 4096);
      await until(() => tool.pids().every(hasEnded));
    });

    for (const [what, output] of Object.entries({
      'broken JSON': '{"results": [',
      'JSON of another shape': '{"ok": true}',
      nothing: '',
    })) {
      it(`prints ${what}`, async () => {
        const { kind, exit_code, reason } = await outcomeWith(fakeTool(name, `printf '%s' '${output}'`).file);
        assert.deepEqual([kind, exit_code, reason], ['failed', 0, 'invalid_json']);
      });
    }

    it('prints without end', async () => {
      const tool = fakeTool(name, `echo $$ > "$HERE/pids"\nexec yes`);
      const { kind, cause } = await outcomeWith(tool.file);
      assert.deepEqual([kind, cause], ['failed', `${name} printed more than the limit of 64 MB`]);
      await until(() => tool.pids().every(hasEnded));
    });
  });
}

describe('finding and starting a scanner', () => {
  const marking = (folder) => fakeTool('gitleaks', `env > "$HERE/ran"\necho '${CLEAN_REPORT.gitleaks}'`, { folder });
  const gather = (repo, env) => repo.cli(['gather', '--only=gitleaks'], { env });

  it('looks in the usual install folders when PATH is short, and passes on no tokens', async () => {
    const home = scratchFolder();
    const tool = marking(path.join(home, '.local/bin'));
    await gather(new Repo({ 'a.js': '' }), {
      HOME: home,
      GOBIN: '',
      PATH: '/nowhere',
      GITHUB_TOKEN: 'x',
      GITLEAKS_CONFIG: 'x',
    });
    assert.match(tool.read('ran'), /^HOME=/m);
    assert.doesNotMatch(tool.read('ran'), /GITHUB_TOKEN|GITLEAKS_CONFIG/);
  });

  it('never picks one from inside the repository, directly or through a link', async () => {
    const repo = new Repo({ 'a.js': '' });
    const [inside, outside, links] = [marking(repo.path('bin')), marking(), scratchFolder()];
    symlinkSync(inside.file, path.join(links, 'gitleaks'));
    await gather(repo, { PATH: ['bin', inside.folder, links, outside.folder].join(path.delimiter) });
    assert.deepEqual([inside.read('ran') !== '', outside.read('ran') !== ''], [false, true]);
  });

  it("takes a path from the user's config, and refuses one from the repository's", async () => {
    const tool = marking();
    const config = `tools: { gitleaks: ${tool.file} }`;
    const { code, stderr } = await gather(new Repo({ '.codegenie/config.yaml': config }));
    assert.deepEqual([code, tool.read('ran')], [2, '']);
    assert.match(stderr, /read only from your own config/);
    await gather(new Repo({ 'a.js': '' }).writeHome({ 'config.yaml': config }));
    assert.notEqual(tool.read('ran'), '');
  });

  it('starts nothing without trust', async () => {
    const tool = marking();
    const { probes, findings } = await new Repo({ Dockerfile: 'FROM node' })
      .commit()
      .gather({ skip: [], isTrusted: false, toolPaths: { gitleaks: tool.file } });
    assert.deepEqual(
      Object.keys(probes).filter((name) => probes[name].cause?.startsWith('waits for trust')),
      ['ripgrep_curated', 'ast_grep', 'semgrep', 'gitleaks'],
    );
    assert.deepEqual([tool.read('ran'), findings.length], ['', 2]);
  });

  it('refuses a program that is not on the list', async () => {
    await assert.rejects(
      runTool({ name: 'sh', path: '/bin/sh', searchPath: [] }, [], { cwd: '.' }),
      /not an allowed tool/,
    );
  });

  it('ends the scanner, removes its copies and writes nothing on Ctrl-C', async () => {
    const [tool, temporary] = [fakeTool('gitleaks', HANG), scratchFolder()];
    const repo = new Repo({ 'a.js': '' }).writeHome({ 'config.yaml': `tools: { gitleaks: ${tool.file} }` });
    const { child, done } = repo.start(['gather', '--only=gitleaks'], { env: { TMPDIR: temporary } });
    await until(() => tool.pids().length === 2);
    assert.equal(readdirSync(temporary).length, 1);
    child.kill('SIGINT');
    assert.deepEqual(
      [(await done).code, readdirSync(temporary), existsSync(repo.path('.codegenie'))],
      [130, [], false],
    );
    await until(() => tool.pids().every(hasEnded));
  });
});

describe('the classifiers', () => {
  const stdout = fc.oneof(
    fc.json(),
    fc.constantFrom('', '[]', '{"type":"summary"}', CLEAN_REPORT.semgrep),
    textFrom(
      [
        '{',
        '}',
        '[',
        ']',
        ',',
        ':',
        '\n',
        'null',
        '"results"',
        '"errors"',
        '"type"',
        '"match"',
        '{"errors":[{"type":["x"]}]}',
        CLEAN_REPORT.semgrep,
      ],
      8,
    ),
  );
  const run = fc.record({
    ending: fc.oneof(
      { weight: 6, arbitrary: fc.constant('exited') },
      fc.constantFrom('not_started', 'timed_out', 'too_much_output'),
    ),
    exitCode: fc.oneof(fc.constantFrom(0, 1), fc.nat(255)),
    stdout,
    stderr: fc.tuple(fc.string({ unit: 'binary' }), fc.nat(900)).map(([text, times]) => text.repeat(times)),
  });

  for (const classify of [classifyRipgrep, classifyAstGrep, classifySemgrep, classifyGitleaks]) {
    it(`${classify.name} is total: a report, or a typed failure`, () => {
      const seen = new Set();
      holds(
        fc.property(run, (result) => {
          let failure;
          try {
            classify(result);
          } catch (error) {
            failure = error;
          }
          seen.add(failure ? 'failed' : 'ran');
          if (!failure) return assert.ok(result.ending === 'exited' && result.exitCode <= 1);
          assert.ok(failure instanceof NotRun, failure);
          assert.equal(scannerOutcome.parse(failure.outcome).kind, 'failed');
          assert.ok(Buffer.byteLength(failure.outcome.stderr_tail) <= 4096);
        }),
      );
      assert.equal(seen.size, 2);
    });
  }
});
