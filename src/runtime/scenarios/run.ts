import { setTimeout as sleep } from 'node:timers/promises';
import { excerpt } from '../../engine/redaction';
import { failed } from '../../engine/tools/failure';
import { listSome } from '../../formats/text';
import type { Image } from '../build/image';
import { Obstacle, straceUnavailable } from '../obstacle';
import type { Exercise, ScenarioName } from '../record';
import type { TracedContainer } from '../tracer/container';
import { KIT } from '../tracer/kit';
import { isNotFound, isUnstartable, plainComplaint } from './complaints';
import { DEFAULT_REQUESTS, httpText } from './requests';
import { SCENARIOS_FILE, type Overrides, type Request } from './settings';

const POLL_MS = 150;
/** How long a container that shows no sign of starting further is given before it counts as started. */
const QUIET_MS = 2000;
const DEFAULT_SECONDS = { startup: 60, step: 10, shutdown: 10 };

/** One scenario's share of the container's life. */
export interface Phase {
  name: ScenarioName;
  milliseconds: number;
  /** The main trace up to here, from the end of the phase before. */
  traceEnd: number;
  commandTraces: string[];
  obstacle?: Obstacle;
}

const nothingToExercise = (cause: string) => new Obstacle('nothing_to_exercise', cause, '');

/** Takes one container through the scenarios. Shutdown comes last, since it ends the container. */
export class ScenarioRun {
  readonly phases: Phase[] = [];
  readonly exercised: Exercise[] = [];
  /** The seconds that it outlived its stop signal by; 0 when it stopped, and null when none was sent. */
  outlivedStopBy: number | null = null;
  /** What the image's own HEALTHCHECK could not find. */
  healthcheckComplaint: string | undefined;
  private port: number | undefined;
  /** Why no further scenario can run. */
  private ending: string | undefined;
  private traceLength = 0;

  constructor(
    private readonly container: TracedContainer,
    private readonly image: Image,
    private readonly overrides: Overrides,
    private readonly signal: AbortSignal,
  ) {}

  async run(reportStep: (step: string) => void): Promise<void> {
    const order: [ScenarioName, (phase: Phase) => Promise<void>][] = [
      ['startup', () => this.startup()],
      ['smoke_test', (phase) => this.exercise('smoke_test', phase)],
      ['healthcheck', (phase) => this.exercise('healthcheck', phase)],
      ['error_path', (phase) => this.exercise('error_path', phase)],
      ['shutdown', () => this.shutdown()],
    ];
    for (const [index, [name, perform]] of order.entries()) {
      reportStep(`${name} (${index + 1} of ${order.length})`);
      const started = performance.now();
      const phase: Phase = { name, milliseconds: 0, traceEnd: Infinity, commandTraces: [] };
      try {
        if (this.ending !== undefined) throw nothingToExercise(this.ending);
        await perform(phase);
      } catch (error) {
        if (!(error instanceof Obstacle)) throw error;
        phase.obstacle = error;
        if (name === 'startup') this.ending = 'the container did not start';
      }
      phase.milliseconds = Math.round(performance.now() - started);
      if (this.ending === undefined) phase.traceEnd = this.traceLength;
      this.phases.push(phase);
    }
  }

  /** For an empty trace. When strace fails, the program may well run all the same, unseen. */
  async whyNothingWasSeen(): Promise<Obstacle> {
    const { stderr } = await this.container.logs();
    const obstacle = this.phases[0]?.obstacle;
    if (obstacle && isUnstartable(stderr)) return obstacle;
    const said = plainComplaint(stderr.split('\n').findLast((line) => line.includes(KIT)) ?? stderr);
    return straceUnavailable(
      `strace cannot trace in the container${said && `: ${said}`}`,
      "It needs strace 5.3 or later, a kernel.yama.ptrace_scope of 0 or 1, and the engine's default seccomp profile.",
    );
  }

  /** Started: it listens where it should; or it has gone quiet, and listens elsewhere or is not meant to; or it ends well. */
  private async startup(): Promise<void> {
    const { overrides, image } = this;
    const seconds = overrides.scenarios?.startup?.timeout_seconds ?? DEFAULT_SECONDS.startup;
    const expected = overrides.port === undefined ? image.ports : [overrides.port];
    const deadline = performance.now() + seconds * 1000;
    let quietSince = performance.now();
    for (;;) {
      const seen = await this.container.look();
      if (!seen) return this.ended('startup');
      if (seen.traceLength !== this.traceLength) quietSince = performance.now();
      this.traceLength = seen.traceLength;
      const isOverdue = performance.now() > deadline;
      const hasSettled = isOverdue || performance.now() - quietSince > QUIET_MS;
      const fallback = hasSettled && overrides.port === undefined ? seen.ports[0] : undefined;
      this.port = expected.find((port) => seen.ports.includes(port)) ?? fallback;
      if (this.port !== undefined || (hasSettled && expected.length === 0)) return this.settle('startup');
      if (isOverdue)
        throw new Obstacle(
          'scenario_timeout',
          `the container did not listen on port ${listSome(expected.map(String))} within ${seconds} s`,
          `It has no network, so it may be waiting for a database or another service. In ${SCENARIOS_FILE}, set "env" so that it starts alone, correct "port", or raise scenarios.startup.timeout_seconds.`,
          failed(124, 'runtime_trace.timeout'),
        );
      await sleep(POLL_MS, undefined, { signal: this.signal });
    }
  }

