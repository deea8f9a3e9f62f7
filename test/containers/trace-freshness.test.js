import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { busyboxRepo, trace } from '../support/traced-service.js';

const binary = (last) => Buffer.from([0, 0, 1, last]);

describe('a stored trace', () => {
  let repo, traced;
  before(async () => {
    const lines = ['COPY app /app', 'COPY dist/*.jar /app/', 'CMD ["/bin/sh", "-c", "true"]'];
    const files = {
      'app/main.js': 'one\n',
      'app/logo.bin': binary(1),
      'app/debug.log': 'one\n',
      'dist/app.jar': binary(1),
      'dist/report.html': 'one\n',
      'README.md': 'one\n',
      'tools/Dockerfile': 'FROM scratch\n',
      '.gitignore': 'dist/\n',
      '.dockerignore': '**/*.log\n',
    };
    repo = busyboxRepo(lines, { files }).commit();
    const gathered = await trace(repo);
    ({ traced } = gathered);
    assert.match(gathered.entry.warnings.join(), /^Dockerfile was traced, not tools\/Dockerfile/);
  });

  /** The status while one file is different; null removes it. */
  async function statusWith(name, content) {
    const original = existsSync(repo.path(name)) ? readFileSync(repo.path(name)) : null;
    const put = (bytes) => (bytes === null ? rmSync(repo.path(name)) : repo.write({ [name]: bytes }));
    put(content);
    try {
      return (await repo.status()).of('runtime_trace');
    } finally {
      put(original);
    }
  }

  const ENTERS = {
    'its Dockerfile': ['Dockerfile', 'FROM scratch\n'],
    'a copied source file': ['app/main.js', 'two\n'],
    'a binary file, at the same size': ['app/logo.bin', binary(2)],
    'a file that git ignores': ['dist/app.jar', binary(2)],
    'a new file that is copied': ['app/lib/new.js', ''],
    'the set of copied files': ['app/main.js', null],
    'its ignore file': ['.dockerignore', ''],
    'an ignore file of its own': ['Dockerfile.dockerignore', ''],
    'its scenarios': ['.codegenie/scenarios.yaml', 'port: 80\n'],
  };
  for (const [what, [name, content]] of Object.entries(ENTERS)) {
    it(`goes stale on a change to ${what}`, async () => {
      const { state, freshness, detail, remedy } = await statusWith(name, content);
      assert.deepEqual([state, freshness.reason.kind], ['stale', 'digest_mismatch']);
      assert.match(remedy, /--runtime/);
      if (name === 'Dockerfile') assert.match(detail, /since the trace: Dockerfile$/);
    });
  }

  it('is fresh once those are undone, and stays so when what changes never enters the build, or only its time does', async () => {
    for (const name of ['README.md', 'tools/Dockerfile', 'app/debug.log', 'dist/report.html', 'new.js'])
      assert.equal((await statusWith(name, 'two\n')).state, 'fresh', name);
    utimesSync(repo.path('dist/app.jar'), 1, 1);
    assert.equal((await repo.status()).of('runtime_trace').state, 'fresh');
  });

  it('is kept by an ordinary gather, which marks it stale', async () => {
    assert.equal((await repo.gather()).slice('index_health').indices.runtime_trace.kind, 'fresh');
    const { slice } = await repo.write({ 'dist/app.jar': binary(3) }).gather();
    assert.deepEqual([slice('runtime_trace'), slice('index_health').indices.runtime_trace.kind], [traced, 'stale']);
    assert.match(repo.context()['CONTEXT_REPORT.md'], /\*\*runtime_trace\*\* \(stale\): .* since the trace/);
    assert.ok('raw/runtime_trace-raw.json' in repo.context());
  });
});
