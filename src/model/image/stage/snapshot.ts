// What an image holds at one point of its build: a base, and the changes that were made to it since.
import type { Base, PackageManager } from '../../base/base';
import type { Supply } from '../../base/packages';
import type { Site } from '../../files';
import type { CopyStep } from '../shipping/rules';

export interface Snapshot {
  /** Undefined when it is not known. */
  base: Base | undefined;
  /** The latest change, which leads to the ones before it. */
  history: History | undefined;
  /** A part of a value that is not known stays as `${NAME}`. */
  env: ReadonlyMap<string, string>;
  /** A shell has read a file, or evaluated a text, that may have set any variable. */
  hasUnseenVariables?: true;
  /** Null when it is not known. */
  workdir: string | null;
}

interface History {
  change: Change;
  earlier: History | undefined;
  length: number;
}

/** The files that a build is sent. */
export interface BuildContext {
  folder: string;
  /** By a path within the context. */
  isIgnored: (path: string) => boolean;
}

/** Something that a build step compiled or installed, and that may rest on the image that it was made in. */
export interface Artifact {
  kind: 'binary' | 'node_modules' | 'venv' | 'python_packages';
  language: string;
  /** The artifact itself, or with `isInFolder` the folder that it lies in under a name that is not known. */
  path: string;
  isInFolder: boolean;
  /** The command that made it, and the image as it was then. */
  argv: string[];
  builder: Snapshot;
  /** False for a command in a branch: another may make it in its place. */
  isCertain: boolean;
}

export type CopyOrigin =
  | { kind: 'context'; context: BuildContext }
  | { kind: 'image'; snapshot: Snapshot; stage: number | null }
  | { kind: 'elsewhere' };

export interface Copy extends Omit<CopyStep, 'line' | 'from_stage'> {
  origin: CopyOrigin;
  /** A COPY or an ADD, as opposed to a `cp` in a script. */
  isInstruction: boolean;
  /** Sources that rest on an argument with no known value. */
  unresolved: string[];
  /** The names that the stage starts as programs, which are therefore files. */
  programs: readonly string[];
}

export type Change = { site: Site } & (
  | Copy
  | { kind: 'inline'; path: string; text: string; locate: (span: Site['span']) => Site }
  | { kind: 'folder'; path: string }
  /** Anything at or below the path may be new or altered. */
  | { kind: 'write'; path: string }
  | { kind: 'permissions'; path: string }
  | { kind: 'remove'; patterns: string[]; isCertain: boolean }
  | {
      kind: 'packages';
      manager: PackageManager;
      names: string[];
      supplied: (Supply | undefined)[];
      group: string | null;
    }
  | { kind: 'packages_removed'; names: string[] }
  | { kind: 'account'; argv: string[] }
  | { kind: 'artifact'; artifact: Artifact }
  /** A language's own tool ran. It can make any file but the system's programs. */
  | { kind: 'tooling'; argv: string[] }
  /** Something ran whose effects are not known. */
  | { kind: 'opaque' }
);

export const withChange = (snapshot: Snapshot, change: Change): Snapshot => ({
  ...snapshot,
  history: { change, earlier: snapshot.history, length: (snapshot.history?.length ?? 0) + 1 },
});

export function* newestFirst({ history }: Pick<Snapshot, 'history'>): Generator<Change> {
  for (let link = history; link; link = link.earlier) yield link.change;
}

/** Each command of a build is looked up among all the changes before it, so past this many nothing is told. */
const MOST_CHANGES = 1000;

export const isTooVast = ({ history }: Snapshot): boolean => (history?.length ?? 0) > MOST_CHANGES;

export const changesOf = (snapshot: Snapshot): Change[] => [...newestFirst(snapshot)].reverse();

export function withVariables(snapshot: Snapshot, variables: Iterable<readonly [string, string]>): Snapshot {
  const added = [...variables];
  return added.length === 0 ? snapshot : { ...snapshot, env: new Map([...snapshot.env, ...added]) };
}

/** Whether a text holds a variable, a command or a template's placeholder that was not filled in. */
export const isUnresolved = (text: string): boolean => /[$`]|\{\{|%%|@\w+@|<REDACTED:/.test(text);

/** Null when it is not set or not known. */
export function variableOf({ env }: Snapshot, name: string): string | null {
  const value = env.get(name);
  return value === undefined || isUnresolved(value) ? null : value;
}

export const copiesFromContext = (snapshot: Snapshot): boolean =>
  changesOf(snapshot).some((change) => change.kind === 'copy' && change.origin.kind === 'context');
