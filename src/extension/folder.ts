import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import type { Envelope } from '../engine/envelope';
import { plainLine } from '../formats/text';
import { callEngine, EngineCrash } from './engine-client';
import type { Calls, Snapshot, Target, Update } from './protocol';
import { notificationText } from './text';
import { watchFolder } from './watcher';

export interface Host {
  extensionPath: string;
  log: vscode.LogOutputChannel;
}

/** The evidence about one workspace folder, and the gather that may be running for it. */
export class Folder implements vscode.Disposable {
  snapshot?: Snapshot;
  /** Why the last gather gave no result. */
  error?: string;
  enginePid?: number;
  private envelope?: Envelope;
  private gathering?: AbortController;
  private checking?: AbortController;
  private changedWhileBusy = false;
  private readonly watcher: vscode.Disposable;

  constructor(
    readonly workspaceFolder: vscode.WorkspaceFolder,
    private readonly host: Host,
    private readonly onChange: () => void,
  ) {
    this.watcher = watchFolder(workspaceFolder, () => this.checkFreshness());
  }

  get isGathering(): boolean {
    return this.gathering !== undefined;
  }

  get settings(): vscode.WorkspaceConfiguration {
    return vscode.workspace.getConfiguration('codegenie', this.workspaceFolder);
  }

  uriOf(path: string): vscode.Uri {
    return vscode.Uri.joinPath(this.workspaceFolder.uri, path);
  }

  /** Replaces a gather that is still running. Only one that the user asked for creates `.codegenie/context/`. */
  async gather(cause: 'asked' | 'opened'): Promise<void> {
    this.cancel();
    const gathering = (this.gathering = new AbortController());
    this.changedWhileBusy = false;
    this.error = undefined;
    this.onChange();
    const store = cause === 'asked' ? 'always' : vscode.workspace.isTrusted ? 'if-present' : 'never';
    const location = cause === 'asked' ? vscode.ProgressLocation.Notification : vscode.ProgressLocation.Window;
    try {
      const title = `Codegenie: gathering ${notificationText(this.workspaceFolder.name)}`;
      const result = await vscode.window.withProgress({ location, title, cancellable: true }, (progress, token) => {
        token.onCancellationRequested(() => gathering.abort());
        return this.callWithOneRestart(
          { ...this.target(), store, baseline: this.envelope },
          gathering.signal,
          this.reporter(progress),
        );
      });
      this.snapshot = result.snapshot;
      this.envelope = result.envelope;
      for (const line of result.log) this.log('info', line);
    } catch (error) {
      if (gathering.signal.aborted) this.log('info', 'The gather was cancelled.');
      else
        this.fail(
          error instanceof EngineCrash ? `The engine stopped twice (${error.message}).` : (error as Error).message,
          cause,
        );
      if (this.gathering === gathering) this.settlePending();
    }
    if (this.gathering !== gathering) return;
    this.gathering = undefined;
    this.onChange();
    void this.catchUp();
  }

  cancel(): void {
    this.gathering?.abort();
    this.checking?.abort();
  }

  /** Applies the freshness checks to what is shown, without running a probe. Returns false when nothing was new. */
  private async checkFreshness(): Promise<boolean> {
    const { snapshot, envelope, error: errorBefore } = this;
    this.changedWhileBusy = this.isGathering || this.checking !== undefined;
    if (this.changedWhileBusy || !snapshot || !envelope) return this.isGathering;
    const { signal } = (this.checking = new AbortController());
    try {
      const statuses = await callEngine(this.host.extensionPath, 'status', { ...this.target(), envelope }, { signal });
      if (!isDeepStrictEqual(statuses, snapshot.statuses)) this.snapshot = { ...snapshot, statuses };
      this.error = undefined;
    } catch (error) {
      if (signal.aborted) return false;
      this.error = `Freshness could not be checked. ${(error as Error).message}`;
      if (this.error !== errorBefore) this.log('warn', this.error);
    } finally {
      this.checking = undefined;
    }
    const isNews = this.snapshot !== snapshot || this.error !== errorBefore;
    if (isNews) this.onChange();
    return (await this.catchUp()) || isNews;
  }

  private async catchUp(): Promise<boolean> {
    return this.changedWhileBusy && this.checkFreshness();
  }

  dispose(): void {
    this.cancel();
    this.watcher.dispose();
  }

  private target(): Target {
    const paths = ['semgrep', 'gitleaks'].map(
      (tool) => [tool, this.settings.get<string>(`${tool}Path`, '').trim()] as const,
    );
    return {
      directory: this.workspaceFolder.uri.fsPath,
      isTrusted: vscode.workspace.isTrusted,
      toolPaths: Object.fromEntries(paths.filter(([, path]) => path !== '')),
    };
  }

  private reporter(progress: vscode.Progress<{ message: string; increment: number }>): (update: Update) => void {
    let reported = 0;
    return (update) => {
      if (update.kind === 'interim') {
        this.snapshot = update.snapshot;
        this.envelope = update.envelope;
        this.onChange();
        return;
      }
      const { finished, total, running } = update.progress;
      progress.report({ message: running.join(', '), increment: (100 * (finished - reported)) / total });
      reported = finished;
    };
  }

  private async callWithOneRestart(
    request: Calls['gather']['request'],
    signal: AbortSignal,
    onUpdate: (update: Update) => void,
  ) {
    const call = () =>
      callEngine(this.host.extensionPath, 'gather', request, {
        signal,
        onUpdate,
        onStart: (pid) => (this.enginePid = pid),
      });
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof EngineCrash)) throw error;
      this.log('warn', `The engine stopped (${error.message}) and was restarted.`);
      void vscode.window.showWarningMessage('Codegenie: the engine stopped unexpectedly and was restarted.');
      return call();
    }
  }

  /** The quick results of an interrupted gather stay, and the scanners that it still waited for say that they did not run. */
  private settlePending(): void {
    const { snapshot } = this;
    if (!snapshot || snapshot.pending.length === 0) return;
    const unfinished = {
      state: 'skipped',
      freshness: null,
      detail: 'the gather ended before it finished',
      remedy: 'Gather again.',
    } as const;
    const statuses = [...snapshot.statuses, ...snapshot.pending.map((name) => ({ ...unfinished, name, warnings: [] }))];
    this.snapshot = { ...snapshot, statuses, pending: [] };
  }

  private fail(message: string, cause: 'asked' | 'opened'): void {
    this.error = message;
    this.log('error', message);
    if (cause === 'asked') void vscode.window.showErrorMessage(`Codegenie: ${notificationText(message)}`);
  }

  private log(level: 'info' | 'warn' | 'error', message: string): void {
    this.host.log[level](plainLine(`${this.workspaceFolder.name}: ${message}`));
  }
}
