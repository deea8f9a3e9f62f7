import * as vscode from 'vscode';
import { plural } from '../formats/text';
import { isAboveInfo, isOpen } from '../report/tally';
import type { Folder } from './folder';
import type { Folders } from './folders';

function describe(folders: Folder[]): { text: string; tooltip: string; command: string } {
  const snapshots = folders.flatMap(({ snapshot }) => snapshot ?? []);
  const count = folders.reduce(
    (sum, { findings }) => sum + findings.all.filter((each) => isOpen(each) && isAboveInfo(each)).length,
    0,
  );
  const inState = (wanted: string) => [
    ...new Set(
      snapshots.flatMap(({ statuses }) => statuses.filter(({ state }) => state === wanted).map(({ name }) => name)),
    ),
  ];
  const failed = inState('failed');
  const stale = inState('stale');
  const skipped = inState('skipped');
  const found = `Codegenie: ${plural(count, 'finding')}.${skipped.length > 0 ? ` Skipped: ${skipped.join(', ')}.` : ''}`;
  if (folders.some(({ isGathering }) => isGathering)) {
    return {
      text: '$(sync~spin) Codegenie',
      tooltip: 'Codegenie is gathering. Click to cancel.',
      command: 'codegenie.cancel',
    };
  }
  if (failed.length > 0 || folders.some(({ error }) => error !== undefined)) {
    return {
      text: `$(warning) Codegenie ${count}, incomplete`,
      tooltip: `${found} Part of the gather failed. Click to see why.`,
      command: 'codegenie.freshness.focus',
    };
  }
  if (snapshots.length === 0)
    return {
      text: '$(shield) Codegenie',
      tooltip: 'Nothing has been gathered. Click to gather.',
      command: 'codegenie.gather',
    };
  if (stale.length > 0) {
    // What is stale although every change is gathered, such as a coverage report, another gather will not mend.
    const isLive = folders.every((folder) => folder.isLive);
    return {
      text: `$(history) Codegenie ${count}, stale`,
      tooltip: `${found} Stale: ${stale.join(', ')}. Click to ${isLive ? 'see why' : 'gather again'}.`,
      command: isLive ? 'codegenie.freshness.focus' : 'codegenie.gather',
    };
  }
  return {
    text: `$(shield) Codegenie ${count}`,
    tooltip: `${found} Click to show the findings.`,
    command: 'codegenie.findings.focus',
  };
}

export function showStatusBar(
  folders: Folders,
  subscriptions: vscode.ExtensionContext['subscriptions'],
): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem('codegenie.status', vscode.StatusBarAlignment.Left);
  item.name = 'Codegenie';
  const refresh = () => {
    Object.assign(item, describe(folders.all));
    if (folders.all.length > 0) item.show();
    else item.hide();
  };
  subscriptions.push(item, folders.onDidChange(refresh), folders.onDidChangeFindings(refresh));
  return item;
}
