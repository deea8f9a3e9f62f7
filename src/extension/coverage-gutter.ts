import * as vscode from 'vscode';
import { factsOf } from './active-file';
import type { Folders } from './folders';
import { lineRange } from './text';

const SETTING = 'coverage.gutter';

export const isGutterShown = (): boolean => vscode.workspace.getConfiguration('codegenie').get(SETTING, false);

async function toggle(): Promise<void> {
  const settings = vscode.workspace.getConfiguration('codegenie');
  await settings.update(SETTING, isGutterShown() ? undefined : true, vscode.ConfigurationTarget.Global);
}

/** Marks the lines that tests ran, and those that they did not. A file that changed since the report gets no marks. */
export function showCoverageGutter(folders: Folders, extensionUri: vscode.Uri): vscode.Disposable {
  const mark = (name: string) =>
    vscode.window.createTextEditorDecorationType({
      gutterIconPath: vscode.Uri.joinPath(extensionUri, 'media', `${name}.svg`),
      gutterIconSize: 'contain',
    });
  const covered = mark('covered');
  const uncovered = mark('uncovered');
  const draw = async (editor: vscode.TextEditor) => {
    const facts = isGutterShown() ? await factsOf(folders, editor.document.uri) : undefined;
    const coverage = facts?.context?.coverage;
    const isShown = coverage && !coverage.is_stale && isGutterShown();
    // The editor moves the marks along with unsaved edits; drawing them again would put them back.
    if (isShown && editor.document.isDirty) return;
    editor.setDecorations(covered, isShown ? coverage.lines_covered.map(lineRange) : []);
    editor.setDecorations(uncovered, isShown ? coverage.lines_uncovered.map(lineRange) : []);
  };
  const drawAll = () => vscode.window.visibleTextEditors.forEach((editor) => void draw(editor));
  return vscode.Disposable.from(
    covered,
    uncovered,
    vscode.commands.registerCommand('codegenie.toggleCoverage', toggle),
    vscode.window.onDidChangeVisibleTextEditors(drawAll),
    folders.onDidChange(drawAll),
  );
}
