import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { withEarlierImages } from '../../src/extension/worker/interim';
import { Session } from '../../src/extension/worker/session';
import { Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

const GATHER = { store: 'if-present', runtime: false, mayReuse: true, asOf: 1 };

function sessionOn(repo) {
  Object.assign(process.env, repo.env);
  repo.writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
  const told = [];
  const session = new Session(({ byPath, snapshot }) =>
    told.push(
      byPath?.map(([path, findings]) => `${path} ${findings.map(({ rule }) => rule)}`.trim()).join('; ') ??
        snapshot.statuses.find(({ name }) => name === 'ast_grep')?.state ??
        'unchecked',
    ),
  );
  const call = {
    target: { directory: repo.root, isTrusted: true, toolPaths: {} },
    signal: new AbortController().signal,
    onProgress() {},
  };
  return { session, call, told };
}

describe("the editor's engine", () => {
  it('tells of the stored context at once, then that it is stale, then only of what changed', async () => {
    const repo = new Repo({ 'a.py': 'eval(query)', 'b.py': 'eval(query)' });
    await repo.gather();
    repo.write({ 'a.py': 'int(query)', 'c.py': 'eval(query)' });
    const { session, call, told } = sessionOn(repo);
    await Promise.all([session.restore(call), session.gather(GATHER, call)]);
    assert.deepEqual(told, ['a.py py-eval; b.py py-eval', 'unchecked', 'stale', 'c.py py-eval; a.py', 'fresh']);
  });

  it('keeps the earlier images and their findings while a gather has yet to judge them', () => {
    const finding = (rule) => ({ probe: 'dockerfile', rule });
    const earlier = { probes: { images: 'earlier' }, findings: [finding('root-user'), finding('unpinned-base')] };
    const envelope = { probes: { dockerfile: 'new' }, findings: [finding('unknown-stage')] };
    assert.deepEqual(withEarlierImages({ envelope, pending: ['images'] }, earlier).envelope, {
      probes: { dockerfile: 'new', images: 'earlier' },
      findings: [finding('root-user'), finding('unknown-stage')],
    });
    assert.equal(withEarlierImages({ envelope, pending: ['semgrep'] }, earlier).envelope, envelope);
  });

  it('says nothing when nothing changed', async () => {
    const repo = new Repo({ 'a.py': 'eval(query)' }).commit();
    const { session, call, told } = sessionOn(repo);
    // Fresh files are not trusted to stay as they are, so the first gathers may all be real.
    while ((await session.gather(GATHER, call)) !== null) await setTimeout(50);
    told.length = 0;
    assert.deepEqual([await session.gather(GATHER, call), told], [null, []]);
  });

  it("checks one file with the gather's local rules, owners and exceptions, and hides its secrets", async () => {
    const repo = new Repo({
      'a.js': '',
      '.gitignore': 'ignored.js',
      'ignored.js': 'eval(query)',
      CODEOWNERS: '*.js @shop/web',
      'sgconfig.yml': 'ruleDirs: [rules]',
      'rules/a.yml': 'id: no-alert\nlanguage: js\nmessage: Do not show $A\nrule: { pattern: alert($A) }',
      '.codegenie/exceptions.yaml': 'exceptions: [{ rule: js-eval, reason: Known, expires: 2999-01-01 }]',
    });
    const { session, call } = sessionOn(repo);
    await session.gather(GATHER, call);
    repo.write({ 'a.js': `eval(query);\nalert('${githubToken()}');` });
    const saved = await session.spotCheck({ path: 'a.js' }, call);
    assert.deepEqual(
      saved.findings.map(({ rule, owners, exception }) => [rule, owners.join(), exception?.reason]),
      [
        ['js-eval', '@shop/web', 'Known'],
        ['github-token', '@shop/web', undefined],
        ['no-alert', '@shop/web', undefined],
      ],
    );
    assert.ok(!JSON.stringify(saved).includes(githubToken()));
    assert.deepEqual(JSON.parse(JSON.stringify(saved.findings)), (await repo.gather()).findings);
    assert.deepEqual((await session.spotCheck({ path: 'a.js', text: '' }, call)).probes, ['dockerfile', 'secrets']);
    assert.equal(await session.spotCheck({ path: 'ignored.js' }, call), null);
  });
});
