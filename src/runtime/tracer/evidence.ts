import type { Confidence } from '../../contract/measures';
import { excerpt } from '../../engine/redaction';
import { parseStrace, type TraceEvent } from '../../formats/container/strace';
import { isShell, programName } from '../../formats/source/shell';
import { compareText } from '../../formats/text';
import {
  isCertificate,
  isSharedLibrary,
  SCENARIOS,
  type Execution,
  type RuntimeTraceSlice,
  type Scenario,
  type ScenarioName,
} from '../record';
import type { Phase } from '../scenarios/run';
import { MOST_TRACE_BYTES, type TracedContainer } from './container';
import { MAIN_TRACE } from './inside';

const MOST_FILES = 5000;
const MOST_EXECUTIONS = 500;
const MOST_ARGUMENTS = 20;
const MOST_SCRIPTS = 40;

type Seen = TraceEvent & { scenario: ScenarioName; trace: string };
type Of<Kind> = Seen & { kind: Kind };

const ofKind = <Kind extends Seen['kind']>(events: readonly Seen[], kind: Kind) =>
  events.filter((event): event is Of<Kind> => event.kind === kind);
const distinct = (items: readonly string[]) => [...new Set(items)].sort(compareText);
const pathsRead = (events: readonly Seen[]) => distinct(ofKind(events, 'read').map(({ path }) => path));
const started = (events: readonly Seen[]) => ofKind(events, 'exec').filter(({ error }) => error === null);

/** busybox starts its own commands through /proc. */
const programOf = ({ path, argv }: Of<'exec'>) => (path === '/proc/self/exe' ? (argv[0] ?? path) : path);

/** Every call, in the order of the scenarios. */
function attribute(phases: readonly Phase[], read: (trace: string) => string): Seen[] {
  const main = parseStrace(read(MAIN_TRACE));
  return phases.flatMap(({ name: scenario, traceEnd, commandTraces }, index) => {
    const traceStart = phases[index - 1]?.traceEnd ?? 0;
    const own = main.filter(({ offset }) => traceStart <= offset && offset < traceEnd);
    return [
      ...own.map((event) => ({ ...event, scenario, trace: MAIN_TRACE })),
      ...commandTraces.flatMap((trace) => parseStrace(read(trace)).map((event) => ({ ...event, scenario, trace }))),
    ];
  });
}

/** The kernel starts a script's interpreter with no call of its own. A script shows as a program that opens itself. */
async function findInterpreters(events: readonly Seen[], container: TracedContainer): Promise<Map<string, string>> {
  const running = new Map<string, string[]>();
  const suspects = new Map<string, string>();
  for (const event of events) {
    const process = `${event.trace} ${event.pid}`;
    if (event.kind === 'exec' && event.error === null)
      running.set(process, [...(running.get(process) ?? []).slice(-3), event.path]);
    if (event.kind !== 'read') continue;
    for (const path of running.get(process) ?? []) {
      const isSame = path.startsWith('/') ? path === event.path : programName(path) === programName(event.path);
      if (isSame && !path.startsWith('/proc/')) suspects.set(path, event.realPath);
    }
  }
  const interpreters = new Map<string, string>();
  for (const [path, realPath] of [...suspects].slice(0, MOST_SCRIPTS)) {
    const interpreter = /^#![ \t]*(\S+)/.exec(await container.firstLineOf(realPath))?.[1];
    if (interpreter !== undefined) interpreters.set(path, interpreter);
  }
  return interpreters;
}

function executionsIn(events: readonly Seen[], interpreters: ReadonlyMap<string, string>): Execution[] {
  const executions = new Map<string, Execution>();
  for (const event of started(events)) {
    const path = programOf(event);
    const interpreter = interpreters.get(event.path) ?? null;
    const argv = event.argv.slice(0, MOST_ARGUMENTS).map((argument) => excerpt(argument));
    const is_shell = isShell(interpreter ?? path) || (programName(path) === 'busybox' && isShell(argv[1] ?? ''));
    const key = JSON.stringify([event.scenario, path, argv]);
    const count = (executions.get(key)?.count ?? 0) + 1;
    executions.set(key, { scenario: event.scenario, path, argv, interpreter, is_shell, count });
  }
  return [...executions.values()];
}

