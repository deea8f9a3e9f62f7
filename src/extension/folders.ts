import * as vscode from 'vscode';
import { Engine } from './engine-client';
import { Folder, type Host } from './folder';

/** An engine that keeps dying while idle is left alone until the next change. */
const RESTART_AT_MOST_EVERY_MS = 60_000;

/** Follows the workspace's folders, and gathers each when it opens or gains trust. */
export class Folders implements vscode.Disposable {
  readonly engine: Engine;
  private readonly byUri = new Map<string, Folder>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly findingsChanged = new vscode.EventEmitter<{ folder: Folder; paths: readonly string[] }>();
  private readonly gathered = new vscode.EventEmitter<Folder>();
  private readonly host: Host;
  private readonly subscriptions: vscode.Disposable;
  private lastRestart = -Infinity;
  /** Anything but findings: a snapshot, an error, a setting, the folders themselves. */
  readonly onDidChange = this.changed.event;
  readonly onDidChangeFindings = this.findingsChanged.event;
  readonly onDidGather = this.gathered.event;

  constructor(extensionPath: string, log: vscode.LogOutputChannel) {
    this.engine = new Engine(extensionPath, (cause) => this.restart(cause));
    this.host = {
      engine: this.engine,
      log,
      onChange: () => this.changed.fire(),
      onFindings: (folder, paths) => this.findingsChanged.fire({ folder, paths }),
      onGathered: (folder) => this.gathered.fire(folder),
    };
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      this.findingsChanged,
      this.gathered,
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.follow()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.all.forEach((folder) => void folder.open())),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (!event.affectsConfiguration('codegenie')) return;
        this.changed.fire();
        for (const folder of this.all) folder.watcher.refreshSoon();
      }),
    );
  }

  get all(): Folder[] {
    return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => this.byUri.get(uri.toString()) ?? []);
  }

  /** A file in a folder within a folder belongs to the inner one and its config. */
  locate(uri: vscode.Uri): { folder: Folder; path: string } | undefined {
    const folder = this.byUri.get(vscode.workspace.getWorkspaceFolder(uri)?.uri.toString() ?? '');
    const path = folder?.pathOf(uri);
    return folder && path ? { folder, path } : undefined;
  }

  /** The only folder, or the one that the user picks. */
  async pick(placeHolder: string): Promise<Folder | undefined> {
    const { all } = this;
    if (all.length === 0) void vscode.window.showInformationMessage('Codegenie: open a folder first.');
    if (all.length <= 1) return all[0];
    return this.byUri.get((await vscode.window.showWorkspaceFolderPick({ placeHolder }))?.uri.toString() ?? '');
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
    for (const [uri, workspaceFolder] of open) {
      const folder = new Folder(workspaceFolder, this.host);
      this.byUri.set(uri, folder);
      void folder.open();
    }
    this.changed.fire();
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
    this.engine.dispose();
  }

  /** A gather that was interrupted tries again by itself. The other folders have lost what the engine held of them. */
  private restart(cause: string): void {
    this.host.log.warn(`The engine stopped (${cause}).`);
    if (performance.now() - this.lastRestart < RESTART_AT_MOST_EVERY_MS) return;
    this.lastRestart = performance.now();
    void vscode.window.showWarningMessage('Codegenie: the engine stopped unexpectedly and was restarted.');
    for (const folder of this.all) if (folder.snapshot && !folder.isBusy) void folder.gather('changed');
  }
}
