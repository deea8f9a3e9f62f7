import { randomBytes } from 'node:crypto';
import { closeSync, constants, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import type { RunResult, Scratch } from '../../contract/tools';
import { digestOfValue } from '../../engine/platform/digest';
import { runAfterwards } from '../../engine/tools/runner';
import { TRACED_CALLS } from '../../formats/container/strace';
import type { Image } from '../build/image';
import { hasSucceeded, type Engine } from '../engines';
import { complaintOf, Obstacle } from '../obstacle';
import { SCENARIOS_FILE, type Overrides } from '../scenarios/settings';
import { FAULTS, LOOK, MAIN_TRACE, readLook, SEND, type Look } from './inside';
import { KIT, TRACES, type Kit } from './kit';

export const MOST_TRACE_BYTES = 64 * 1024 * 1024;

const CONFINEMENT = [
  ...['--network=none', '--cap-drop=ALL', '--security-opt=no-new-privileges', '--pull=never'],
  // With no network no other name resolves, and with no capabilities port 80 would be refused.
  ...['--hostname=localhost', '--sysctl=net.ipv4.ip_unprivileged_port_start=0'],
  ...['--no-healthcheck', '--stop-timeout=0'],
];

/** The start of a regular file that came out of a container, which could as well be a link or a pipe. */
function readCopy(file: string, most: number): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor);
    const buffer = Buffer.alloc(stats.isFile() ? Math.min(stats.size, most) : 0);
    return buffer.toString('latin1', 0, readSync(descriptor, buffer));
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** One confined container, whose processes run under the kit's strace. */
export class TracedContainer {
  /** The signal of the fault that ended it. */
  crash: string | undefined;
  private readonly name = `codegenie-trace-${process.pid}-${randomBytes(4).toString('hex')}`;
  private readonly label: string;
  private readonly env: Map<string, string>;
  private keeper?: ReturnType<typeof runAfterwards>;

  constructor(
    private readonly engine: Engine,
    private readonly kit: Kit,
    private readonly image: Image,
    private readonly overrides: Overrides,
    private readonly scratch: Scratch,
  ) {
    this.label = `codegenie.trace=${digestOfValue(hostname(), image.reference)}`;
    this.env = new Map(Object.entries(overrides.env ?? {}).map(([name, value]) => [name, String(value)]));
  }

  /** With -DDD strace steps aside into a session of its own, so the image's program is process 1, as it is untraced. */
  async start(argv: readonly string[]): Promise<void> {
    await this.removeAbandoned();
    this.keeper = runAfterwards(this.engine.program, removal(this.name));
    const [entrypoint = '', ...args] = this.traced(MAIN_TRACE, argv, '-DDD');
    const { user } = this.overrides;
    const env = this.preload === undefined ? this.env : new Map([...this.env, ['LD_PRELOAD', '']]);
    await this.must(
      ...['create', `--name=${this.name}`, `--label=${this.label}`, ...CONFINEMENT],
      ...(this.engine.name === 'podman' ? ['--http-proxy=false'] : []),
      ...(user === undefined ? [] : [`--user=${String(user)}`]),
      ...[...env].map(([name, value]) => `--env=${name}=${value}`),
      ...[`--entrypoint=${entrypoint}`, this.image.digest, ...args],
    );
    await this.must('cp', this.kit.folder, `${this.name}:/`);
    await this.must('start', this.name);
  }

  /** Undefined once the container has ended. */
  async look(): Promise<Look | undefined> {
    const result = await this.inBash(LOOK, [], 30);
    const seen = readLook(result.stdout);
    if (seen && seen.crash === undefined) return seen;
    this.crash = seen?.crash;
    if (seen) await this.signal('SIGKILL');
    // One that is just ending may still be listed as running.
    if ((await this.exitCode(10)) === undefined) throw this.refused('exec', result);
    return undefined;
  }

  /** The HTTP status of the answer, or null. The request is sent from inside, and its sender is not traced. */
  async send(port: number, request: string, seconds: number): Promise<number | null> {
    const { stdout } = await this.inBash(SEND, [String(port), seconds.toFixed(1), request], seconds + 10);
    const status = /^HTTP\/[\d.]+ (\d{3})/.exec(stdout)?.[1];
    return status === undefined ? null : Number(status);
  }

