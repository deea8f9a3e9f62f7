import * as vscode from 'vscode';
import { plainLine } from '../../formats/text';
import { ActiveFile } from '../active-file';
import type { Folders } from '../folders';
import { containerRows } from './containers';
import { findingRows } from './findings';
import { FindingsFilter } from './findings-filter';
import { freshnessRows } from './freshness';
import { knowledgeRows } from './knowledge';
import { thisFileRows } from './this-file';
import { byFolder, RowTree } from './tree';

const WAITING_FOR_TRUST = 'Restricted Mode: the code scanners wait until you trust this workspace.';

export function showViews(folders: Folders, { subscriptions, workspaceState }: vscode.ExtensionContext) {
  const filter = new FindingsFilter(folders, workspaceState);
  const activeFile = new ActiveFile(folders);
  const findingsChanged = new vscode.EventEmitter<void>();
  const trees = {
    thisFile: new RowTree(activeFile.onDidChange, () => thisFileRows(activeFile.facts)),
    findings: new RowTree(findingsChanged.event, () =>
      byFolder(folders, (snapshot, folder) => findingRows(snapshot, folder, filter)),
    ),
    containers: new RowTree(folders.onDidChange, () => byFolder(folders, containerRows)),
    knowledge: new RowTree(folders.onDidChange, () => byFolder(folders, knowledgeRows)),
    freshness: new RowTree(folders.onDidChange, () => byFolder(folders, freshnessRows)),
  };
  const create = (name: keyof typeof trees) => {
    const view = vscode.window.createTreeView(`codegenie.${name}`, { treeDataProvider: trees[name] });
    subscriptions.push(view);
    return view;
  };
  const thisFile = create('thisFile');
  const findings = create('findings');
  const freshness = create('freshness');
  create('containers');
  create('knowledge');
  const refresh = () => {
    const flags = {
      hasContext: folders.all.some(({ snapshot }) => snapshot !== undefined),
      gathering: folders.all.some(({ isGathering }) => isGathering),
      findingsFiltered: filter.isNarrowing,
    };
    for (const [name, value] of Object.entries(flags))
      void vscode.commands.executeCommand('setContext', `codegenie.${name}`, value);
    const states = folders.all.flatMap(({ snapshot }) => snapshot?.statuses.map(({ state }) => state) ?? []);
    const counts = ['failed', 'stale', 'fresh'].map(
      (wanted) => `${states.filter((state) => state === wanted).length} ${wanted}`,
    );
    freshness.description = counts.filter((count) => !count.startsWith('0')).join(', ');
    findings.message = flags.hasContext && !vscode.workspace.isTrusted ? WAITING_FOR_TRUST : undefined;
    findings.description = filter.description;
    findingsChanged.fire();
  };
  subscriptions.push(
    filter,
    activeFile,
    findingsChanged,
    folders.onDidChange(refresh),
    filter.onDidChange(refresh),
    folders.onDidChangeFindings(() => findingsChanged.fire()),
    activeFile.onDidChange(
      () => (thisFile.description = plainLine(activeFile.facts?.path.replace(/^.*\//s, '') ?? '')),
    ),
  );
  return trees;
}
