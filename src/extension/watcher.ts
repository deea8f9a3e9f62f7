import * as vscode from 'vscode';

const URGENT_WAIT_MS = 150;
const SHORTEST_WAIT_MS = 400;
const LONGEST_WAIT_MS = 10_000;
const DAY_MS = 86_400_000;
/** Our own output is among these. Of git's own files, only HEAD and its log tell of a moved commit. */
const IRRELEVANT = /(^|\/)(node_modules|__pycache__|\.codegenie\/context)(\/|$)|(^|\/)\.git($|\/(?!(logs\/)?HEAD$))/;
/** These change what every finding means, so a gather that is under way is out of date. */
const URGENT = /^(\.codegenie\/|\.git\/HEAD$)/;

export interface Watched {
  workspaceFolder: vscode.WorkspaceFolder;
  pathOf(uri: vscode.Uri): string | undefined;
  onRemoved(path: string): void;
  /** Resolves to whether anything that matters had changed. */
  refresh(isUrgent: boolean): Promise<boolean>;
}

/**
 * Refreshes a folder after its files, its commit or the day change. The wait grows with the cost of a refresh, and
 * while there is no news: a build or a log can write ignored files all day.
 */
export class Watcher implements vscode.Disposable {
  private timer?: NodeJS.Timeout;
  private midnight?: NodeJS.Timeout;
  private isUrgent = false;
  private usualWait = SHORTEST_WAIT_MS;
  private wait = SHORTEST_WAIT_MS;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly folder: Watched) {
    const files = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(folder.workspaceFolder, '**'));
    this.subscriptions = vscode.Disposable.from(
      files,
      files.onDidChange((uri) => this.onFileEvent(uri, false)),
      files.onDidCreate((uri) => this.onFileEvent(uri, false)),
      files.onDidDelete((uri) => this.onFileEvent(uri, true)),
      // The editor's own actions are known sooner than the file system tells of them.
      vscode.workspace.onDidDeleteFiles((event) => event.files.forEach((uri) => this.onFileEvent(uri, true))),
      vscode.workspace.onDidRenameFiles((event) => event.files.forEach(({ oldUri }) => this.onFileEvent(oldUri, true))),
    );
    this.awaitMidnight();
  }

  /** For something that the user did, which never waits behind a noisy build. */
  refreshSoon(path = ''): void {
    this.isUrgent ||= URGENT.test(path);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), this.isUrgent ? URGENT_WAIT_MS : this.usualWait);
  }

  dispose(): void {
    this.subscriptions.dispose();
    clearTimeout(this.timer);
    clearTimeout(this.midnight);
  }

  private onFileEvent(uri: vscode.Uri, isRemoved: boolean): void {
    const path = this.folder.pathOf(uri);
    // The first gather makes `.codegenie` itself.
    if (path === undefined || IRRELEVANT.test(path) || (path === '.codegenie' && !isRemoved)) return;
    if (isRemoved) this.folder.onRemoved(path);
    if (URGENT.test(path)) this.refreshSoon(path);
    else this.timer ??= setTimeout(() => void this.refresh(), this.wait);
  }

  private async refresh(): Promise<void> {
    const { isUrgent } = this;
    const started = performance.now();
    this.timer = undefined;
    this.isUrgent = false;
    const isNews = await this.folder.refresh(isUrgent);
    const bounded = (ms: number) => Math.min(Math.max(ms, SHORTEST_WAIT_MS), LONGEST_WAIT_MS);
    if (isNews) this.usualWait = bounded(performance.now() - started);
    this.wait = isNews ? this.usualWait : bounded(2 * this.wait);
  }

  /** Exceptions expire by the UTC day. */
  private awaitMidnight(): void {
    this.midnight = setTimeout(
      () => {
        this.refreshSoon();
        this.awaitMidnight();
      },
      DAY_MS - (Date.now() % DAY_MS) + 1000,
    );
  }
}
