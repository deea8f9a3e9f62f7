import * as vscode from 'vscode';

const QUIET_MS = 1000;
/** Of git's own files, only HEAD and its log tell of a moved commit. */
const IRRELEVANT =
  /\/(node_modules|__pycache__|\.codegenie\/context)(\/|$)|\/\.codegenie$|\/\.git($|\/(?!(logs\/)?HEAD$))/;

/** Calls back once the folder's files, or its commit, have changed and come to rest. */
export function watchFolder(folder: vscode.WorkspaceFolder, onSettled: () => void): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const onEvent = (uri: vscode.Uri) => {
    if (IRRELEVANT.test(uri.path.slice(folder.uri.path.length))) return;
    clearTimeout(timer);
    timer = setTimeout(onSettled, QUIET_MS);
  };
  const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(folder, '**'));
  return vscode.Disposable.from(
    watcher,
    watcher.onDidChange(onEvent),
    watcher.onDidCreate(onEvent),
    watcher.onDidDelete(onEvent),
    // A save is seen even where the file watcher is excluded or out of handles.
    vscode.workspace.onDidSaveTextDocument(({ uri }) => {
      if (vscode.workspace.getWorkspaceFolder(uri)?.uri.toString() === folder.uri.toString()) onEvent(uri);
    }),
    { dispose: () => clearTimeout(timer) },
  );
}