function endpointsIn(events: readonly Seen[]) {
  const written = ({ address, port }: Of<'bind' | 'connect'>) =>
    `${address.includes(':') ? `[${address}]` : address}:${port}`;
  const bound = ofKind(events, 'bind');
  const ownPorts = new Set(bound.map(({ port }) => port));
  const isToItself = ({ address, port }: Of<'connect'>) =>
    ownPorts.has(port) && /^(127\.|::1?$|::ffff:127\.|0\.0\.0\.0)/.test(address);
  const outbound = ofKind(events, 'connect').filter((event) => !isToItself(event));
  // The name server is this machine's, and says nothing about the image.
  return {
    inbound: distinct(bound.map(written)),
    outbound: distinct(outbound.map((event) => (event.port === 53 ? 'dns' : written(event)))),
  };
}

function resultOf({ name, obstacle, milliseconds }: Phase, events: readonly Seen[]): Scenario {
  if (obstacle) return obstacle.resultOf(name);
  return {
    kind: 'completed',
    scenario_name: name,
    artifact_uri: `raw/runtime_trace-raw.json#/${name}`,
    wall_clock_ms: milliseconds,
    syscalls_observed: events.length,
    shared_libs_count: pathsRead(events).filter(isSharedLibrary).length,
  };
}

/** Stops the container, and says what its traces show. */
export async function collectEvidence(container: TracedContainer, phases: readonly Phase[]) {
  const read = await container.collect();
  const events = attribute(phases, read);
  const interpreters = await findInterpreters(events, container);
  const executions = executionsIn(events, interpreters);
  const during = (name: ScenarioName) => events.filter(({ scenario }) => scenario === name);
  const files = pathsRead(events).filter((path) => !/^\/(proc|sys|dev)(\/|$)/.test(path) && path.startsWith('/'));
  const firstReads = new Map(
    ofKind(events, 'read')
      .map(({ path, scenario }) => [path, scenario] as const)
      .reverse(),
  );
  const last = started(events).findLast(({ pid, trace }) => pid === 1 && trace === MAIN_TRACE);
  const scenarios = SCENARIOS.flatMap((name) => phases.filter((phase) => phase.name === name)).map((phase) =>
    resultOf(phase, during(phase.name)),
  );
  const completed = scenarios.filter(({ kind }) => kind === 'completed').length;
  const coverage = last ? coverageOf(completed) : 'unavailable';
  const facts = {
    scenarios,
    pid1: last ? (interpreters.get(last.path) ?? programOf(last)) : null,
    executions: executions.slice(0, MOST_EXECUTIONS),
    binaries_executed: distinct(
      executions.flatMap(({ path, interpreter }) => (interpreter ? [path, interpreter] : path)),
    ),
    shared_libs_loaded: files.filter(isSharedLibrary),
    cert_paths_read: files.filter(isCertificate),
    first_read_in: Object.fromEntries(
      files
        .filter((path) => isSharedLibrary(path) || isCertificate(path))
        .map((path) => [path, firstReads.get(path) ?? 'startup']),
    ),
    shell_invocations: executions.reduce((sum, { is_shell, count }) => sum + (is_shell ? count : 0), 0),
    files_read_at_runtime: { count: files.length, paths: files.slice(0, MOST_FILES) },
    network_endpoints_touched: endpointsIn(events),
    confidence: coverage,
    trace_coverage_confidence: coverage,
  } satisfies Partial<RuntimeTraceSlice>;
  const raw = phases.map(({ name }) => {
    const failedToStart = ofKind(during(name), 'exec').filter(({ error }) => error !== null);
    const record = {
      executions: executions.filter(({ scenario }) => scenario === name),
      not_executed: distinct(failedToStart.map(({ path, error }) => `${path}: ${error ?? ''}`)),
      files_read: pathsRead(during(name)),
      endpoints: endpointsIn(during(name)),
    };
    return [name, record] as const;
  });
  const isCut = read(MAIN_TRACE).length >= MOST_TRACE_BYTES;
  const warnings = isCut ? [`Only the first ${MOST_TRACE_BYTES / 1024 / 1024} MB of the trace were read.`] : [];
  return { facts, raw: Object.fromEntries(raw), warnings };
}

function coverageOf(completedScenarios: number): Confidence {
  if (completedScenarios === SCENARIOS.length) return 'high';
  return completedScenarios > 2 ? 'medium' : 'low';
}
