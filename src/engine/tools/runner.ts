import { execFileSync, spawn } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { describeError } from '../../contract/errors';
import { ALLOWED_TOOLS, type Executable, type RunOptions, type RunResult } from '../../contract/tools';
import { RUN_AFTERWARDS, SUPERVISE_BUILD } from './keepers';

export const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

/** What a program needs to start and to find its user's files. Tokens and tools' own switches are not passed on. */
const PASSED_VARIABLES = [
  'HOME',
  'USER',
  'TMPDIR',
  'XDG_CONFIG_HOME',
  'PYENV_ROOT',
  'ASDF_DATA_DIR',
  'SSL_CERT_FILE',
  'SystemRoot',
  'USERPROFILE',
  'APPDATA',
  'LOCALAPPDATA',
  'TEMP',
  'TMP',
  'PATHEXT',
];

/** Which daemon or store a container engine uses, and how its builds reach registries. */
const ENGINE_VARIABLES = [
  ...['DOCKER_HOST', 'DOCKER_CONTEXT', 'DOCKER_CONFIG', 'DOCKER_CERT_PATH', 'DOCKER_TLS_VERIFY', 'DOCKER_BUILDKIT'],
  ...['CONTAINERS_CONF', 'CONTAINERS_STORAGE_CONF', 'CONTAINERS_REGISTRIES_CONF', 'REGISTRY_AUTH_FILE'],
  ...['CONTAINER_HOST', 'CONTAINER_CONNECTION', 'XDG_RUNTIME_DIR', 'XDG_DATA_HOME', 'DBUS_SESSION_BUS_ADDRESS'],
  ...['HTTP_PROXY', 'HTTPS_PROXY', 'NO_PROXY', 'http_proxy', 'https_proxy', 'no_proxy'],
];

const runningTrees = new Set<number>();
let onTreesChanged: ((pids: number[]) => void) | undefined;

/** Lets a parent process end the tools if this one is killed before it can. */
export function watchRunningTools(listener: (pids: number[]) => void): void {
  onTreesChanged = listener;
}

function killTree(pid: number): void {
  try {
    if (process.platform !== 'win32') process.kill(-pid, 'SIGKILL');
    else
      execFileSync(
        path.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe'),
        ['/pid', String(pid), '/t', '/f'],
        { stdio: 'ignore' },
      );
  } catch {
    // It has already gone.
  }
}

process.on('exit', () => runningTrees.forEach(killTree));

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has already gone, or runs lower still.
  }
}

function environmentOf({ name, searchPath }: Executable): Record<string, string | undefined> {
  const passed = name === 'docker' || name === 'podman' ? [...PASSED_VARIABLES, ...ENGINE_VARIABLES] : PASSED_VARIABLES;
  return {
    ...Object.fromEntries(passed.map((variable) => [variable, process.env[variable]])),
    PATH: searchPath.join(path.delimiter),
    NoDefaultCurrentDirectoryInExePath: '1',
    NO_COLOR: '1',
  };
}

function assertAllowed(tool: Executable): void {
  if (!ALLOWED_TOOLS.includes(tool.name) || !path.isAbsolute(tool.path))
    throw new Error(`${tool.name} is not an allowed tool`);
}

/** In an editor, `process.execPath` is Electron. */
const AS_NODE = { ELECTRON_RUN_AS_NODE: '1' };
const keeperArgs = (script: string, tool: Executable, args: readonly string[]) => [
  '-e',
  script,
  '--',
  tool.path,
  ...args,
];

/** Has the tool run once this process is gone, even by SIGKILL, or on `release`; unless `dismiss` comes first. */
export function runAfterwards(tool: Executable, args: readonly string[]): { dismiss(): void; release(): void } {
  assertAllowed(tool);
  const keeper = spawn(process.execPath, keeperArgs(RUN_AFTERWARDS, tool, args), {
    cwd: '/',
    env: { ...environmentOf(tool), ...AS_NODE },
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  for (const source of [keeper, keeper.stdin]) source.on('error', () => undefined);
  keeper.unref();
  return { dismiss: () => keeper.stdin.end('done'), release: () => keeper.stdin.end() };
}

/** The one place that starts programs: no shell, a minimal environment, and no process left behind. */
export async function runTool(tool: Executable, args: readonly string[], options: RunOptions): Promise<RunResult> {
  assertAllowed(tool);
  options.signal?.throwIfAborted();
  const { isImageBuild = false, input } = options;
  const file = isImageBuild ? process.execPath : tool.path;
  const words = isImageBuild ? keeperArgs(SUPERVISE_BUILD, tool, args) : args;
  const given = input === undefined ? 'ignore' : Buffer.from(input);
  const child = execa(file, words, {
    cwd: options.cwd,
    extendEnv: false,
    env: { ...environmentOf(tool), ...(isImageBuild && AS_NODE), ...options.env },
    stdin: isImageBuild ? 'pipe' : given,
    buffer: false,
    reject: false,
    // A process group of its own, so that its children can be ended with it.
    detached: process.platform !== 'win32',
  });
  const { pid } = child;
  let ending: RunResult['ending'] = pid === undefined ? 'not_started' : 'exited';
  const stop = (why = ending) => {
    if (ending === 'exited') ending = why;
    if (isImageBuild) child.stdin?.end();
    else if (pid !== undefined) killTree(pid);
    // A child that left the group may still hold the pipes.
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  let bytes = 0;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > MAX_OUTPUT_BYTES) stop('too_much_output');
      else chunks[stream].push(chunk);
    });
  }
  if (pid !== undefined && !isImageBuild) {
    runningTrees.add(pid);
    onTreesChanged?.([...runningTrees]);
    if (options.lowPriority) lowerPriority(pid);
    if (process.platform !== 'win32') child.once('exit', () => killTree(pid));
  }
  const timer = options.timeoutMs === undefined ? undefined : setTimeout(() => stop('timed_out'), options.timeoutMs);
  const onAbort = () => stop();
  options.signal?.addEventListener('abort', onAbort);
  const result = await child;
  clearTimeout(timer);
  options.signal?.removeEventListener('abort', onAbort);
  if (pid !== undefined) runningTrees.delete(pid);
  onTreesChanged?.([...runningTrees]);
  options.signal?.throwIfAborted();
  const stdoutBytes = Buffer.concat(chunks.stdout);
  return {
    ending,
    exitCode: result.exitCode ?? (result.signal ? 128 + constants.signals[result.signal] : 126),
    stdout: stdoutBytes.toString(),
    stdoutBytes,
    stderr: pid === undefined ? describeError(result) : Buffer.concat(chunks.stderr).toString(),
  };
}
