import * as vscode from 'vscode';

const SHORTEST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 30_000;
/** Of git's own files, only HEAD and its log tell of a moved commit. */
const IRRELEVANT =
  /\/(node_modules|__pycache__|\.codegenie\/context)(\/|$)|\/\.codegenie$|\/\.git($|\/(?!(logs\/)?HEAD$))/;

/**
 * Calls `check` after the folder's files, or its commit, change. A build or a log can write ignored files all day,
 * so the wait grows while `check` reports no news. A save in the editor never waits long.
 */
export function watchFolder(folder: vscode.WorkspaceFolder, check: () => Promise<boolean>): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  let wait = SHORTEST_WAIT_MS;
  const checkNow = async () => {
    timer = undefined;
    wait = (await check()) ? SHORTEST_WAIT_MS : Math.min(wait * 2, LONGEST_WAIT_MS);
  };
  const onFileEvent = ({ path }: vscode.Uri) => {
    if (!IRRELEVANT.test(path.slice(folder.uri.path.length))) timer ??= setTimeout(() => void checkNow(), wait);
  };
  const onSave = ({ uri }: vscode.TextDocument) => {
    if (vscode.workspace.getWorkspaceFolder(uri)?.uri.toString() !== folder.uri.toString()) return;
    clearTimeout(timer);
    timer = setTimeout(() => void checkNow(), SHORTEST_WAIT_MS);
  };
  const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(folder, '**'));
  return vscode.Disposable.from(
    watcher,
    watcher.onDidChange(onFileEvent),
    watcher.onDidCreate(onFileEvent),
    watcher.onDidDelete(onFileEvent),
    vscode.workspace.onDidSaveTextDocument(onSave),
    { dispose: () => clearTimeout(timer) },
  );
}
