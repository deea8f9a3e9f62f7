import { LONGEST_PATH, type Scope } from '../../../formats/container/dockerfile/scope';
import { isPlatformArg } from '../../../formats/container/dockerfile/stages';
import { flagValue, type Instruction } from '../../../formats/container/dockerfile/syntax';
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import type { Site } from '../../files';
import { fromTop } from '../shipping/plan';
import { isWithin } from './paths';
import { isTooVast, newestFirst, type Change, type CopyOrigin, type Snapshot } from './snapshot';

/** Folders that nearly every base image has. `COPY run.sh /usr/local/bin` goes into one. */
const USUAL_FOLDERS =
  /^\/(bin|sbin|etc|home|lib|mnt|opt|root|run|srv|tmp|var(\/(lib|log|tmp|www))?|usr(\/local)?(\/(bin|sbin|lib|share|src))?)$/;
const REMOTE_SOURCE = /^([a-z][a-z+]*:\/\/|git@)/i;

/** A path that opens with an unknown variable, such as `${HOME}/app`, is taken to be absolute. */
export const resolveIn = (workdir: string | null, path: string): string =>
  joinPath(/^(\/|\$\{)/.test(path) ? '/' : (workdir ?? '/'), path).slice(0, LONGEST_PATH);

/** It ends in a slash, or in `.` or `..`. */
export const namesFolder = (path: string): boolean => /(^|\/)\.{0,2}$/.test(path);

/** One path that shows at another, as after a `cp` or under a mount. */
export const plainCopy = (origin: CopyOrigin, source: string, destination: string, site: Site): Change => ({
  kind: 'copy',
  site,
  origin,
  isInstruction: false,
  sources: [source],
  unresolved: [],
  programs: [],
  destination,
  into_folder: false,
  parents: false,
  excludes: [],
  unpacks: false,
});

/** Keeps the `/./` that marks where `--parents` starts. */
const withPivot = (path: string) =>
  path
    .replace(/^\.\//, '')
    .split(/\/\.\/(.*)/s, 2)
    .map(fromTop)
    .join('/./');

const hasEnding = (source: string) => /\.\w+$/.test(nameOf(source));

/** The deepest folder that a change is sure to leave behind. A source with no ending is taken for a folder. */
function folderMadeBy(change: Change): string | undefined {
  if (change.kind === 'folder') return change.path;
  if (change.kind === 'inline') return folderOf(change.path);
  if (change.kind !== 'copy') return undefined;
  return change.into_folder || !change.sources.every(hasEnding) ? change.destination : folderOf(change.destination);
}

export function isKnownFolder(snapshot: Snapshot, path: string): boolean {
  const { base } = snapshot;
  if (path === '/' || path === base?.workdir || (base?.kind !== 'empty' && USUAL_FOLDERS.test(path))) return true;
  if (isTooVast(snapshot)) return false;
  for (const change of newestFirst(snapshot)) if (isWithin(path, folderMadeBy(change) ?? '')) return true;
  return false;
}

/** Each platform's build takes its own file, so a platform argument stands for any name. */
const forAnyPlatform = (source: string) =>
  source.replace(/\$\{(\w+)\}/g, (written, name: string) => {
    if (!isPlatformArg(name)) return written;
    return name.endsWith('PLATFORM') ? '*/*' : '*';
  });

interface CopySetting {
  scope: Scope;
  before: Snapshot;
  origin: CopyOrigin;
  programs: readonly string[];
  locate: (span: Site['span']) => Site;
}

/** What a COPY or an ADD does to the image. */
export function readCopy(instruction: Instruction, { scope, before, origin, programs, locate }: CopySetting): Change[] {
  const { args, flags, heredocs, keyword } = instruction;
  const site = locate(instruction);
  const isHeredoc = (text: string) => heredocs.length > 0 && text.startsWith('<<');
  const written = args.slice(0, -1).flatMap(({ text }) => (isHeredoc(text) ? [] : scope.fill(text)));
  const target = scope.fill(args.at(-1)?.text ?? '');
  const destination = resolveIn(before.workdir, target);
  const parents = flags.some(({ text }) => /^--parents(=true)?$/.test(text));
  const into_folder = parents || args.length > 2 || namesFolder(target) || isKnownFolder(before, destination);
  const changes: Change[] = heredocs.map(({ name, body }) => ({
    kind: 'inline',
    site,
    path: into_folder ? joinPath(destination, name) : destination,
    text: body.text,
    locate: ({ start, end }) => locate({ start: body.start + start, end: body.start + end }),
  }));
  const local = written.filter((source) => keyword === 'COPY' || !REMOTE_SOURCE.test(source));
  if (local.length < written.length) changes.push({ kind: 'write', site, path: destination });
  if (local.length === 0) return changes;
  const isFromContext = origin.kind === 'context';
  const sources = isFromContext ? local.map(forAnyPlatform) : local;
  const isUnresolved = (source: string) => isFromContext && /\$\{|<REDACTED:/.test(source);
  changes.push({
    kind: 'copy',
    site,
    origin,
    isInstruction: true,
    sources: sources.filter((source) => !isUnresolved(source)).map(parents ? withPivot : fromTop),
    unresolved: sources.filter(isUnresolved),
    programs,
    destination,
    into_folder,
    parents,
    excludes: flags.filter(({ text }) => text.startsWith('--exclude=')).map((flag) => scope.fill(flagValue(flag))),
    unpacks: keyword === 'ADD' && !flags.some(({ text }) => text === '--unpack=false'),
  });
  return changes;
}
