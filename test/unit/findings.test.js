import assert from 'node:assert/strict';
import { sightingsOf } from '../../src/contract/finding';
import { mergeSightings } from '../../src/engine/findings/merge';
import { Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

const sighting = (probe, rule, from, to, fields) => ({
  id: probe.padEnd(16, '0'),
  probe,
  rule,
  severity: 'medium',
  message: rule,
  path: 'a.js',
  topic: 'eval',
  help_url: null,
  range: { start: { line: 1, column: from }, end: { line: 1, column: to } },
  ...fields,
});

describe('findings', () => {
  it('keep their ids when lines move above them, and twins have their own', async () => {
    const repo = new Repo({ 'a.js': 'eval(a);\neval(a);\n', Dockerfile: 'FROM node\n' });
    const ids = async () => (await repo.gather()).findings.map(({ id }) => id);
    const before = await ids();
    repo.write({ 'a.js': '// new\nrun();\n  eval(a);\neval(a);\n', Dockerfile: '# new\nFROM node\n' });
    assert.deepEqual([await ids(), new Set(before).size], [before, 4]);
  });

  it("merge by topic and place, under the first probe's rule and the gravest message, and can be taken apart again", () => {
    const reports = [sighting('a', 'shape', 1, 20), sighting('b', 'flow', 6, 19, { severity: 'critical' })];
    const [merged, ...others] = mergeSightings(reports);
    assert.deepEqual(
      [merged.rule, merged.severity, merged.message, merged.seen_by, others],
      ['shape', 'critical', 'flow', ['a', 'b'], []],
    );
    assert.deepEqual(sightingsOf(merged), reports);
  });

  it("merge rules without a topic only on the very same range, and one probe's rules under the gravest", () => {
    const count = (fields, from) =>
      mergeSightings([sighting('a', 'x', 1, 20), sighting('b', 'y', from, 20, fields)]).length;
    assert.deepEqual(
      [count({ topic: null }, 1), count({ topic: null }, 2), count({ topic: 'secret' }, 1), count({ path: 'b.js' }, 1)],
      [1, 2, 2, 2],
    );
    assert.equal(
      mergeSightings([sighting('a', 'mild', 1, 9, { severity: 'info' }), sighting('a', 'grave', 1, 9)])[0].rule,
      'grave',
    );
  });

  it('are capped per file, gravest first, with a warning', async () => {
    const { findings, probes } = await new Repo({
      'a.js': `${"crypto.createHash('md5');\n".repeat(500)}eval(x);`,
    }).gather();
    assert.deepEqual(
      [findings.length, findings[0].rule, probes.ast_grep.warnings],
      [500, 'js-eval', ['a.js: only 500 of its 501 findings are listed']],
    );
  });

  it('show a token in ENV once, seen by two probes', async () => {
    const { findings } = await new Repo({
      Dockerfile: `FROM a:1\nUSER app\nENV GITHUB_TOKEN=${githubToken()}\n`,
    }).gather();
    assert.deepEqual(
      findings.map(({ severity, seen_by }) => [severity, seen_by]),
      [['high', ['dockerfile', 'secrets']]],
    );
  });

  it("follow the config's severities, the repository's over the user's", async () => {
    const repo = new Repo({
      Dockerfile: 'FROM node\nMAINTAINER ops\n',
      '.codegenie/config.yaml': 'rules:\n  root-user: off\n  unpinned-base: critical\n',
    });
    const { findings } = await repo
      .writeHome({ 'config.yaml': 'rules: { unpinned-base: info, MaintainerDeprecated: low }' })
      .gather();
    assert.deepEqual(
      findings.map(({ rule, severity }) => [rule, severity]),
      [
        ['unpinned-base', 'critical'],
        ['MaintainerDeprecated', 'low'],
      ],
    );
  });
});

describe('a convention and a Dockerfile check on one FROM line', () => {
  it('stay two findings', async () => {
    const { findings } = await new Repo({
      Dockerfile: 'FROM node:22\n',
      '.codegenie/conventions/a.yaml':
        'rules: [{ id: has-label, kind: dockerfile_pattern, pattern: ^LABEL, description: Label it. }]',
    }).gather();
    assert.deepEqual(
      findings.map(({ rule }) => rule),
      ['has-label', 'root-user'],
    );
    assert.deepEqual(findings[0].range, findings[1].range);
  });
});
