import * as vscode from 'vscode';
import { plainLine } from '../../formats/text';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import type { Snapshot } from '../protocol';

export interface Row {
  label: string;
  /** Keeps a row's folding across refreshes; unique among its siblings. */
  key?: string;
  description?: string;
  /** Plain text: a tooltip is never Markdown. */
  tooltip?: string;
  icon?: [name: string, color?: string];
  /** Where a click goes. */
  target?: { uri: vscode.Uri; range: vscode.Range };
  command?: vscode.Command;
  children?: Row[];
  isCollapsed?: boolean;
}

export type RowsOf = (snapshot: Snapshot, folder: Folder) => Row[];

export const lineIn = (folder: Folder, path: string, line: number) => ({
  uri: folder.uriOf(path),
  range: new vscode.Range(line - 1, 0, line - 1, 0),
});

/** A view with one set of rows per folder, under the folder's name when there are several. */
export class FolderTree implements vscode.TreeDataProvider<Row> {
  private readonly ids = new WeakMap<Row, string>();

  constructor(
    private readonly folders: Folders,
    private readonly rowsOf: RowsOf,
  ) {}

  get onDidChangeTreeData(): vscode.Event<void> {
    return this.folders.onDidChange;
  }

  getChildren(parent?: Row): Row[] {
    const rows = parent ? (parent.children ?? []) : this.roots();
    const prefix = parent ? this.ids.get(parent) : '';
    rows.forEach((row, index) => this.ids.set(row, `${prefix}/${row.key ?? index}`));
    return rows;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const item = new vscode.TreeItem(
      plainLine(row.label),
      !row.children?.length ? None : row.isCollapsed ? Collapsed : Expanded,
    );
    item.id = this.ids.get(row);
    item.description = row.description && plainLine(row.description);
    item.tooltip = row.tooltip ?? [row.label, row.description].filter(Boolean).join(': ');
    if (row.icon)
      item.iconPath = new vscode.ThemeIcon(row.icon[0], row.icon[1] ? new vscode.ThemeColor(row.icon[1]) : undefined);
    item.command = row.target
      ? { command: 'vscode.open', title: 'Open', arguments: [row.target.uri, { selection: row.target.range }] }
      : row.command;
    return item;
  }

  private roots(): Row[] {
    const { all } = this.folders;
    // No rows at all is what brings up the welcome view.
    if (all.every(({ snapshot, error }) => !snapshot && error === undefined)) return [];
    if (all.length === 1) return all.flatMap((folder) => this.folderRows(folder));
    return all.map((folder) => {
      const { name, uri } = folder.workspaceFolder;
      return { label: name, key: uri.toString(), icon: ['root-folder'], children: this.folderRows(folder) };
    });
  }

  private folderRows(folder: Folder): Row[] {
    const { snapshot, error, isGathering } = folder;
    const rows = snapshot ? this.rowsOf(snapshot, folder) : [];
    if (error !== undefined) {
      return [
        {
          label: error,
          key: 'error',
          icon: ['error', 'errorForeground'],
          command: { command: 'codegenie.showLog', title: 'Show log' },
        },
        ...rows,
      ];
    }
    return snapshot ? rows : [{ label: isGathering ? 'Gathering…' : 'Nothing has been gathered yet.' }];
  }
}
