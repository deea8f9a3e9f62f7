import * as vscode from 'vscode';
import { plainLine } from '../../formats/text';
import type { FindingReference } from '../accept';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import type { Snapshot } from '../protocol';
import { lineRange } from '../text';

const PAGE = 200;

export interface Row extends FindingReference {
  label: string;
  /** Keeps a row's folding across refreshes. */
  key?: string;
  description?: string;
  /** Plain text: a tooltip is never Markdown. */
  tooltip?: string;
  icon?: readonly [name: string, color?: string];
  /** Where a click goes. */
  target?: { uri: vscode.Uri; range: vscode.Range };
  command?: vscode.Command;
  /** Picks the row's buttons, in package.json. */
  contextValue?: string;
  /** A function is called only when the row is unfolded. */
  children?: Row[] | (() => Row[]);
  isCollapsed?: boolean;
}

export const ICONS = {
  error: ['error', 'problemsErrorIcon.foreground'],
  warning: ['warning', 'problemsWarningIcon.foreground'],
  stale: ['history', 'problemsWarningIcon.foreground'],
  pass: ['pass', 'testing.iconPassed'],
} as const;

/** What a click needs to open a file at a line, in the repository or in the user's own folder. */
export const opening = (folder: Folder, path: string, line: number): Pick<Row, 'target' | 'command'> =>
  path.startsWith('$CODEGENIE_HOME/')
    ? { command: { command: 'codegenie.openShown', title: 'Open', arguments: [path, line] } }
    : { target: { uri: folder.uriOf(path), range: lineRange(line) } };

/** A page of rows, and the rest folded under a last one, so that a long list costs only what is looked at. */
export function paged<Item>(items: readonly Item[], toRow: (item: Item) => Row, from = 0): Row[] {
  const rows = items.slice(from, from + PAGE).map(toRow);
  const left = items.length - from - PAGE;
  if (left <= 0) return rows;
  const children = () => paged(items, toRow, from + PAGE);
  return [...rows, { label: `${left} more`, key: 'more', icon: ['ellipsis'], isCollapsed: true, children }];
}

export class RowTree implements vscode.TreeDataProvider<Row> {
  private readonly ids = new WeakMap<Row, string>();

  constructor(
    readonly onDidChangeTreeData: vscode.Event<void>,
    private readonly roots: () => Row[],
  ) {}

  getChildren(parent?: Row): Row[] {
    const { children = [] } = parent ?? { children: this.roots };
    const rows = typeof children === 'function' ? children() : children;
    const prefix = parent ? this.ids.get(parent) : '';
    const used = new Set<string | number>();
    rows.forEach((row, index) => {
      // The editor refuses a whole list in which two rows share an id.
      const key = row.key === undefined || used.has(row.key) ? index : row.key;
      used.add(key);
      this.ids.set(row, `${prefix}/${JSON.stringify(key)}`);
    });
    return rows;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const hasChildren = typeof row.children === 'function' || Boolean(row.children?.length);
    const folding = row.isCollapsed ? Collapsed : Expanded;
    const item = new vscode.TreeItem(plainLine(row.label), hasChildren ? folding : None);
    item.id = this.ids.get(row);
    item.contextValue = row.contextValue;
    item.description = row.description && plainLine(row.description);
    item.tooltip = row.tooltip ?? [row.label, row.description].filter(Boolean).join(': ');
    if (row.icon)
      item.iconPath = new vscode.ThemeIcon(row.icon[0], row.icon[1] ? new vscode.ThemeColor(row.icon[1]) : undefined);
    item.command = row.target
      ? { command: 'vscode.open', title: 'Open', arguments: [row.target.uri, { selection: row.target.range }] }
      : row.command;
    return item;
  }
}

export type RowsOf = (snapshot: Snapshot, folder: Folder) => Row[];

function folderRows(folder: Folder, rowsOf: RowsOf): Row[] {
  const { snapshot, error, isGathering } = folder;
  const rows = snapshot ? rowsOf(snapshot, folder) : [];
  if (!error) return snapshot ? rows : [{ label: isGathering ? 'Gathering…' : 'Nothing has been gathered yet.' }];
  const click = error.at
    ? opening(folder, error.at.path, error.at.line)
    : { command: { command: 'codegenie.showLog', title: 'Show log' } };
  return [{ label: error.message, key: 'error', icon: ICONS.error, ...click }, ...rows];
}

/** One set of rows per folder, under the folder's name when there are several. */
export function byFolder({ all }: Folders, rowsOf: RowsOf): Row[] {
  // No rows at all is what brings up the welcome view.
  if (all.every(({ snapshot, error }) => !snapshot && !error)) return [];
  if (all.length === 1) return all.flatMap((folder) => folderRows(folder, rowsOf));
  return all.map((folder) => {
    const { name, uri } = folder.workspaceFolder;
    const rows = folderRows(folder, rowsOf);
    return {
      label: name,
      key: uri.toString(),
      icon: ['root-folder'],
      children: rows.length > 0 ? rows : [{ label: 'Nothing here.' }],
    };
  });
}
