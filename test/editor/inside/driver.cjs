// The editor's API in a user's words.
const assert = require('node:assert/strict');
const { existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const vscode = require('vscode');
const { until } = require('../../support/wait.cjs');

const extension = vscode.extensions.getExtension('codegenie.codegenie');
const base = path.dirname(vscode.workspace.workspaceFile.fsPath);
const at = (name) => path.join(base, name);
const scannerFile = (name) => path.join(process.env.CODEGENIE_TEST_SCANNER, name);

const internals = () => extension.exports.internals;
const isIdle = () => internals().folders.all.every(({ isBusy }) => !isBusy);
const run = (command, ...args) => vscode.commands.executeCommand(`codegenie.${command}`, ...args);
const gather = () => run('gather');
const problems = (name) =>
  vscode.languages.getDiagnostics(vscode.Uri.file(at(name))).filter(({ source }) => source?.startsWith('Codegenie'));
const rulesIn = (name) =>
  problems(name)
    .map(({ code }) => code.value ?? code)
    .sort();

/** The item at a path of labels in a view, with its children as "label description". */
function row(view, ...labels) {
  const tree = internals().views[view];
  let found;
  for (const label of labels) {
    found = tree.getChildren(found).find((child) => tree.getTreeItem(child).label === label);
    if (!found) return undefined;
  }
  const children = tree.getChildren(found).map((child) => tree.getTreeItem(child));
  return {
    ...(found && tree.getTreeItem(found)),
    children: children.map(({ label, description }) => [label, description].filter(Boolean).join(' ')),
  };
}

async function click({ command }) {
  await vscode.commands.executeCommand(command.command, ...command.arguments);
  const { document, selection } = vscode.window.activeTextEditor;
  return [path.relative(base, document.uri.fsPath), selection.start.line + 1, document.getText(selection)];
}

const open = async (name) => (await vscode.window.showTextDocument(vscode.Uri.file(at(name)))).document;

/** Replaces the first `text` in a file's buffer, and does not save. */
async function type(name, text, replacement) {
  const document = await open(name);
  const start = document.getText().indexOf(text);
  assert.notEqual(start, -1, `${name} holds no ${text}`);
  const edit = new vscode.WorkspaceEdit();
  edit.replace(
    document.uri,
    new vscode.Range(document.positionAt(start), document.positionAt(start + text.length)),
    replacement,
  );
  await vscode.workspace.applyEdit(edit);
  return document;
}

async function actionsOn(document, line) {
  const actions = await vscode.commands.executeCommand(
    'vscode.executeCodeActionProvider',
    document.uri,
    document.lineAt(line).range,
    'quickfix',
  );
  return actions.filter(({ title }) => /^(Change|Write|Apply the fix|Accept|Remove ")/.test(title));
}

async function applyFix(document, line, title) {
  const find = async () => (await actionsOn(document, line)).find((action) => action.title === title);
  await until(find);
  await vscode.workspace.applyEdit((await find()).edit);
}

const revert = () => vscode.commands.executeCommand('workbench.action.files.revert');

const setting = (name, value) =>
  vscode.workspace.getConfiguration('codegenie').update(name, value, vscode.ConfigurationTarget.Workspace);

/** Starts a gather whose gitleaks hangs on one edited file, and waits for the quick results. */
async function gatherWithHangingScanner(code) {
  await until(isIdle);
  rmSync(scannerFile('pids'), { force: true });
  writeFileSync(scannerFile('hang'), '');
  writeFileSync(at('shop/src/new.js'), code);
  const finished = gather();
  const pids = () =>
    existsSync(scannerFile('pids')) ? readFileSync(scannerFile('pids'), 'utf8').trim().split(' ').map(Number) : [];
  await until(() => pids().length === 2 && row('freshness', 'shop', 'gitleaks')?.description === 'running');
  rmSync(scannerFile('hang'));
  return { finished, pids: pids() };
}

module.exports = {
  actionsOn,
  applyFix,
  at,
  click,
  extension,
  gather,
  gatherWithHangingScanner,
  internals,
  isIdle,
  open,
  problems,
  revert,
  row,
  rulesIn,
  run,
  setting,
  type,
};
