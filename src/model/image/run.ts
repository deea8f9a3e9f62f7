// One way in which an image is run: by itself, or as a Compose service or a workload runs it.
import { LineIndex } from '../../formats/text/positions';
import { sitesIn, type Files, type Site } from '../files';
import type { Container, ContainerCheck, ContainerCommand, Place } from '../service/container';
import { withDoubtedVariables } from './stage/builtins';
import type { BuiltStage } from './stage/evaluate';
import { absoluteIn } from './stage/paths';
import { USUAL_SHELL, type Command, type Setting } from './stage/settings';
import { withChange, type Change, type Snapshot } from './stage/snapshot';
import { Walk } from './stage/walk';

/** A command that the engine starts in the container, and all that it leads to. */
export interface Launch {
  purpose: 'start' | ContainerCheck['kind'];
  /** An entrypoint and its arguments, or one command. */
  parts: Setting<Command>[];
  walk: Walk;
  /** False when an entrypoint that is not known comes first. */
  isSure: boolean;
}

export interface Run {
  container: Container | undefined;
  /** With what the container mounts and sets. */
  snapshot: Snapshot;
  /** Undefined when only an unknown base could tell. */
  user: Setting<string> | undefined;
  /** Undefined when it is given nothing to start. */
  start: Launch | undefined;
  checks: Launch[];
}

export const argvOf = ({ parts }: Pick<Launch, 'parts'>): string[] => parts.flatMap(({ value }) => value.argv);

export const launchesOf = ({ start, checks }: Run): Launch[] => (start ? [start, ...checks] : checks);

export function siteOf(files: Files, { path, range }: Place): Site {
  const text = files.text(path) ?? '';
  const lines = new LineIndex(text);
  return sitesIn(path, text)({ start: lines.offsetAt(range.start), end: lines.offsetAt(range.end) });
}

function snapshotIn(files: Files, image: Snapshot, container: Container): Snapshot {
  const site = siteOf(files, container.at);
  const workdir = container.workdir === null ? image.workdir : absoluteIn('/', container.workdir);
  let snapshot = withDoubtedVariables({ ...image, workdir }, container.variables);
  for (const { target } of container.mounts)
    snapshot = withChange(snapshot, { kind: 'write', site, path: absoluteIn('/', target) ?? '/' });
  return snapshot;
}

function launch(
  files: Files,
  snapshot: Snapshot,
  purpose: Launch['purpose'],
  all: Setting<Command>[],
  isSure = true,
): Launch[] {
  const given = all.filter(({ value }) => value.argv.length > 0);
  // An ENTRYPOINT in shell form takes no arguments.
  const parts = given[0]?.value.isShellForm ? given.slice(0, 1) : given;
  const [first, second] = parts;
  if (!first) return [];
  const handedOn = second && { program: second.value.argv[0] ?? '', site: second.site };
  const walk = new Walk(files, snapshot, 'run', handedOn).start(
    argvOf({ parts }),
    first.site,
    first.value.isShellForm ? 'shell_form' : 'engine',
  );
  return [{ purpose, parts, walk, isSure }];
}

/** A start script can install what a check needs. The service itself is taken not to. */
function addsKnownFiles(change: Change): boolean {
  if (change.kind === 'write') return change.path !== '/';
  return change.kind === 'packages' || change.kind === 'copy';
}

export function runOf(files: Files, image: BuiltStage, container?: Container): Run {
  const { settings } = image;
  const snapshot = container ? snapshotIn(files, image.snapshot, container) : image.snapshot;
  const given = ({ argv, at }: ContainerCommand, isShellForm = false): Setting<Command> => ({
    value: { argv: isShellForm ? [...USUAL_SHELL, ...argv] : argv, isShellForm, words: [] },
    site: siteOf(files, at),
  });
  const entrypoint = container?.entrypoint ? given(container.entrypoint) : settings.entrypoint;
  const inheritedCmd = container?.entrypoint?.argv.length ? undefined : settings.cmd;
  const cmd = container?.args ? given(container.args) : inheritedCmd;
  const parts = [entrypoint, cmd].filter((part) => part !== undefined);
  // Kubernetes does not run an image's HEALTHCHECK.
  const keepsHealthcheck = !container || (container.kind === 'compose' && !container.replaces_healthcheck);
  const healthcheck = keepsHealthcheck && settings.healthcheck ? [settings.healthcheck] : [];
  const [start] = launch(files, snapshot, 'start', parts, entrypoint !== undefined);
  const started = (start?.walk.changes ?? []).filter(addsKnownFiles).reduce(withChange, snapshot);
  const checks = (container?.checks ?? []).flatMap((check) =>
    launch(files, started, check.kind, [given(check, check.is_shell_form)]),
  );
  return {
    container,
    snapshot,
    user: container?.user ? { value: container.user.value, site: siteOf(files, container.user.at) } : settings.user,
    start,
    checks: [...launch(files, started, 'healthcheck', healthcheck), ...checks],
  };
}
