import * as vscode from 'vscode';
import { mcpServers, offerToAgents } from './agents';
import { registerCommands } from './commands';
import { showCoverageGutter } from './coverage-gutter';
import { showDiagnostics } from './diagnostics';
import { followDocuments } from './documents';
import { Folders } from './folders';
import { offerStageGraph } from './graph';
import { offerQuickFixes } from './quick-fixes';
import { showStatusBar } from './status-bar';
import { showViews } from './views';

export function activate(context: vscode.ExtensionContext) {
  const { extensionPath, extensionUri, subscriptions } = context;
  const log = vscode.window.createOutputChannel('Codegenie', { log: true });
  const folders = new Folders(extensionPath, log);
  const views = showViews(folders, context);
  const statusBar = showStatusBar(folders, subscriptions);
  subscriptions.push(
    folders,
    registerCommands(folders, log),
    showDiagnostics(folders),
    followDocuments(folders),
    offerQuickFixes(folders),
    offerStageGraph(folders, extensionUri),
    showCoverageGutter(folders, extensionUri),
    offerToAgents(folders, context),
    log,
  );
  folders.follow();
  // The editor's API cannot read a tree or a status item back. This is for the project's tests, and is no public API.
  return { internals: { folders, views, statusBar, mcpServers: () => mcpServers(folders, extensionPath) } };
}
