// Users that the image lacks, that the kubelet refuses, or that are shut out of the working folder.
import { nameOf } from '../../formats/text/slash-path';
import type { Files, Site } from '../files';
import { baseNameOf } from '../image/base-name';
import { languageOfProgram } from '../image/language';
import { siteOf } from '../image/run';
import type { BuiltStage, Step } from '../image/stage/evaluate';
import { hasAccount, userIdOf } from '../image/stage/holdings';
import { absoluteIn, isWithin } from '../image/stage/paths';
import type { Setting } from '../image/stage/settings';
import { changesOf, isUnresolved, type Change, type Snapshot } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import { FAILURES, type RunSubject } from './subject';

/** Where these names exist, they have the same number everywhere. */
const USUAL_IDS = new Map([
  ['root', 0],
  ['nobody', 65534],
  ['nogroup', 65534],
  ['nonroot', 65532],
]);

/** What a sample Compose file leaves for its reader to fill in. */
const PLACEHOLDER = /^P?[UG]ID$/;

function missingAccount(files: Files, snapshot: Snapshot, written: string): { kind: string; name: string } | undefined {
  const [user = '', group = ''] = written.split(':');
  const named = [
    { kind: 'user' as const, name: user },
    { kind: 'group' as const, name: group },
  ];
  return named.find(
    ({ kind, name }) => /^[a-z_][\w.-]*$/i.test(name) && hasAccount(files, snapshot, kind, name) === false,
  );
}

function byNumber({ value, instruction }: Setting<string>) {
  const ids = value.split(':').map((name) => (/^\d+$/.test(name) ? name : USUAL_IDS.get(name)));
  if (!instruction || ids.includes(undefined)) return undefined;
  const { start, end } = instruction.rest;
  return { title: `Change to ${ids.join(':')}`, span: { start, end }, text: ids.join(':') };
}

function missingUser(
  files: Files,
  stage: BuiltStage,
  snapshot: Snapshot,
  user: Setting<string> | undefined,
  failure: string,
): Fault[] {
  // An image with no USER runs as 0, and no name is looked up.
  if (!user || user.isOfBase || isUnresolved(user.value)) return [];
  const missing = missingAccount(files, snapshot, user.value);
  if (!missing) return [];
  const { kind, name } = missing;
  if (PLACEHOLDER.test(name)) {
    const reminder = `"${name}" is no ${kind}. Put a number in its place, or write it as a variable.`;
    return [fault('missing-user', user.site, reminder, { severity: 'medium' })];
  }
  const message = `${failure}: ${baseNameOf(stage)} has no ${kind} "${name}", and no step adds one. Use a number, or create the ${kind} first.`;
  return [fault('missing-user', user.site, message, { fix: byNumber(user) })];
}

/** BuildKit lets `COPY --chown` name anyone, so only a RUN fails for a missing user. */
export const usersOfStep = (files: Files, stage: BuiltStage, { walk, before, settings }: Step): Fault[] =>
  walk && settings.user?.instruction ? missingUser(files, stage, before, settings.user, FAILURES.build) : [];

/** The line that gives a user's number, in the style of the line above it. */
function runAsUserAfter(files: Files, { path, span }: Site, id: number) {
  const text = files.text(path) ?? '';
  const start = text.lastIndexOf('\n', span.start) + 1;
  const [line, indent] = /^( +)runAsNonRoot:.*/.exec(text.slice(start, start + 400)) ?? [];
  if (line === undefined || indent === undefined) return undefined;
  return {
    title: `Add runAsUser: ${id}`,
    span: { start, end: start + line.length },
    text: `${line}\n${indent}runAsUser: ${id}`,
  };
}

function refusedByKubelet({ files, stage, run: { container, user, snapshot } }: RunSubject): Fault[] {
  if (!container?.run_as_non_root || !user || isUnresolved(user.value)) return [];
  const [name = ''] = user.value.split(':');
  const id = userIdOf(snapshot, name);
  if (/^\d+$/.test(name) && id !== 0) return [];
  const site = siteOf(files, container.run_as_non_root);
  const cause = id === 0 ? 'runs as root' : `names its user "${name}", and the kubelet can check only a number`;
  const subject = container.user ? 'with runAsUser: 0 it' : stage.path;
  const message = `The kubelet refuses to start this container: ${subject} ${cause}. Set runAsUser, or give USER the number of an unprivileged user.`;
  return [fault('run-as-non-root', site, message, { fix: id ? runAsUserAfter(files, site, id) : undefined })];
}

/** A copy from further up may replace the folder, unless it brings only the program. */
function mayOpen(change: Change, folder: string): boolean {
  if (change.kind === 'permissions' || change.kind === 'write') return isWithin(change.path, folder);
  if (change.kind !== 'copy') return change.kind === 'opaque';
  const isOnlyProgram = change.sources.every((source) => change.programs.includes(nameOf(source)));
  return change.destination !== folder && isWithin(change.destination, folder) && !isOnlyProgram;
}

function closedWorkdir({ stage, run: { user, snapshot, start } }: RunSubject): Fault[] {
  const { base, workdir } = snapshot;
  const id = user && !isUnresolved(user.value) ? userIdOf(snapshot, user.value) : null;
  const closed = base?.closedFolders.find(({ path }) => workdir !== null && isWithin(path, workdir));
  if (!user || !closed || id === null || id === 0 || id === closed.owner) return [];
  if (changesOf(snapshot).some((change) => mayOpen(change, closed.path))) return [];
  // The engine enters the folder and starts the program with its own rights. A runtime then opens its script without them.
  const [program = '', ...args] = start?.walk.invocations.findLast(({ isCertain }) => isCertain)?.argv ?? [];
  const script =
    languageOfProgram(program) === undefined ? undefined : args.find((arg) => /\.([cm]?js|py|jar|dll)$/.test(arg));
  const isFatal = script !== undefined && isWithin(closed.path, absoluteIn(workdir, script) ?? '/');
  const outcome = isFatal ? FAILURES.start : 'Using a file by a relative path fails';
  const message = `${outcome}: the working folder is ${workdir ?? ''}, and ${baseNameOf(stage)} closes ${closed.path} to all but user ${closed.owner}. Set WORKDIR to another folder, or run as ${closed.owner}.`;
  return [fault('closed-workdir', user.site, message, { severity: isFatal ? 'high' : 'medium' })];
}

export function usersOfRun(subject: RunSubject): Fault[] {
  const { files, stage, run } = subject;
  const refused = refusedByKubelet(subject);
  const isStarted = run.start !== undefined || stage.snapshot.base?.kind !== 'empty';
  return [
    ...refused,
    ...(isStarted ? missingUser(files, stage, run.snapshot, run.user, FAILURES.start) : []),
    ...closedWorkdir(subject),
  ];
}
