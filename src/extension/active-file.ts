import * as vscode from 'vscode';
import type { Folder } from './folder';
import type { Folders } from './folders';
import type { Calls } from './protocol';

export interface FileFacts {
  folder: Folder;
  path: string;
  context: Calls['fileContext']['result'];
}

export async function factsOf(folders: Folders, uri: vscode.Uri): Promise<FileFacts | undefined> {
  const place = folders.locate(uri);
  if (!place) return undefined;
  const { folder, path } = place;
  return {
    folder,
    path,
    context: folder.snapshot ? await folder.call('fileContext', { path }).catch(() => null) : null,
  };
}

/** What is known of the file in the active editor. */
export class ActiveFile implements vscode.Disposable {
  facts?: FileFacts;
  private uri?: vscode.Uri;
  private asked = 0;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  readonly onDidChange = this.changed.event;

  constructor(private readonly folders: Folders) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.window.onDidChangeActiveTextEditor(() => void this.update()),
      vscode.window.onDidChangeVisibleTextEditors(() => void this.update()),
      folders.onDidChange(() => void this.update()),
      folders.onDidChangeFindings(({ folder, paths }) => {
        if (folder === this.facts?.folder && paths.includes(this.facts.path)) this.changed.fire();
      }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** A panel or the stage graph can take the focus while the file stays in sight. */
  private async update(): Promise<void> {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const isVisible = visibleTextEditors.some(({ document }) => document.uri.toString() === this.uri?.toString());
    if (activeTextEditor?.document.uri.scheme === 'file') this.uri = activeTextEditor.document.uri;
    else if (!isVisible) this.uri = undefined;
    const asked = ++this.asked;
    const facts = this.uri && (await factsOf(this.folders, this.uri));
    if (asked !== this.asked) return;
    this.facts = facts;
    this.changed.fire();
  }
}
