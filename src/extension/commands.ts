import * as vscode from 'vscode';
import { acceptFinding, type FindingReference } from './accept';
import type { Folder } from './folder';
import type { Folders } from './folders';
import { inertText, lineRange } from './text';

async function trace(folders: Folders): Promise<void> {
  if (!vscode.workspace.isTrusted)
    return void vscode.window.showWarningMessage(
      'Codegenie: a trace builds and runs this code. Trust the workspace first.',
    );
  const folder = await folders.pick('Trace the container of which folder?');
  if (!folder) return;
  await folder.gather('trace');
  const status = folder.snapshot?.statuses.find(({ name }) => name === 'runtime_trace');
  if (folder.error || !status || folder.wasCancelled) return;
  if (status.state === 'fresh') return void vscode.commands.executeCommand('codegenie.containers.focus');
  void vscode.window.showWarningMessage(
    inertText(`Codegenie: no trace, ${status.detail ?? status.state}. ${status.remedy ?? ''}`),
  );
}

async function init(folders: Folders): Promise<void> {
  const folder = await folders.pick('Add the starter files to which folder?');
  if (!folder) return;
  try {
    const { created } = await folder.call('init', {});
    const [first] = created;
    const said = first ? `created ${created.join(', ')}` : 'the starter files are all there; none was changed';
    void vscode.window.showInformationMessage(`Codegenie: ${said}.`);
    if (first) await vscode.window.showTextDocument(folder.uriOf(first));
  } catch (error) {
    void vscode.window.showErrorMessage(`Codegenie: ${inertText((error as Error).message)}`);
  }
}

/** Opens a file that output names without its real path, such as one in the user's own folder. */
async function openShown(folder: Folder | undefined, shown: string, line: number): Promise<void> {
  const location = await folder?.call('locate', { shown });
  if (location)
    await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(location), { selection: lineRange(line) });
}

export function registerCommands(folders: Folders, log: vscode.LogOutputChannel): vscode.Disposable {
  const { registerCommand } = vscode.commands;
  return vscode.Disposable.from(
    registerCommand('codegenie.gather', () => folders.gather()),
    registerCommand('codegenie.cancel', () => folders.cancel()),
    registerCommand('codegenie.showLog', () => log.show()),
    registerCommand('codegenie.trace', () => trace(folders)),
    registerCommand('codegenie.init', () => init(folders)),
    registerCommand('codegenie.accept', (reference?: FindingReference) => acceptFinding(folders, reference)),
    registerCommand('codegenie.openShown', (shown: string, line: number) => openShown(folders.all[0], shown, line)),
  );
}
