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
/** The engine fills some of these, and packages keep loaders and helpers in the others. */
const UNLISTED_FOLDER = /^\/(dev|proc|sys|run|lib|lib64|usr\/lib|usr\/lib64|usr\/libexec|usr\/share|etc)(\/|$)/;
const ENGINE_INIT = '/sbin/docker-init';
const UNTIDY_PATH = /\/\/|\/\.\.?(\/|$)|\/$/;

type Contents = Pick<Base, 'hasProgram' | 'hasLibrary' | 'userId' | 'hasGroup'>;

/** `isChecked`: the stack holds all that its `lists` claims, so that silence is proof. */
export function contentsOf(stack: Stack, isChecked: boolean): Contents {
  const { packageManagers, lists, libc } = stack.settings;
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
    if (UNTIDY_PATH.test(path) || path === ENGINE_INIT) return null;
    const folder = path.slice(0, path.lastIndexOf('/'));
    const name = path.slice(folder.length + 1);
    const folders = stack.programs.get(name) ?? [];
    if (folders.includes(folder)) return true;
    if (SYSTEM_FOLDERS.includes(folder) && folders.some((each) => SYSTEM_FOLDERS.includes(each))) return null;
    const isListedFolder = lists === 'all' ? !UNLISTED_FOLDER.test(folder) : searchPath.includes(folder);
    const isEmpty = stack.settings.kind === 'empty' && !/^\/(dev|proc|sys|run)\//.test(path);
    return (isListedFolder || isEmpty) && isSurelyMissing(name) ? false : null;
  }

  function hasProgram(nameOrPath: string): Answer {
    if (nameOrPath.startsWith('/')) return hasPath(nameOrPath);
    if (nameOrPath.includes('/')) return null;
    if (stack.programs.get(nameOrPath)?.some((folder) => searchPath.includes(folder))) return true;
    return isSurelyMissing(nameOrPath) ? false : null;
  }

  function hasLibrary(name: string): Answer {
    if (stack.libraries.has(name)) return true;
    if (stack.maybe.has(name) || !isListed('libraries')) return null;
    // The C library brings a score of small libraries, and gconv its own.
    const mayBePartOfLibc = libc !== 'none' && /^(ld-|libnss_|lib[A-Z])/.test(name) && !WATCHED_LIBRARIES.has(name);
    return (lists === 'all' && !mayBePartOfLibc) || WATCHED_LIBRARIES.has(name) ? false : null;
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
