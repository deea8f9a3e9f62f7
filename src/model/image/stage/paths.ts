// Absolute paths inside an image.
import { joinPath, nameOf } from '../../../formats/text/slash-path';
import { isUnresolved } from './snapshot';

/** The path as seen from a folder: '' for the folder itself, undefined when it lies elsewhere. */
export function relativeTo(folder: string, path: string): string | undefined {
  if (folder === path) return '';
  const prefix = folder === '/' ? folder : `${folder}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** Whether a path is the folder or lies below it. */
export const isWithin = (folder: string, path: string): boolean => relativeTo(folder, path) !== undefined;

/** Null when it rests on a variable, a home folder or a working folder that is not known. */
export function absoluteIn(workdir: string | null, path: string): string | null {
  if (isUnresolved(path) || path.startsWith('~')) return null;
  if (path.startsWith('/')) return joinPath(path);
  return workdir === null || isUnresolved(workdir) ? null : joinPath(workdir, path);
}

/** Most systems link /bin to /usr/bin and /lib to /usr/lib, so what is put into one shows in the other. */
export function spellingsOf(path: string): string[] {
  if (/^\/(s?bin|lib(64)?)\//.test(path)) return [path, `/usr${path}`];
  return /^\/usr\/(s?bin|lib(64)?)\//.test(path) ? [path, path.slice('/usr'.length)] : [path];
}

const SYSTEM_PROGRAMS = new Set(
  `sh bash ash dash zsh env curl wget nc netcat apt apt-get apk yum dnf microdnf git ps pgrep gosu su-exec sudo tini
  dumb-init envsubst psql pg_isready mysql mysqladmin redis-cli useradd groupadd adduser addgroup sleep cat ls test kill
  grep`.split(/\s+/),
);
const SYSTEM_DATA = /^\/(etc|tmp|usr\/share\/zoneinfo)/;
const C_LIBRARY = /^(\/usr)?\/lib(64)?\/(ld|libc)[.-]/;

/** It comes from a system's packages, and not from a language's tools or a folder of source. */
export const isSystemFile = (path: string): boolean =>
  SYSTEM_PROGRAMS.has(nameOf(path)) || SYSTEM_DATA.test(path) || C_LIBRARY.test(path);
