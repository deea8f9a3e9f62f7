import * as vscode from 'vscode';
import { Folder, type Host } from './folder';

/** Follows the workspace's folders, and gathers each when it opens or gains trust. */
export class Folders implements vscode.Disposable {
  private readonly byUri = new Map<string, Folder>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  readonly onDidChange = this.changed.event;

  constructor(private readonly host: Host) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.follow()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => void this.gatherUnasked(this.all)),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('codegenie')) this.changed.fire();
      }),
    );
  }

  get all(): Folder[] {
    return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => this.byUri.get(uri.toString()) ?? []);
  }

  follow(): void {
    const open = new Map(
      vscode.workspace.workspaceFolders
        ?.filter(({ uri }) => uri.scheme === 'file')
        .map((each) => [each.uri.toString(), each]),
    );
    for (const [uri, folder] of this.byUri) {
      if (open.delete(uri)) continue;
      folder.dispose();
      this.byUri.delete(uri);
    }
    const added = [...open].map(([uri, workspaceFolder]) => {
      const folder = new Folder(workspaceFolder, this.host, () => this.changed.fire());
      this.byUri.set(uri, folder);
      return folder;
    });
    this.changed.fire();
    void this.gatherUnasked(added);
  }

  async gather(): Promise<void> {
    if (this.all.length === 0) void vscode.window.showInformationMessage('Codegenie: open a folder first.');
    await Promise.all(this.all.map((folder) => folder.gather('asked')));
  }

  cancel(): void {
    for (const folder of this.all) folder.cancel();
  }

  dispose(): void {
    this.subscriptions.dispose();
    for (const folder of this.byUri.values()) folder.dispose();
  }

  private async gatherUnasked(folders: Folder[]): Promise<void> {
    const wanted = folders.filter(
      (folder) => folder.snapshot !== undefined || folder.settings.get<boolean>('gatherOnOpen'),
    );
    await Promise.all(wanted.map((folder) => folder.gather('opened')));
  }
}
