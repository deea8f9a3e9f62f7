import { programName } from '../../../formats/source/shell';
import type { PackageManager } from '../../base/base';
import { suppliedBy } from '../../base/packages';
import type { Site } from '../../files';
import { optionValue } from './artifacts';
import type { Change } from './snapshot';

const MANAGERS = new Map<string, PackageManager>([
  ['apt', 'apt'],
  ['apt-get', 'apt'],
  ['install_packages', 'apt'],
  ['apk', 'apk'],
  ['dnf', 'dnf'],
  ['microdnf', 'microdnf'],
  ['yum', 'yum'],
  ['tdnf', 'tdnf'],
  ['zypper', 'zypper'],
  ['pacman', 'pacman'],
]);

const INSTALLS = /^(install|add|in|-S\w*)$/;
const REMOVES = /^(del|purge|remove|erase)$/;
const CHANGES_NOTHING =
  /^(update|upgrade|dist-upgrade|full-upgrade|clean|autoclean|autoremove|cache|makecache|info|list)$/;
const OPTION_WITH_VALUE =
  /^(-[otXcp]|--(virtual|repository|root|installroot|releasever|target-release|cache-dir|arch))$/;
const ANOTHER_ROOT = /^(-p|--(install)?root)(=|$)/;

export const packageManagerOf = (program: string): PackageManager | undefined => MANAGERS.get(programName(program));

/** A version, an architecture or a repository may follow the name. apk also takes a library or a command. */
const packageNameOf = (word: string) => (/^(so|cmd):/.test(word) ? word : word.replace(/[=~@:<>].*|(?<=\w)\/.*/s, ''));

/** What a call of the system's package manager does. */
export function packageChanges(manager: PackageManager, [program = '', ...args]: string[], site: Site): Change[] {
  const operands = args.filter((arg, index) => !OPTION_WITH_VALUE.test(args[index - 1] ?? '') && !/^-(?!S)/.test(arg));
  const [verb = '', ...written] = programName(program) === 'install_packages' ? ['install', ...operands] : operands;
  const names = written.map(packageNameOf);
  if (REMOVES.test(verb)) return [{ kind: 'packages_removed', site, names }];
  // `apt-get upgrade curl` installs it.
  const installs = INSTALLS.test(verb) || (verb.endsWith('upgrade') && manager === 'apt' && names.length > 0);
  if (!installs && CHANGES_NOTHING.test(verb)) return [];
  if (!installs || args.some((arg) => ANOTHER_ROOT.test(arg))) return [{ kind: 'opaque', site }];
  const group = manager === 'apk' ? (optionValue(args, '--virtual', '-t') ?? null) : null;
  return [{ kind: 'packages', site, manager, names, supplied: names.map((name) => suppliedBy(manager, name)), group }];
}
