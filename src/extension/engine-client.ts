import { fork } from 'node:child_process';
import path from 'node:path';
import { plainLine } from '../formats/text';
import type { Calls, Reply, Update } from './protocol';

/** How long a cancelled engine gets to end its scanners and remove its files. */
const GRACE_MS = 5000;

export class EngineCrash extends Error {}

export interface CallOptions {
  signal: AbortSignal;
  onUpdate?: (update: Update) => void;
  onStart?: (pid: number | undefined) => void;
}

/** Windows ends a dead process's children by itself. */
function endProcessGroup(pid: number): void {
  try {
    if (process.platform !== 'win32') process.kill(-pid, 'SIGKILL');
  } catch {
    // It has already gone.
  }
}

/** Runs one request in a process of its own, so that no gather can stall or take down the extension host. */
export function callEngine<Method extends keyof Calls>(
  extensionPath: string,
  method: Method,
  request: Calls[Method]['request'],
  { signal, onUpdate, onStart }: CallOptions,
): Promise<Calls[Method]['result']> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = fork(path.join(extensionPath, 'dist', 'worker.cjs'), [], {
      cwd: extensionPath,
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
      // The host's own flags include its debugger port.
      execArgv: [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    onStart?.(child.pid);
    let tools: number[] = [];
    let stderr = '';
    child.stderr?.on('data', (chunk: Buffer) => (stderr += stderr.length < 2000 ? chunk.toString() : ''));
    const cancel = () => {
      if (child.connected) child.disconnect();
      setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref();
      reject(signal.reason as Error);
    };
    signal.addEventListener('abort', cancel, { once: true });
    child.on('message', (reply: Reply) => {
      if (reply.kind === 'tools') tools = reply.pids;
      else if (reply.kind === 'result') resolve(reply.result);
      else if (reply.kind === 'error') reject(new Error(reply.message));
      else if (!signal.aborted) onUpdate?.(reply);
    });
    child.on('error', (error) => reject(new EngineCrash(error.message)));
    child.on('close', (code, killedBy) => {
      signal.removeEventListener('abort', cancel);
      if (code !== 0) tools.forEach(endProcessGroup);
      reject(new EngineCrash(plainLine(`${killedBy ?? `exit code ${code}`} ${stderr.slice(0, 500)}`)));
    });
    child.send({ method, request });
  });
}
