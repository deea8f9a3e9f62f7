// What a command does to an image's files. A program that is not known here could have done anything.
import { programName } from '../../../formats/source/shell';
import { joinPath, nameOf } from '../../../formats/text/slash-path';
import type { Site } from '../../files';
import { fromTop } from '../shipping/plan';
import { artifactsOf, optionValue } from './artifacts';
import { isKnownFolder, resolveIn } from './copy';
import { packageChanges, packageManagerOf } from './packages';
import { absoluteIn } from './paths';
import { isUnresolved, type Change, type Snapshot } from './snapshot';

const names = (list: string) => new Set(list.split(/\s+/));

const MAKES_NO_FILE = names(`echo printf true false test [ ls cat grep egrep head tail wc cut tr date id whoami uname
  sleep which basename dirname readlink realpath sha256sum sha512sum sha1sum md5sum du df stat nproc hostname kill env
  printenv rmdir envsubst jq nc pg_isready getent setcap strip upx ldd file sync yes seq locale-gen update-locale fc-cache
  ldconfig passwd chpasswd apt-mark debconf-set-selections`);
const LANGUAGE_TOOL =
  /^(npm|npx|yarn|pnpm|corepack|node|bun|deno|pip[\d.]*|python[\d.]*|uv|poetry|pipenv|gem|bundle|ruby|rake|rails|composer|php|go|cargo|rustup|mvnw?|gradlew?|java|dotnet|mix|gcc|g\+\+|cc)$/;
const INSTALLS_SYSTEM_PACKAGES = /with-deps|install-deps|(install|setup|bootstrap|deps)[\w-]*\.(py|[cm]?js|rb|php)$/;
const ADDS_ACCOUNT = /^(adduser|useradd|addgroup|groupadd|usermod|groupmod)$/;

interface Call {
  args: string[];
  operands: string[];
  before: Snapshot;
  site: Site;
  isCertain: boolean;
}

/** Where it went is not known for a path that cannot be resolved, so it could be anywhere. */
export function written(path: string, { before, site }: Pick<Call, 'before' | 'site'>): Change[] {
  if (path.startsWith('/dev/')) return [];
  const inHome = path.replace(/^(~|\$HOME|\$\{HOME\})(?=\/|$)/, '/root');
  return [{ kind: 'write', site, path: absoluteIn(before.workdir, inHome) ?? '/' }];
}

