import * as vscode from 'vscode';
import type { Finding } from '../contract/finding';
import type { Progress } from '../engine/running/gather';
import { plainLine } from '../formats/text';
import { EngineCrash, EngineRefusal, type CallOptions, type Engine } from './engine-client';
import { LiveFindings } from './live-findings';
import type { Calls, Publication, Snapshot, Target } from './protocol';
import { inertText } from './text';
import { Watcher } from './watcher';

const TOOL_SETTINGS = ['semgrep', 'gitleaks', 'syft', 'grype', 'docker', 'podman', 'strace'];

export interface Host {
  engine: Engine;
  log: vscode.LogOutputChannel;
  onChange(): void;
  onFindings(folder: Folder, paths: readonly string[]): void;
  onGathered(folder: Folder): void;
}

/** `changed` shows no progress. Only what the user asked for creates `.codegenie/context/`. */
type Cause = 'asked' | 'trace' | 'opened' | 'changed';

/** The evidence about one workspace folder, and the gather that may be running for it. */
export class Folder implements vscode.Disposable {
  snapshot?: Snapshot;
  /** Why the last gather gave no result. */
  error?: EngineRefusal;
  wasCancelled = false;
  readonly findings = new LiveFindings((paths) => this.host.onFindings(this, paths));
  readonly watcher: Watcher;
  private running?: { cause: Cause; cancellation: AbortController };
  private changedMeanwhile = false;
  private arriving = new Map<string, Finding[]>();

  constructor(
    readonly workspaceFolder: vscode.WorkspaceFolder,
    private readonly host: Host,
  ) {
    this.watcher = new Watcher(this);
    host.engine.listeners.set(this.directory, (publication) => this.receive(publication));
  }

