import * as vscode from 'vscode';
import { showDiagnostics } from './diagnostics';
import { Folders } from './folders';
import { showStatusBar } from './status-bar';
import { showViews } from './views';

export function activate({ extensionPath, subscriptions }: vscode.ExtensionContext) {
  const log = vscode.window.createOutputChannel('Codegenie', { log: true });
  const folders = new Folders({ extensionPath, log });
  const views = showViews(folders, subscriptions);
  const statusBar = showStatusBar(folders, subscriptions);
  subscriptions.push(
    folders,
    showDiagnostics(folders),
    vscode.commands.registerCommand('codegenie.gather', () => folders.gather()),
    vscode.commands.registerCommand('codegenie.cancel', () => folders.cancel()),
    vscode.commands.registerCommand('codegenie.showLog', () => log.show()),
    log,
  );
  folders.follow();
  // The editor's API cannot read a tree or a status item back. This is for the project's tests, and is no public API.
  return { internals: { folders, views, statusBar } };
}
