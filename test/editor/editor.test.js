// Starts a real VS Code and runs test/editor/inside/ in its extension host.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { runTests } from '@vscode/test-electron';
import Mocha from 'mocha';
import { CLEAN_REPORT, fakeTool, HANG } from '../support/fake-tool.js';
import { projectRoot, Repo, writeFiles } from '../support/repo.js';
import { shopFiles, teamFiles, workingImageFiles } from '../support/shop.js';
import { until } from '../support/wait.cjs';
import { QUIET_SETTINGS, WebEditor } from '../support/web-editor.js';

const SUITE = path.join(import.meta.dirname, 'inside', 'index.cjs');

function prepareWorkspace() {
  const shop = new Repo(shopFiles()).commit();
  // A scanner that hangs for as long as a file beside it says so.
  const scanner = fakeTool('gitleaks', `if [ -e "$HERE/hang" ]; then\n${HANG}\nfi\necho '${CLEAN_REPORT.gitleaks}'`);
  const folders = [{ path: 'shop' }, { path: 'billing' }];
  writeFiles(shop.base, {
    'billing/app.py': 'eval(query)\n',
    'billing/legacy/old.py': 'eval(query)\n',
    'billing/.codegenie/config.yaml': 'exclude: [legacy/]\nrules: { py-eval: medium }\n',
    'later/Dockerfile': 'FROM node\nUSER node\n',
    // A workspace must not be able to choose a program.
    'both.code-workspace': JSON.stringify({
      folders,
      settings: { 'codegenie.semgrepPath': fakeTool('semgrep', 'exit 1').file },
    }),
  });
  const tools = `tools: { gitleaks: ${scanner.file}, semgrep: /nowhere/semgrep, syft: /nowhere/syft }`;
  shop.writeHome({
    'config.yaml': tools,
    'skills/review/SKILL.md': '---\nname: review\ndescription: How we review.\n---\n',
  });
  writeFiles(path.join(shop.base, 'team'), teamFiles());
  writeFiles(path.join(shop.base, 'image'), workingImageFiles());
  const results = path.join(shop.base, 'results.json');
  const env = { ...shop.env, CODEGENIE_TEST_RESULTS: results, CODEGENIE_TEST_SCANNER: scanner.folder };
  return { base: shop.base, workspace: path.join(shop.base, 'both.code-workspace'), env, results };
}

async function runOnDesktop({ base, workspace, env, results }) {
  writeFiles(base, { 'data/User/settings.json': JSON.stringify(QUIET_SETTINGS) });
  const editor = process.env.CODEGENIE_TEST_VSCODE;
  await runTests({
    ...(existsSync(editor) ? { vscodeExecutablePath: editor } : { version: editor }),
    extensionDevelopmentPath: projectRoot,
    extensionTestsPath: SUITE,
    extensionTestsEnv: env,
    launchArgs: [workspace, '--disable-extensions', `--user-data-dir=${path.join(base, 'data')}`],
  });
  assert.ok(existsSync(results));
}

describe('inside VS Code', () => {
  let editor;
  after(() => editor?.stop());

  // The results become this suite's own tests, so that each is counted and reported by name.
  before(async function () {
    this.timeout(600_000);
    const setup = prepareWorkspace();
    if (process.env.CODEGENIE_TEST_VSCODE) {
      await runOnDesktop(setup);
    } else {
      editor = new WebEditor({ env: setup.env });
      await editor.start();
      await editor.open({ workspace: setup.workspace }, { extension: projectRoot, tests: SUITE });
      await until(() => existsSync(setup.results));
    }
    this.outcomes = JSON.parse(readFileSync(setup.results, 'utf8'));
    const suite = Mocha.Suite.create(this.test.parent, 'the extension');
    for (const { title, error, isSkipped } of this.outcomes)
      suite.addTest(new Mocha.Test(title, isSkipped ? undefined : () => assert.ok(error === null, error)));
  });

  it('runs the suite', function () {
    assert.ok(this.outcomes.length > 0);
  });
});
