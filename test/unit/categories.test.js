import assert from 'node:assert/strict';
import { answerTool } from '../../src/app/agent-tools';
import { placeFindings } from '../../src/engine/findings/place';
import { SourceText } from '../../src/engine/running/file-scan';
import { toYaml } from '../../src/engine/store/serialise';
import { renderSarif } from '../../src/report/sarif';
import { gapsOf } from '../../src/report/tally';
import { Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

const ENVELOPE = '.codegenie/context/repo-context.yaml';

const FILES = {
  Dockerfile: `FROM a:latest\nCOPPY a b\nENV A b\nENV TOKEN=${githubToken()}\nUSER root\n`,
  'src/a.js': 'eval(input);\n',
  '.codegenie/conventions/team.yaml':
    'rules:\n  - { id: has-readme, kind: missing_file, file_glob: README.md, description: Add one. }\n  - { id: broken }\n',
  '.codegenie/exceptions.yaml': 'exceptions:\n  - { rule: js-eval, reason: Old., expires: 2001-01-01 }\n',
};

const categoriesOf = (findings) => Object.fromEntries(findings.map(({ rule, category }) => [rule, category]));

/** As version 0.2 would have stored it. */
function storeAsReleased(repo, envelope) {
  const withoutNewFields = (key, value) => (key === 'category' || key === 'cause_kind' ? undefined : value);
  repo.write({ [ENVELOPE]: toYaml(JSON.parse(JSON.stringify(envelope, withoutNewFields))) });
}

describe("a finding's category", () => {
  let repo, gathered;
  before(async () => {
    repo = new Repo(FILES).writeHome({ 'config.yaml': 'skip: [semgrep, gitleaks, sbom]' });
    gathered = await repo.gather();
  });

  it('follows its rule, its topic or its probe', () => {
    const found = categoriesOf(gathered.findings);
    const expected = {
      'dockerfile-syntax': 'breaks',
      SecretsUsedInArgOrEnv: 'secret',
      'js-eval': 'code',
      'root-user': 'hardening',
      'unpinned-base': 'hardening',
      LegacyKeyValueFormat: 'convention',
      'has-readme': 'convention',
    };
    for (const [rule, category] of Object.entries(expected)) assert.equal(found[rule], category, rule);
    const aboutOwnFiles = gathered.findings.filter(
      ({ path, rule }) => path.startsWith('.codegenie/') && rule !== 'has-readme',
    );
    assert.deepEqual(aboutOwnFiles.map(({ probe, category }) => `${probe} ${category}`).sort(), [
      'conventions housekeeping',
      'exceptions housekeeping',
    ]);
  });

  it('is given to findings that are carried over from a context without one', async () => {
    storeAsReleased(repo, gathered.envelope);
    assert.deepEqual((await repo.gather({ only: ['index_health'] })).findings, gathered.findings);
  });

  it('is a tag in SARIF', () => {
    const { rules } = renderSarif(gathered.envelope, gathered.statuses, { version: '1' }).runs[0].tool.driver;
    const tagsOf = (rule) => rules.find(({ id }) => id === rule).properties.tags;
    assert.deepEqual(tagsOf('root-user'), ['security', 'dockerfile', 'hardening']);
    assert.deepEqual(tagsOf('has-readme'), ['conventions', 'convention']);
  });

  it("is shown in, and narrows, an agent's list", async () => {
    Object.assign(process.env, repo.env);
    const answer = JSON.parse(await answerTool('list_findings', { category: 'code' }, { directory: repo.root }));
    assert.deepEqual(categoriesOf(answer.findings), { 'js-eval': 'code' });
  });
});

describe('a tool that is not installed', () => {
  it('is told from one that is set wrongly, in a context from before causes had codes too', async () => {
    const repo = new Repo({ 'a.js': 'a();\n' });
    const toolPaths = { semgrep: '/nowhere/semgrep', gitleaks: '/nowhere/gitleaks' };
    const { envelope } = await repo.gather({ only: ['semgrep', 'gitleaks'], toolPaths });
    const gitleaks = { ...envelope.probes.gitleaks, cause: 'gitleaks is not installed' };
    storeAsReleased(repo, { ...envelope, probes: { ...envelope.probes, gitleaks } });
    const { probes: statuses } = await repo.status({ toolPaths });
    const { uninstalled, troubled } = gapsOf(envelope, statuses);
    const names = (listed) => listed.map(({ name }) => name);
    assert.deepEqual([names(uninstalled), names(troubled)], [['gitleaks'], ['semgrep']]);
  });
});

describe('a fix that converts line ends', () => {
  it('is kept although it replaces no text', () => {
    const span = { start: 0, end: 0 };
    const fixOf = (more) => {
      const draft = { rule: 'r', severity: 'low', message: 'm', span, fix: { title: 't', span, text: '', ...more } };
      return placeFindings('p', new SourceText('run.sh', '#!/bin/sh\n'), [draft])[0].fix;
    };
    assert.equal(fixOf({ line_ends: 'lf' }).line_ends, 'lf');
    assert.equal(fixOf({}), undefined);
  });
});