  private async exercise(name: keyof typeof DEFAULT_REQUESTS, phase: Phase): Promise<void> {
    const {
      requests,
      commands,
      timeout_seconds: seconds = DEFAULT_SECONDS.step,
    } = this.overrides.scenarios?.[name] ?? {};
    const isDefault = !requests && !commands;
    const ownCheck = isDefault && name === 'healthcheck' ? this.image.healthcheck : undefined;
    const toSend = isDefault ? DEFAULT_REQUESTS[name] : (requests ?? []);
    const toRun = ownCheck ? [ownCheck] : (commands ?? []).map((command) => command.map(String));
    const { port } = this;
    if (toRun.length === 0 && toSend.length === 0)
      throw nothingToExercise(isDefault ? 'the image has no HEALTHCHECK' : `${SCENARIOS_FILE} gives it no steps`);
    if (toRun.length === 0 && port === undefined) throw nothingToExercise('the container listens on no port');

    const unanswered: string[] = [];
    const record = (kind: Exercise['kind'], step: string, result: number | null) => {
      const what = excerpt(step);
      this.exercised.push({ scenario: name, kind, what, result });
      if (result === null) unanswered.push(what);
    };
    for (const request of toSend.map((each): Request => (typeof each === 'string' ? { path: each } : each))) {
      const status = port === undefined ? null : await this.container.send(port, httpText(request, port), seconds);
      record('request', `${request.method?.toUpperCase() ?? 'GET'} ${request.path}`, status);
    }
    for (const argv of toRun) {
      const trace = `${name}-${phase.commandTraces.length}`;
      phase.commandTraces.push(trace);
      const { ending, exitCode, stderr } = await this.container.execute(trace, argv, seconds);
      record('command', argv.join(' '), ending === 'exited' ? exitCode : null);
      // With "|| exit 1" after it, only the shell's words tell that a program is missing.
      const isMissing = exitCode !== 0 && isNotFound(stderr);
      if (ownCheck && isMissing) this.healthcheckComplaint = plainComplaint(stderr);
    }
    await this.settle(name);
    if (unanswered.length > 0)
      throw new Obstacle(
        'scenario_timeout',
        `no answer to ${listSome(unanswered)} within ${seconds} s`,
        `Requests are plain HTTP. In ${SCENARIOS_FILE}, set "port", or give scenarios.${name} other "requests", "commands" or "timeout_seconds".`,
      );
  }

  private async shutdown(): Promise<void> {
    const seconds = this.overrides.scenarios?.shutdown?.timeout_seconds ?? DEFAULT_SECONDS.shutdown;
    this.ending = 'the container was stopped';
    await this.container.signal(this.image.stopSignal);
    const hasStopped = (await this.container.exitCode(seconds)) !== undefined || !(await this.container.look());
    this.outlivedStopBy = hasStopped ? 0 : seconds;
    if (this.container.crash !== undefined) return this.ended('shutdown');
    if (!hasStopped)
      throw new Obstacle(
        'scenario_timeout',
        `the container still ran ${seconds} s after ${this.image.stopSignal}, and was killed`,
        `Have process 1 handle the signal, or raise scenarios.shutdown.timeout_seconds in ${SCENARIOS_FILE}.`,
      );
  }

  /** Gives what a step set off a moment to finish, so that it counts under that step's scenario. */
  private async settle(name: ScenarioName): Promise<void> {
    const deadline = performance.now() + QUIET_MS;
    for (;;) {
      const seen = await this.container.look();
      if (!seen) return this.ended(name);
      const hasGrown = seen.traceLength !== this.traceLength;
      this.traceLength = seen.traceLength;
      if (!hasGrown || performance.now() > deadline) return;
      await sleep(POLL_MS, undefined, { signal: this.signal });
    }
  }

  /** A job may end by itself; anything but exit code 0 is a failure. */
  private async ended(during: ScenarioName): Promise<void> {
    this.ending = `the container ended during ${during}`;
    const exitCode = (await this.container.exitCode(30)) ?? 1;
    if (exitCode === 0) return;
    const { stdout, stderr } = await this.container.logs();
    const output = `${stdout}\n${stderr}`;
    const said = plainComplaint(output);
    const { crash } = this.container;
    throw new Obstacle(
      'container_failed',
      `the container ${crash ? `crashed with ${crash}` : `exited with code ${exitCode}`} during ${during}${said && `: ${said}`}`,
      isUnstartable(stderr)
        ? 'Check that the image holds that program, its interpreter or loader, and that it is executable.'
        : `It runs with no network and no capabilities. In ${SCENARIOS_FILE}, give it the "env" or "args" that it needs to run alone, or the "user" that it would switch to.`,
      failed(exitCode, output),
    );
  }
}
