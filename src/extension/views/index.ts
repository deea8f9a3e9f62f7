import * as vscode from 'vscode';
import type { Folders } from '../folders';
import { containerRows } from './containers';
import { findingRows } from './findings';
import { freshnessRows } from './freshness';
import { FolderTree } from './tree';

const WAITING_FOR_TRUST = 'Restricted Mode: the code scanners wait until you trust this workspace.';

export function showViews(folders: Folders, subscriptions: vscode.ExtensionContext['subscriptions']) {
  const trees = {
    containers: new FolderTree(folders, containerRows),
    findings: new FolderTree(folders, findingRows),
    freshness: new FolderTree(folders, freshnessRows),
  };
  const create = (name: keyof typeof trees) =>
    vscode.window.createTreeView(`codegenie.${name}`, { treeDataProvider: trees[name] });
  const [containers, findings, freshness] = [create('containers'), create('findings'), create('freshness')];
  const refresh = () => {
    const hasContext = folders.all.some(({ snapshot }) => snapshot !== undefined);
    findings.message = hasContext && !vscode.workspace.isTrusted ? WAITING_FOR_TRUST : undefined;
    void vscode.commands.executeCommand('setContext', 'codegenie.hasContext', hasContext);
    void vscode.commands.executeCommand(
      'setContext',
      'codegenie.gathering',
      folders.all.some(({ isGathering }) => isGathering),
    );
  };
  subscriptions.push(containers, findings, freshness, folders.onDidChange(refresh));
  return trees;
}