  get directory(): string {
    return this.workspaceFolder.uri.fsPath;
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  get isGathering(): boolean {
    return this.isBusy && this.running?.cause !== 'changed';
  }

  get settings(): vscode.WorkspaceConfiguration {
    return vscode.workspace.getConfiguration('codegenie', this.workspaceFolder);
  }

  get isLive(): boolean {
    return this.settings.get('gatherOnChange', true);
  }

  uriOf(path: string): vscode.Uri {
    return vscode.Uri.joinPath(this.workspaceFolder.uri, path);
  }

  pathOf(uri: vscode.Uri): string | undefined {
    const root = this.workspaceFolder.uri.path.replace(/\/?$/, '/');
    // Drive letters come in either case.
    const isInside = uri.scheme === 'file' && uri.path.slice(0, root.length).toLowerCase() === root.toLowerCase();
    return isInside ? uri.path.slice(root.length) : undefined;
  }

  call<Method extends keyof Calls>(method: Method, request: Calls[Method]['request'], options?: CallOptions) {
    const paths = TOOL_SETTINGS.map((tool) => [tool, this.settings.get<string>(`${tool}Path`, '').trim()] as const);
    const target: Target = {
      directory: this.directory,
      isTrusted: vscode.workspace.isTrusted,
      toolPaths: Object.fromEntries(paths.filter(([, path]) => path !== '')),
    };
    return this.host.engine.call(method, target, request, options);
  }

  /** Shows the stored context at once, and gathers unless the settings say not to. */
  async open(): Promise<void> {
    const restored = this.call('restore', {}).catch((error: unknown) => this.log('warn', (error as Error).message));
    await (this.snapshot || this.settings.get('gatherOnOpen') ? this.gather('opened') : restored);
  }

  /** Replaces a gather that is still running. Resolves to false when nothing had changed. */
  async gather(cause: Cause): Promise<boolean> {
    this.cancel();
    const running = (this.running = { cause, cancellation: new AbortController() });
    const { signal } = running.cancellation;
    const isAsked = cause === 'asked' || cause === 'trace';
    let isNews = true;
    this.changedMeanwhile = false;
    if (cause !== 'changed') this.host.onChange();
    try {
      const asOf = this.findings.tick();
      const unasked = vscode.workspace.isTrusted ? 'if-present' : 'never';
      const store = isAsked ? 'always' : unasked;
      const request = { store, runtime: cause === 'trace', mayReuse: cause === 'changed', asOf } as const;
      const result = await this.withProgress(running, (onProgress) => {
        const call = () => this.call('gather', request, { signal, onProgress });
        return call().catch((error: unknown) =>
          error instanceof EngineCrash ? call() : Promise.reject(error as Error),
        );
      });
      isNews = result !== null;
      if (!isNews) this.findings.takeGather(new Map(), false, asOf);
      for (const line of result?.log ?? []) this.log(cause === 'changed' ? 'debug' : 'info', line);
      this.error = undefined;
    } catch (error) {
      if (signal.aborted) this.log(cause === 'changed' ? 'debug' : 'info', 'The gather was cancelled.');
      else this.fail(error as Error, isAsked);
      if (this.running === running) this.settlePending();
    }
    if (this.running !== running) return isNews;
    this.running = undefined;
    this.wasCancelled = signal.aborted;
    this.host.onChange();
    if (isNews) this.host.onGathered(this);
    if (this.changedMeanwhile as boolean) this.watcher.refreshSoon();
    return isNews;
  }

  /** Gathers again after a change or, where that is turned off, only says what has gone stale. */
  async refresh(isUrgent: boolean): Promise<boolean> {
    if (this.running && !(isUrgent && this.isLive && !this.isAskedFor())) {
      this.changedMeanwhile = true;
      return true;
    }
    if (!this.snapshot && !this.error && !this.running) return false;
    if (this.isLive) return this.gather(this.isGathering ? 'opened' : 'changed');
    const { error: before } = this;
    let isNews = false;
    try {
      isNews = await this.call('status', {});
      this.error = undefined;
    } catch (error) {
      this.fail(error as Error, false);
    }
    if (this.error?.message !== before?.message) this.host.onChange();
    return isNews;
  }

  onRemoved(path: string): void {
    if (this.isLive) this.findings.remove(path);
  }

  cancel(): void {
    this.running?.cancellation.abort();
  }

  log(level: 'debug' | 'info' | 'warn' | 'error', message: string): void {
    this.host.log[level](plainLine(`${this.workspaceFolder.name}: ${message}`));
  }

  dispose(): void {
    this.cancel();
    this.running = undefined;
    this.watcher.dispose();
    this.host.engine.listeners.delete(this.directory);
    if (this.host.engine.pid !== undefined) this.call('forget', {}).catch(() => undefined);
  }

  private isAskedFor(): boolean {
    return this.running?.cause === 'asked' || this.running?.cause === 'trace';
  }

  private receive(publication: Publication): void {
    if (publication.kind === 'findings') {
      for (const [path, findings] of publication.byPath) this.arriving.set(path, findings);
      return;
    }
    const changes = this.arriving;
    this.arriving = new Map();
    this.snapshot = publication.snapshot;
    this.findings.takeGather(changes, publication.isWhole, publication.asOf);
    this.host.onChange();
  }

  private async withProgress<T>(
    { cause, cancellation }: NonNullable<Folder['running']>,
    work: (onProgress?: (progress: Progress) => void) => Promise<T>,
  ): Promise<T> {
    if (cause === 'changed') return work();
    const location = cause === 'opened' ? vscode.ProgressLocation.Window : vscode.ProgressLocation.Notification;
    const title = `Codegenie: ${cause === 'trace' ? 'tracing' : 'gathering'} ${inertText(this.workspaceFolder.name)}`;
    return vscode.window.withProgress({ location, title, cancellable: true }, (bar, token) => {
      token.onCancellationRequested(() => cancellation.abort());
      let reported = 0;
      return work(({ finished, total, running }) => {
        bar.report({ message: inertText(running.join(', ')), increment: (100 * (finished - reported)) / total });
        reported = finished;
      });
    });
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

  private fail(error: Error, isAsked: boolean): void {
    const message = error instanceof EngineCrash ? `The engine stopped twice (${error.message}).` : error.message;
    if (message !== this.error?.message || isAsked) this.log('error', message);
    this.error = error instanceof EngineRefusal ? error : new EngineRefusal(message);
    if (isAsked) void vscode.window.showErrorMessage(`Codegenie: ${inertText(message)}`);
  }
}
