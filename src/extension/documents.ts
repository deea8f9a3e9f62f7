import * as vscode from 'vscode';
import { dockerfileNameMatch } from '../formats/container/dockerfile/file-name';
import type { Folder } from './folder';
import type { Folders } from './folders';
import { checkImages, mayShapeAnImage } from './live-images';
import { fromEditorRange } from './text';

const TYPING_PAUSE_MS = 120;

async function check(folder: Folder, path: string, asOf: number, text?: string): Promise<void> {
  try {
    const result = await folder.call('spotCheck', { path, text });
    if (result) folder.findings.takeSpotCheck(path, result, asOf);
  } catch (error) {
    // The gather that follows a save reports the same trouble in full.
    folder.log('debug', `${path}: ${(error as Error).message}`);
  }
}

/** A change of line ends is told as the whole text replaced by itself, which would push every finding to the end. */
function keepsEveryPlace(
  document: vscode.TextDocument,
  changes: readonly vscode.TextDocumentContentChangeEvent[],
): boolean {
  const whole = new vscode.Range(new vscode.Position(0, 0), document.lineAt(document.lineCount - 1).range.end);
  return changes.every(({ range, text }) => range.isEqual(whole) && text === document.getText());
}

/** Keeps findings true to the open files: what shapes an image is checked as it is typed, and any file when it is saved. */
export function followDocuments(folders: Folders): vscode.Disposable {
  const timers = new Map<vscode.TextDocument, NodeJS.Timeout>();
  const stopWaiting = (document: vscode.TextDocument) => {
    clearTimeout(timers.get(document));
    timers.delete(document);
  };

  const settle = (document: vscode.TextDocument) => {
    stopWaiting(document);
    const { folder, path = '' } = folders.locate(document.uri) ?? {};
    if (!folder) return;
    const isDropped = !document.isDirty || document.isClosed;
    if (isDropped) folder.findings.discard(path);
    if (!mayShapeAnImage(folder, path)) return;
    if (!isDropped) void check(folder, path, folder.findings.edit(path, []), document.getText());
    void checkImages(folder);
  };

  const onEdit = ({ document, contentChanges }: vscode.TextDocumentChangeEvent) => {
    const place = folders.locate(document.uri);
    if (!place) return;
    const edits = contentChanges.map(({ range, text }) => ({ range: fromEditorRange(range), text }));
    if (edits.length > 0)
      place.folder.findings.edit(place.path, keepsEveryPlace(document, contentChanges) ? [] : edits);
    // Whether the document is dirty is told only after its first edit.
    stopWaiting(document);
    timers.set(document, setTimeout(settle, TYPING_PAUSE_MS, document));
  };

  const onSave = (document: vscode.TextDocument) => {
    const { folder, path = '' } = folders.locate(document.uri) ?? {};
    // A file outside every folder may be the user's own config.
    if (!folder) {
      for (const { watcher } of folders.all) watcher.refreshSoon();
      return;
    }
    const asOf = folder.findings.save(path);
    if (folder.snapshot && (folder.isLive || dockerfileNameMatch(path) !== 'no')) void check(folder, path, asOf);
    if (mayShapeAnImage(folder, path)) void checkImages(folder);
    folder.watcher.refreshSoon(path);
  };

  return vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(onEdit),
    vscode.workspace.onDidSaveTextDocument(onSave),
    vscode.workspace.onDidCloseTextDocument(settle),
    folders.onDidGather(() => {
      vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty).forEach(settle);
      for (const folder of folders.all) void checkImages(folder);
    }),
    { dispose: () => timers.forEach(clearTimeout) },
  );
}