const writtenAll = (paths: string[], call: Call) =>
  paths.flatMap((path) => written(path.replace(/[^/]*[*?[].*/s, '') || '.', call));

function copied(call: Call): Change[] {
  const { args, operands, before, site } = call;
  const paths = operands.map((operand) => absoluteIn(before.workdir, operand));
  const destination = paths.at(-1);
  const sources = paths.slice(0, -1).filter((path) => path !== null);
  const isPlain = args.every((arg) => !arg.startsWith('-') || /^-[afprRsvn]+$/.test(arg));
  // A link's target is relative to the link, and a folder may land in its destination or become it.
  if (
    !isPlain ||
    !destination ||
    sources.length !== 1 ||
    operands.length !== 2 ||
    args.some((arg) => /^-\w*[arR]/.test(arg))
  )
    return writtenAll(
      [optionValue(args, '-t', '--target-directory') ?? (operands.length > 1 ? operands.at(-1) : '.') ?? '.'],
      call,
    );
  const into_folder = /(^|\/)\.?$/.test(operands.at(-1) ?? '') || isKnownFolder(before, destination);
  const source = fromTop(sources[0] ?? '');
  const isRelativeLink = args.some((arg) => /^-\w*s/.test(arg)) && !operands[0]?.startsWith('/');
  if (isRelativeLink || /[*?[]/.test(source)) return writtenAll([destination], call);
  const copy: Change = {
    kind: 'copy',
    site,
    origin: { kind: 'image', snapshot: before, stage: null },
    isInstruction: false,
    sources: [source],
    unresolved: [],
    programs: [],
    destination: into_folder ? joinPath(destination, nameOf(source)) : destination,
    into_folder: false,
    parents: false,
    excludes: [],
    unpacks: false,
  };
  return [copy];
}

/** `curl -fsSLo file` ends a run of letters with the option that takes the value. */
const afterLetter = (args: string[], letter: string) =>
  args[args.findIndex((arg) => new RegExp(`^-[A-Za-z]*${letter}$`).test(arg)) + 1 || -1];

function downloaded(call: Call, fileOption: string | undefined, isKeptByDefault: boolean): Change[] {
  if (fileOption === '-') return [];
  if (fileOption !== undefined) return writtenAll([fileOption], call);
  const hasGluedOption = call.args.some(
    (arg) => /^-[A-Za-z]*[oOP][./$]/.test(arg) || /^--(output-dir|directory-prefix)|^-P$/.test(arg),
  );
  if (hasGluedOption) return writtenAll(['/'], call);
  return isKeptByDefault ? writtenAll(['.'], call) : [];
}

/** The paths that are known, or that only a build argument completes. */
const resolved = ({ operands, before }: Call) =>
  operands
    .filter((path) => !/^~|\$(?!\{)|`/.test(path))
    .flatMap((path) => (before.workdir === null && !path.startsWith('/') ? [] : resolveIn(before.workdir, path)));

const permissions = (call: Call): Change[] =>
  call.operands
    .slice(1)
    .map((path) => ({ kind: 'permissions', site: call.site, path: absoluteIn(call.before.workdir, path) ?? '/' }));

const BY_PROGRAM: Record<string, (call: Call) => Change[]> = {
  mkdir: (call) => resolved(call).map((path) => ({ kind: 'folder', site: call.site, path })),
  rm: (call) =>
    resolved(call).length > 0
      ? [{ kind: 'remove', site: call.site, patterns: resolved(call), isCertain: call.isCertain }]
      : [],
  chmod: permissions,
  chown: permissions,
  chgrp: permissions,
  touch: (call) => writtenAll(call.operands, call),
  tee: (call) => writtenAll(call.operands, call),
  dos2unix: (call) => writtenAll(call.operands, call),
  sed: (call) =>
    call.args.some((arg) => /^(-\w*i|--in-place)/.test(arg))
      ? writtenAll(
          call.operands.slice(1).filter((path) => !/^s\W/.test(path)),
          call,
        )
      : [],
  cp: copied,
  mv: copied,
  ln: copied,
  install: (call) => writtenAll(call.operands, call),
  tar: (call) =>
    writtenAll(
      [
        optionValue(call.args, '--directory') ??
          afterLetter(call.args, 'C') ??
          (call.args.some((arg) => /^-C.|^\w*C/.test(arg)) ? '/' : '.'),
      ],
      call,
    ),
  unzip: (call) => writtenAll([optionValue(call.args, '-d') ?? '.'], call),
  curl: (call) =>
    downloaded(
      call,
      optionValue(call.args, '--output') ?? afterLetter(call.args, 'o'),
      call.args.some((arg) => /^-\w*O|^--remote-name/.test(arg)),
    ),
  wget: (call) =>
    downloaded(
      call,
      optionValue(call.args, '--output-document') ?? afterLetter(call.args, 'O'),
      !call.args.some((arg) => /^-\w*O-$|^--spider$/.test(arg)),
    ),
  'update-ca-certificates': (call) => writtenAll(['/etc/ssl/certs'], call),
};

/** The changes that one command makes. Its redirections are not among them. */
export function effectsOf(argv: string[], before: Snapshot, site: Site, isCertain: boolean): Change[] {
  const [program = '', ...args] = argv;
  const name = programName(program);
  const manager = packageManagerOf(name);
  if (isUnresolved(program)) return [{ kind: 'opaque', site }];
  if (manager) return packageChanges(manager, argv, site);
  if (MAKES_NO_FILE.has(name)) return [];
  if (ADDS_ACCOUNT.test(name))
    return [argv.some(isUnresolved) ? { kind: 'write', site, path: '/etc' } : { kind: 'account', site, argv }];
  const operands = args.filter((arg) => !arg.startsWith('-'));
  if (Object.hasOwn(BY_PROGRAM, name)) return BY_PROGRAM[name]?.({ args, operands, before, site, isCertain }) ?? [];
  const artifacts = artifactsOf(argv, before).map((artifact): Change => ({ kind: 'artifact', site, artifact }));
  const isTooling = LANGUAGE_TOOL.test(name) && !args.some((arg) => INSTALLS_SYSTEM_PACKAGES.test(arg));
  return [isTooling ? { kind: 'tooling', site, argv } : { kind: 'opaque', site }, ...artifacts];
}
