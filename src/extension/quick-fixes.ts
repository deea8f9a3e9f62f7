import * as vscode from 'vscode';
import type { Finding } from '../contract/finding';
import { textCheck } from '../formats/text/text-check';
import { canBeAccepted } from './accept';
import type { Folders } from './folders';
import { inertText, textOf, toEditorRange } from './text';

const { QuickFix } = vscode.CodeActionKind;

/** Offered only while the text is still what the fix was made for. */
function fixAction(document: vscode.TextDocument, { fix }: Finding): vscode.CodeAction | undefined {
  if (!fix || fix.text.includes('<REDACTED:')) return undefined;
  const range = toEditorRange(fix.range);
  if (textCheck(textOf(document, range)) !== fix.check) return undefined;
  const action = new vscode.CodeAction(inertText(fix.title), QuickFix);
  action.edit = new vscode.WorkspaceEdit();
  const edits = range.isEmpty && fix.text === '' ? [] : [vscode.TextEdit.replace(range, fix.text)];
  if (fix.line_ends === 'lf') edits.push(vscode.TextEdit.setEndOfLine(vscode.EndOfLine.LF));
  action.edit.set(document.uri, edits);
  action.isPreferred = true;
  return action;
}

function acceptAction({ uri }: vscode.TextDocument, { id, rule }: Finding, isOneOfMany: boolean): vscode.CodeAction {
  const title = `Accept ${isOneOfMany ? `${inertText(rule)} ` : ''}with an exception…`;
  const action = new vscode.CodeAction(title, QuickFix);
  action.command = { title, command: 'codegenie.accept', arguments: [{ finding: { uri: uri.toString(), id } }] };
  return action;
}

export function offerQuickFixes(folders: Folders): vscode.Disposable {
  const provideCodeActions = (
    document: vscode.TextDocument,
    selection: vscode.Range,
    context: vscode.CodeActionContext,
  ) => {
    const { folder, path = '' } = folders.locate(document.uri) ?? {};
    const here = (folder?.findings.in(path) ?? []).filter(
      ({ exception, range }) =>
        !exception && range.start.line - 1 <= selection.end.line && selection.start.line < range.end.line,
    );
    const diagnosticsOf = (finding: Finding) =>
      context.diagnostics.filter(
        ({ message, range }) => message === finding.message && range.isEqual(toEditorRange(finding.range)),
      );
    const resolving = (finding: Finding, action: vscode.CodeAction | undefined) =>
      action ? [Object.assign(action, { diagnostics: diagnosticsOf(finding) })] : [];
    const acceptable = here.filter((finding) => canBeAccepted(finding) && finding.severity !== 'info');
    return [
      ...here.flatMap((finding) => resolving(finding, fixAction(document, finding))),
      ...acceptable.flatMap((finding) => resolving(finding, acceptAction(document, finding, acceptable.length > 1))),
    ];
  };
  return vscode.languages.registerCodeActionsProvider(
    { scheme: 'file' },
    { provideCodeActions },
    { providedCodeActionKinds: [QuickFix] },
  );
}
