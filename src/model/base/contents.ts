import type { Answer, Base, PackageManager } from './base';
import { wordsOf } from './catalogue';
import watched from './data/watched.json';
import type { Stack } from './stack';

/** On a base with a package manager, only these are ever said to be missing. */
export const WATCHED_PROGRAMS: ReadonlySet<string> = new Set(Object.values(watched.programs).flatMap(wordsOf));
export const WATCHED_LIBRARIES: ReadonlySet<string> = new Set(wordsOf(watched.libraries));

const RPM_MANAGERS: PackageManager[] = ['dnf', 'microdnf', 'yum', 'tdnf', 'zypper'];

/** The managers beside which each command may be found. Those of RPM stand in for one another. */
export const MANAGER_COMMANDS: ReadonlyMap<string, readonly PackageManager[]> = new Map([
  ['apt', ['apt']],
  ['apt-get', ['apt']],
  ['apk', ['apk']],
  ['pacman', ['pacman']],
  ...RPM_MANAGERS.map((manager): [string, PackageManager[]] => [manager, RPM_MANAGERS]),
]);

/** Releases differ in which of these are links to which. */
const SYSTEM_FOLDERS = ['/bin', '/sbin', '/usr/bin', '/usr/sbin'];
const USUAL_FOLDERS = [...SYSTEM_FOLDERS, '/usr/local/bin', '/usr/local/sbin'];
/** Packages keep loaders and helpers in these. */
const UNLISTED_FOLDER = /^\/(lib|lib64|usr\/lib|usr\/lib64|usr\/libexec|usr\/share|etc)(\/|$)/;
export const FROM_ENGINE = /^\/(dev|proc|sys|run)\/|^(\/usr)?\/sbin\/docker-init$/;
/** The loader, the name services and the converters of character sets. */
const PART_OF_GLIBC = /^(ld-|libnss_|lib[A-Z])/;
export const UNTIDY_PATH = /\/\/|\/\.\.?(\/|$)|\/$/;

type Contents = Pick<Base, 'hasProgram' | 'hasLibrary' | 'userId' | 'hasGroup'>;

/** `isChecked`: the stack holds all that its `lists` claims, so that silence is proof. */
export function contentsOf(stack: Stack, isChecked: boolean): Contents {
  const { kind, packageManagers, lists, libc, entrypoint, cmd } = stack.settings;
  const startedProgram = entrypoint && [...entrypoint, ...(cmd ?? [])][0];
  const searchPath = stack.env.PATH?.split(':') ?? [];
  const isListed = (what: string) => isChecked && lists !== 'some' && !stack.unlisted.has(what);

  function isSurelyMissing(name: string): boolean {
    if (stack.maybe.has(name)) return false;
    if (stack.lacks.has(name)) return true;
    const managers = MANAGER_COMMANDS.get(name);
    if (managers) return packageManagers?.every((manager) => !managers.includes(manager)) ?? false;
    return isListed('programs') && (lists === 'all' || WATCHED_PROGRAMS.has(name));
  }

  function hasPath(path: string): Answer {
    if (UNTIDY_PATH.test(path) || FROM_ENGINE.test(path)) return null;
    const folder = path.slice(0, path.lastIndexOf('/'));
    const name = path.slice(folder.length + 1);
    const folders = stack.programs.get(name) ?? [];
    if (folders.includes(folder)) return true;
    if (SYSTEM_FOLDERS.includes(folder) && folders.some((each) => SYSTEM_FOLDERS.includes(each))) return null;
    const isListedFolder = lists === 'all' ? !UNLISTED_FOLDER.test(folder) : USUAL_FOLDERS.includes(folder);
    return (isListedFolder || kind === 'empty') && isSurelyMissing(name) ? false : null;
  }

  function hasProgram(nameOrPath: string): Answer {
    if (nameOrPath.startsWith('/')) return hasPath(nameOrPath);
    if (nameOrPath.includes('/')) return null;
    if (nameOrPath === startedProgram) return true;
    if (stack.programs.get(nameOrPath)?.some((folder) => searchPath.includes(folder))) return true;
    return isSurelyMissing(nameOrPath) ? false : null;
  }

  function hasLibrary(name: string): Answer {
    if (stack.libraries.has(name)) return true;
    if (stack.maybe.has(name) || !isListed('libraries')) return null;
    if (WATCHED_LIBRARIES.has(name)) return false;
    const mayBePartOfLibc = libc !== 'none' && PART_OF_GLIBC.test(name);
    return lists === 'all' && !mayBePartOfLibc ? false : null;
  }

  const lacksAccount = (name: string) => isListed('accounts') && !stack.maybe.has(name);

  return {
    hasProgram,
    hasLibrary,
    userId: (name) => stack.users.get(name) ?? (lacksAccount(name) ? false : null),
    hasGroup(name) {
      if (stack.groups.has(name)) return true;
      return lacksAccount(name) && !stack.users.has(name) ? false : null;
    },
  };
}
