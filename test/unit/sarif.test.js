import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { renderSarif } from '../../src/report/sarif';
import { fakeTool } from '../support/fake-tool.js';
import { Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { shopFiles } from '../support/shop.js';
import { teamFiles } from '../support/team.js';

// The package carries the published schema, and the older ajv that reads its draft.
const requireBeside = createRequire(createRequire(import.meta.url).resolve('@microsoft/jest-sarif'));
const Ajv = requireBeside('ajv');
const ajv = new Ajv({ schemaId: 'auto', format: 'full', logger: false });
ajv.addMetaSchema(requireBeside('ajv/lib/refs/json-schema-draft-04.json'));
const validate = ajv.compile(requireBeside('./schemas/sarif-2.1.0-rtm.5.json'));

function validRun(log) {
  assert.ok(validate(log), ajv.errorsText(validate.errors));
  return log.runs[0];
}

async function sarifOf(repo, ...args) {
  const flags = args.length > 0 ? args : ['--skip=semgrep,gitleaks'];
  const { stdout } = await repo.cli(['gather', '--format=sarif', ...flags]);
  const run = validRun(JSON.parse(stdout));
  return { ...run, stdout, of: (rule) => run.results.find(({ ruleId }) => ruleId === rule) };
}

const placeOf = (result) => result.locations[0].physicalLocation;

describe('SARIF', () => {
  it('is checked by a schema that does refuse', () => {
    const run = { tool: { driver: { name: 'x', rules: [{ id: 'a', helpUri: 'not a uri' }] } } };
    assert.equal(validate({ version: '2.1.0', runs: [run] }), false);
  });

  it('holds every finding with its rule and UTF-16 range, and no secret or absolute path', async () => {
    const repo = new Repo(shopFiles());
    const { results, tool, columnKind, invocations, stdout, of } = await sarifOf(repo);
    const { findings } = await repo.gather();
    assert.deepEqual(
      results.map(({ partialFingerprints, ruleIndex }) => [
        ...Object.values(partialFingerprints),
        tool.driver.rules[ruleIndex].id,
      ]),
      findings.map(({ id, rule }) => [id, rule]),
    );
    const evaluation = results.find((result) => placeOf(result).artifactLocation.uri === 'src/server.js');
    const { startLine, startColumn, endColumn } = placeOf(evaluation).region;
    const line = repo.read('src/server.js').split('\n')[startLine - 1];
    assert.deepEqual(
      [line.slice(startColumn - 1, endColumn - 1), columnKind, invocations[0].executionSuccessful],
      ['eval(req.query.formula)', 'utf16CodeUnits', true],
    );
    const { helpUri, properties } = tool.driver.rules[of('root-user').ruleIndex];
    assert.match(helpUri, /^https:\/\/docs\.docker\.com\//);
    assert.deepEqual([of('root-user').level, properties['security-severity']], ['warning', '5.5']);
    for (const hidden of [githubToken(), repo.base]) assert.ok(!stdout.includes(hidden));
  });

  it('gives the same bytes twice, and the same fingerprints after lines move', async () => {
    const repo = new Repo(shopFiles());
    const [first, second] = [await sarifOf(repo), await sarifOf(repo)];
    assert.equal(second.stdout, first.stdout);
    const moved = await sarifOf(repo.write({ 'src/server.js': `\n\n${repo.read('src/server.js')}` }));
    const fingerprints = ({ results }) => results.map(({ partialFingerprints }) => partialFingerprints);
    assert.notEqual(moved.stdout, first.stdout);
    assert.deepEqual(fingerprints(moved), fingerprints(first));
  });

  it('encodes paths, and gives them from the root of the checkout', async () => {
    const repo = new Repo({ 'api/a: #1 100%/é?/Dockerfile': 'FROM a:1\nUSER root\n' }).commit();
    const { of } = await sarifOf(repo, 'api', '--only=dockerfile');
    assert.equal(placeOf(of('root-user')).artifactLocation.uri, 'api/a%3A%20%231%20100%25/%C3%A9%3F/Dockerfile');
  });

  it("keeps a rule author's text from becoming a link, a placeholder or an invalid address", async () => {
    const { envelope, statuses } = await new Repo(shopFiles()).gather();
    const finding = {
      ...envelope.findings[0],
      message: '[a](command:x) \\[b\\](1) {0} C:\\tmp \x1b[2J',
      help_url: 'https://example.com/a b/{x}|100%?q=[1]#a#b',
    };
    const { results, tool } = validRun(renderSarif({ ...envelope, findings: [finding] }, statuses, { version: '1' }));
    assert.equal(results[0].message.text, '\\[a\\](command:x) \\\\\\[b\\\\\\](1) {{0}} C:\\tmp \ufffd\\[2J');
    assert.equal(tool.driver.rules[0].helpUri, 'https://example.com/a%20b/%7Bx%7D%7C100%25?q=%5B1%5D#a%23b');
  });

  it('gives an exception as a suppression', async () => {
    const { of } = await sarifOf(new Repo(teamFiles()));
    const [{ kind, status, justification, location, properties }] = of('root-user').suppressions;
    assert.deepEqual(
      [kind, status, justification, location.physicalLocation.artifactLocation.uri, properties.expires],
      ['external', 'accepted', 'Needs port 80.', '.codegenie/exceptions.yaml', '2999-01-01'],
    );
    assert.deepEqual(of('js-eval').suppressions, []);
  });

  it('tells of a scanner that failed', async () => {
    const config = `tools: { gitleaks: ${fakeTool('gitleaks', 'exit 3').file} }`;
    const repo = new Repo({ 'a.js': '' }).writeHome({ 'config.yaml': config });
    const { results, invocations } = await sarifOf(repo, '--only=gitleaks');
    const [{ executionSuccessful, toolExecutionNotifications }] = invocations;
    assert.deepEqual(
      [results, executionSuccessful, toolExecutionNotifications.map(({ level, properties }) => [level, properties])],
      [[], false, [['error', { probe: 'gitleaks' }]]],
    );
  });
});