  execute(trace: string, argv: readonly string[], seconds: number): Promise<RunResult> {
    return this.engine.run(['exec', this.name, ...this.traced(trace, argv)], { timeoutMs: seconds * 1000 });
  }

  async signal(name: string): Promise<void> {
    await this.engine.run(['kill', `--signal=${name}`, this.name]);
  }

  /** Waits for the container to end; undefined when it does not in time. */
  async exitCode(seconds: number): Promise<number | undefined> {
    const result = await this.engine.run(['wait', this.name], { timeoutMs: seconds * 1000 });
    return hasSucceeded(result) ? Number(result.stdout) : undefined;
  }

  logs(): Promise<RunResult> {
    return this.engine.run(['logs', '--tail=40', this.name]);
  }

  /** Stops the container, and gives its traces by name. */
  async collect(): Promise<(trace: string) => string> {
    await this.signal('SIGKILL');
    await this.exitCode(30);
    const folder = path.join(await this.scratch.write([]), 'traces');
    await this.must('cp', `${this.name}:${TRACES}`, folder);
    return (trace) => readCopy(path.join(folder, trace), MOST_TRACE_BYTES);
  }

  /** Empty when the file is gone. */
  async firstLineOf(file: string): Promise<string> {
    if (!file.startsWith('/') || file.startsWith(KIT)) return '';
    const copy = path.join(await this.scratch.write([]), 'copy');
    await this.engine.run(['cp', `${this.name}:${file}`, copy]);
    return readCopy(copy, 256).split('\n')[0] ?? '';
  }

  /** Runs after a cancellation too. The keeper then tries again, in case the container was only half made. */
  async remove(isCancelled: boolean): Promise<void> {
    const result = await this.engine.run(removal(this.name), { signal: undefined, timeoutMs: 60_000 });
    if (hasSucceeded(result) && !isCancelled) this.keeper?.dismiss();
    else this.keeper?.release();
  }

  /** What is left when the keeper died too, as in a power cut. */
  private async removeAbandoned(): Promise<void> {
    const { stdout } = await this.engine.run(['ps', '--all', `--filter=label=${this.label}`, '--format={{.Names}}']);
    for (const [name, pid = ''] of stdout.matchAll(/^codegenie-trace-(\d+)-[\da-f]+$/gm))
      if (!existsSync(`/proc/${pid}`)) await this.engine.run(removal(name));
  }

  /** The image's preloaded libraries are meant for its programs, and could break the kit's. */
  private get preload(): string | undefined {
    const inImage = this.image.env.findLast((pair) => pair.startsWith('LD_PRELOAD='))?.slice('LD_PRELOAD='.length);
    return this.env.get('LD_PRELOAD') ?? inImage;
  }

  private traced(trace: string, argv: readonly string[], ...options: string[]): string[] {
    return [
      ...[...this.kit.strace, ...options, '-f', '--seccomp-bpf', '-qq', '-y', '-s', '2048'],
      ...['-e', `trace=${TRACED_CALLS}`, '-e', `signal=${FAULTS.join()}`, '-o', `${TRACES}/${trace}`],
      ...(this.preload === undefined ? [] : ['-E', `LD_PRELOAD=${this.preload}`]),
      ...['--', ...argv],
    ];
  }

  /** With -p, bash takes no start-up file, function or option from the image's environment. */
  private inBash(script: string, args: string[], seconds: number): Promise<RunResult> {
    const command = [...this.kit.bash, '-p', '-c', script, 'bash', ...args];
    return this.engine.run(['exec', '--env=LC_ALL=C', this.name, ...command], { timeoutMs: seconds * 1000 });
  }

  private async must(...args: string[]): Promise<void> {
    const result = await this.engine.run(args);
    if (!hasSucceeded(result)) throw this.refused(args[0] ?? '', result);
  }

  private refused(verb: string, result: RunResult): Obstacle {
    const { name } = this.engine;
    return new Obstacle(
      'container_failed',
      `"${name} ${verb}" failed: ${complaintOf(result)}`,
      `Check that "${name} run --rm ${this.image.reference}" works. ${SCENARIOS_FILE} can set "user".`,
    );
  }
}

const removal = (name: string) => ['rm', '--force', '--volumes', name];
