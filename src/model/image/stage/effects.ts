// What a command does to an image's files. A program that is not known here could have done anything.
import { programName } from '../../../formats/source/shell';
import { artifactsOf } from './artifacts';
import { FILE_COMMANDS } from './file-commands';
import type { Route } from './invocation';
import { packageChanges, packageManagerOf } from './packages';
import { isUnresolved, type Change, type Snapshot } from './snapshot';

const names = (list: string) => new Set(list.split(/\s+/));

const MAKES_NO_FILE = names(`echo printf true false test [ ls cat grep egrep head tail wc cut tr date id whoami uname
  sleep which basename dirname readlink realpath sha256sum sha512sum sha1sum md5sum du df stat nproc hostname kill env
  printenv rmdir envsubst jq nc pg_isready getent setcap strip upx ldd file sync yes seq locale-gen update-locale fc-cache
  ldconfig passwd chpasswd apt-mark debconf-set-selections`);
const LANGUAGE_TOOLS = names(`npm npx yarn pnpm corepack node bun deno uv poetry pipenv gem bundle ruby rake rails
  composer php go cargo rustup mvn mvnw gradle gradlew java dotnet mix gcc g++ cc`);
const PYTHON_TOOL = /^(pip|python)[\d.]*$/;
const ADDS_ACCOUNT = names('adduser useradd addgroup groupadd usermod groupmod');
/** As in `playwright install --with-deps`. */
const ASKS_FOR_SYSTEM_PACKAGES = /with-deps|install-deps/;
const INSTALLER_SCRIPT = /(install|setup|bootstrap|deps)[\w-]{0,40}\.(py|[cm]?js|rb|php)$/;

function isTooling(name: string, args: string[]): boolean {
  const mayInstallAnything = args.some((arg) => ASKS_FOR_SYSTEM_PACKAGES.test(arg) || INSTALLER_SCRIPT.test(arg));
  return (LANGUAGE_TOOLS.has(name) || PYTHON_TOOL.test(name)) && !mayInstallAnything;
}

/** The changes that one command makes. Its redirections are not among them. */
export function effectsOf(argv: string[], before: Snapshot, { site, isCertain, script }: Route): Change[] {
  const [program = '', ...args] = argv;
  const name = programName(program);
  if (isUnresolved(program)) return [{ kind: 'opaque', site }];
  if (MAKES_NO_FILE.has(name)) return [];
  const manager = packageManagerOf(name);
  if (manager) return packageChanges(manager, argv, site);
  if (ADDS_ACCOUNT.has(name))
    return [argv.some(isUnresolved) ? { kind: 'write', site, path: '/etc' } : { kind: 'account', site, argv }];
  const fileCommand = FILE_COMMANDS.get(name);
  const operands = args.filter((arg) => !arg.startsWith('-'));
  if (fileCommand) return fileCommand({ args, operands, before, site, isCertain: isCertain && script === undefined });
  const artifacts = artifactsOf(argv, before, isCertain).map((artifact): Change => ({
    kind: 'artifact',
    site,
    artifact,
  }));
  return [isTooling(name, args) ? { kind: 'tooling', site, argv } : { kind: 'opaque', site }, ...artifacts];
}
