import * as vscode from 'vscode';
import type { Finding } from '../contract/finding';
import { readDate } from '../formats/text/dates';
import type { Folder } from './folder';
import type { Folders } from './folders';
import { inertText } from './text';

const DAY_MS = 86_400_000;
const SUGGESTED_DAYS = 90;

/** What a quick fix or a row hands to the command. */
export interface FindingReference {
  finding?: { uri: string; id: string };
}

/** A problem with an exception is mended in place. */
export const canBeAccepted = ({ probe, exception }: Finding): boolean => probe !== 'exceptions' && exception === null;

const dayIn = (days: number) => new Date(Date.now() + days * DAY_MS).toISOString().slice(0, 10);

const typeOf = (uri: vscode.Uri) =>
  vscode.workspace.fs.stat(uri).then(
    ({ type }) => type,
    () => undefined,
  );

async function openExceptions(folder: Folder): Promise<vscode.TextDocument> {
  const names = ['.codegenie', '.codegenie/exceptions.yaml', '.codegenie/exceptions.yml'];
  const types = await Promise.all(names.map((name) => typeOf(folder.uriOf(name))));
  const link = names.find((_, index) => (types[index] ?? 0) & vscode.FileType.SymbolicLink);
  if (link) throw new Error(`${link} is a symbolic link, which is not written through.`);
  const [, yaml, yml] = types;
  const uri = folder.uriOf(`.codegenie/exceptions.${yaml === undefined && yml !== undefined ? 'yml' : 'yaml'}`);
  if (yaml === undefined && yml === undefined) await vscode.workspace.fs.writeFile(uri, new Uint8Array());
  return vscode.workspace.openTextDocument(uri);
}

async function askForTerms({ rule, path, range }: Finding) {
  const title = inertText(`Accept ${rule} in ${path}:${range.start.line}`);
  const reason = await vscode.window.showInputBox({
    title: `${title} (1 of 2)`,
    prompt: 'Why is this acceptable?',
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() === '' ? 'Give a reason, for whoever reviews the exception.' : undefined),
  });
  if (!reason?.trim()) return undefined;
  const problemWith = (text: string) => {
    const { day, problem } = readDate(text);
    if (day === undefined) return inertText(problem);
    return day < dayIn(0) ? `${day} has passed.` : undefined;
  };
  const until = await vscode.window.showInputBox({
    title: `${title} (2 of 2)`,
    prompt: 'Until when? The finding comes back after this day.',
    value: dayIn(SUGGESTED_DAYS),
    ignoreFocusOut: true,
    validateInput: problemWith,
  });
  const expires = readDate(until ?? '').day;
  return expires === undefined ? undefined : { reason: reason.trim(), expires };
}

/** Goes through the editor, so that the file keeps its encoding and the change can be undone. */
async function record(folder: Folder, { id, rule, path }: Finding, terms: { reason: string; expires: string }) {
  const { addException } = await import('../formats/documents/exceptions-edit');
  const document = await openExceptions(folder);
  const before = document.getText();
  // The id alone decides; the rule and a path that is no glob are there for the reader.
  const after = addException(before, { finding: id, rule, ...(/^[\w./-]+$/.test(path) && { path }), ...terms });
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, new vscode.Range(document.positionAt(0), document.positionAt(before.length)), after);
  if (!(await vscode.workspace.applyEdit(edit)) || !(await document.save())) throw new Error('It could not be saved.');
}

export async function acceptFinding(folders: Folders, reference: FindingReference = {}): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const uri = reference.finding ? vscode.Uri.parse(reference.finding.uri) : editor?.document.uri;
  const { folder, path = '' } = (uri && folders.locate(uri)) ?? {};
  const line = (editor?.selection.active.line ?? 0) + 1;
  const isMeant = ({ id, range }: Finding) =>
    reference.finding ? id === reference.finding.id : range.start.line <= line && line <= range.end.line;
  const finding = folder?.findings.in(path).filter(canBeAccepted).find(isMeant);
  if (!folder || !finding)
    return void vscode.window.showInformationMessage('Codegenie: put the cursor on a finding first.');
  const terms = await askForTerms(finding);
  if (!terms) return;
  try {
    await record(folder, finding, terms);
    vscode.window.setStatusBarMessage(`Accepted until ${terms.expires}, in .codegenie/exceptions.yaml`, 8000);
    if (!folder.isLive) await folder.gather('changed');
  } catch (error) {
    const cause = inertText((error as Error).message);
    void vscode.window.showErrorMessage(
      `Codegenie: the exception was not added to .codegenie/exceptions.yaml. ${cause}`,
    );
  }
}
