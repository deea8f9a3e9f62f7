import { fork, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import type { Progress } from '../engine/running/gather';
import { plainLine } from '../formats/text';
import type { Calls, Publication, Reply, Target } from './protocol';

/** How long the engine gets to acknowledge a cancellation, or to leave, before it is killed. */
const GRACE_MS = 30_000;

export class EngineCrash extends Error {}

export class EngineRefusal extends Error {
  constructor(
    message: string,
    readonly at?: { path: string; line: number },
  ) {
    super(message);
  }
}

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

interface Pending extends CallOptions {
  settle: (error: Error | undefined, result?: unknown) => void;
}

/** Windows ends a dead process's children by itself. */
function endProcessGroup(pid: number): void {
  try {
    if (process.platform !== 'win32') process.kill(-pid, 'SIGKILL');
  } catch {
    // It has already gone.
  }
}

/** The engine's process, so that no gather can stall or take down the extension host. The next call restarts it. */
export class Engine {
  readonly listeners = new Map<string, (publication: Publication) => void>();
  private child?: ChildProcess;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;

  constructor(
    private readonly extensionPath: string,
    private readonly onCrash: (cause: string) => void,
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  call<Method extends keyof Calls>(
    method: Method,
    target: Target,
    request: Calls[Method]['request'],
    { signal, onProgress }: CallOptions = {},
  ): Promise<Calls[Method]['result']> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const child = (this.child ??= this.start());
      const id = ++this.lastId;
      let deadline: NodeJS.Timeout | undefined;
      const cancel = () => {
        child.send({ id, method: 'cancel' }, () => undefined);
        deadline = setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
        reject(signal?.reason as Error);
      };
      signal?.addEventListener('abort', cancel, { once: true });
      const settle: Pending['settle'] = (error, result) => {
        clearTimeout(deadline);
        signal?.removeEventListener('abort', cancel);
        this.pending.delete(id);
        if (error) reject(error);
        else resolve(result as Calls[Method]['result']);
      };
      this.pending.set(id, { signal, onProgress, settle });
      child.send({ id, method, target, request }, () => undefined);
    });
  }

  dispose(): void {
    const { child } = this;
    this.child = undefined;
    if (child?.connected) child.disconnect();
    setTimeout(() => child?.kill('SIGKILL'), GRACE_MS).unref();
  }

  private start(): ChildProcess {
    const child = fork(path.join(this.extensionPath, 'dist', 'worker.cjs'), [], {
      cwd: this.extensionPath,
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
      // The host's own flags include its debugger port.
      execArgv: [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let tools: number[] = [];
    let stderr = '';
    child.stderr?.on('data', (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-2000)));
    child.on('message', (reply: Reply) => {
      if (reply.kind === 'tools') tools = reply.pids;
      else if (reply.kind === 'published') this.listeners.get(reply.directory)?.(reply.publication);
      else if (reply.kind === 'progress') this.pending.get(reply.id)?.onProgress?.(reply.progress);
      else if (reply.kind === 'result') this.pending.get(reply.id)?.settle(undefined, reply.result);
      else this.pending.get(reply.id)?.settle(new EngineRefusal(reply.message, reply.at));
    });
    const stopped = (cause: string) => {
      if (this.child !== child) return;
      this.child = undefined;
      tools.forEach(endProcessGroup);
      const interrupted = [...this.pending.values()];
      for (const { settle } of interrupted) settle(new EngineCrash(cause));
      this.onCrash(cause);
    };
    child.on('error', (error) => stopped(error.message));
    child.on('close', (code, killedBy) =>
      stopped(plainLine(`${killedBy ?? `exit code ${code}`} ${stderr.slice(-500)}`)),
    );
    return child;
  }
}
