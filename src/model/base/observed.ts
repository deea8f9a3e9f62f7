// A base as a container engine showed it. The catalogue adds only what no file tells, such as what the image is for.
import { parseImageReference } from '../../formats/container/image-reference';
import { nameOf } from '../../formats/text/slash-path';
import type { Base, EndOfLife, Libc, PackageManager, Runtime } from './base';
import { wordsOf } from './catalogue';
import { endOf, lineName } from './life';
import { ObservedContents } from './observed-contents';
import { USUAL_PATH } from './stack';
import type { BaseView } from './view';

/** The ids of os-release that differ from the catalogue's names. */
const SYSTEMS = new Map(
  Object.entries({
    amzn: 'amazonlinux',
    arch: 'archlinux',
    chainguard: 'wolfi',
    mariner: 'azurelinux',
    ol: 'oraclelinux',
    'opensuse-leap': 'opensuse',
    rocky: 'rockylinux',
  }),
);

const MANAGERS: PackageManager[] = ['apt', 'apk', 'dnf', 'microdnf', 'tdnf', 'yum', 'zypper', 'pacman'];

const RUNTIMES = [
  { language: 'node', program: 'node', variable: 'NODE_VERSION' },
  { language: 'python', program: 'python3', variable: 'PYTHON_VERSION' },
  { language: 'java', program: 'java', variable: 'JAVA_VERSION' },
  { language: 'dotnet', program: 'dotnet', variable: 'DOTNET_VERSION' },
  { language: 'go', program: 'go', variable: 'GOLANG_VERSION' },
  { language: 'ruby', program: 'ruby', variable: 'RUBY_VERSION' },
  { language: 'php', program: 'php', variable: 'PHP_VERSION' },
];

const SERVER = /^(nginx|httpd(-foreground)?|caddy)$/;
/** As in `22.11.0`, `jdk-21.0.5+11`, `jdk8u432` and Java's old `1.8.0`. */
const VERSION = /\d+(\.\d+)*/;
const OLD_JAVA_PREFIX = /^1\.(?=[5-9])/;
const FIRST_ORDINARY_ID = 1000;

function systemOf({ os_release: release }: BaseView): Pick<Base, 'os' | 'osVersion'> {
  if (!release) return { os: null, osVersion: null };
  const os = release.name === 'CentOS Stream' ? 'centos-stream' : (SYSTEMS.get(release.id) ?? release.id);
  return { os, osVersion: release.version === '' ? null : lineName(os, release.version) };
}

/** With the loaders of both, as under gcompat, a program of either kind may run. */
function libcOf(contents: ObservedContents): Libc | null {
  const loaders = [...contents.libraries].filter((name) => name.startsWith('ld'));
  const hasMusl = loaders.some((name) => name.startsWith('ld-musl'));
  const hasGlibc = loaders.some((name) => /^(ld-linux|ld64$)/.test(name));
  if (hasMusl !== hasGlibc) return hasMusl ? 'musl' : 'glibc';
  return loaders.length > 0 || contents.mayHoldElsewhere(/^ld-/) ? null : 'none';
}

/** It comes with the system's packages, whose keepers mend it for as long as the system lives. */
const isPackaged = ({ path }: Runtime) => /^(\/usr)?\/bin\//.test(path ?? '');

function runtimeOf(view: BaseView, contents: ObservedContents, catalogued: Base | undefined): Runtime | null {
  const [started = ''] = [...view.entrypoint, ...view.cmd];
  const found = RUNTIMES.flatMap(({ language, program, variable }) => {
    const isStarted = nameOf(started).replace(/\.\d+$/, '') === program;
    const path = isStarted && started.startsWith('/') ? started : contents.pathOf(program);
    if (path === undefined) return [];
    const written = VERSION.exec(view.versions[language] ?? view.env[variable] ?? '')?.[0];
    const number = language === 'java' ? written?.replace(OLD_JAVA_PREFIX, '') : written;
    const runtime = { language, version: number === undefined ? null : lineName(language, number), path };
    return { runtime, isMeant: isStarted || variable in view.env || !isPackaged(runtime) };
  });
  const expected = catalogued?.runtime;
  if (expected) {
    const seen = found.find(({ runtime }) => runtime.language === expected.language)?.runtime;
    if (seen) return { ...seen, version: seen.version ?? expected.version };
    const isGone = expected.path !== null && contents.hasProgram(expected.path) === false;
    if (!isGone) return expected;
  }
  if (catalogued?.kind === 'product' || catalogued?.kind === 'server') return null;
  // Many systems bring a Python for their own tools.
  const [only, second] = found.filter(({ runtime, isMeant }) => isMeant || runtime.language !== 'python');
  return only && !second ? only.runtime : null;
}

/** The catalogue's dates know the vendor, so they stay wherever it was right about the version. */
function endsOf(seen: Pick<Base, 'os' | 'osVersion' | 'runtime'>, catalogued: Base | undefined): EndOfLife[] {
  const { os, osVersion, runtime } = seen;
  const isSameSystem = os === null || (catalogued?.os === os && (catalogued.osVersion ?? osVersion) === osVersion);
  const expected = catalogued?.runtime;
  const isSameRuntime = expected?.language === runtime?.language && expected?.version === runtime?.version;
  const kept = catalogued?.endOfLife.filter(({ of }) => (of === 'system' ? isSameSystem : isSameRuntime)) ?? [];
  const ofRuntime =
    runtime && !isSameRuntime && !isPackaged(runtime) ? endOf(runtime.language, runtime.version, 'runtime') : [];
  const all = [...kept, ...ofRuntime, ...endOf(os, osVersion, 'system')];
  const distinct = new Map(all.map((end) => [end.subject, end]));
  return [...distinct.values()].sort((left, right) => left.date.localeCompare(right.date));
}

function unprivilegedUserOf(view: BaseView, contents: ObservedContents, catalogued: Base | undefined): string | null {
  const offered = catalogued?.unprivilegedUser;
  if (offered && (/^\d+$/.test(offered) || contents.userId(offered))) return offered;
  const names = wordsOf(view.users ?? '').map((account) => account.split(':')[0] ?? '');
  return names.find((name) => name !== 'nobody' && Number(contents.userId(name)) >= FIRST_ORDINARY_ID) ?? null;
}

function kindOf({ entrypoint, cmd }: BaseView, runtime: Runtime | null): Base['kind'] {
  if ([entrypoint[0], cmd[0]].some((program) => SERVER.test(nameOf(program ?? '')))) return 'server';
  return runtime ? 'language' : 'system';
}

/** `catalogued` is what the catalogue or bases.yaml says of the same reference. */
export function observedBase(view: BaseView, catalogued?: Base): Base {
  const contents = new ObservedContents(view);
  const { entrypoint, start_script: script } = view;
  const system = systemOf(view);
  const runtime = runtimeOf(view, contents, catalogued);
  const hasShell = contents.hasProgram('sh');
  const packageManagers = MANAGERS.filter((manager) => contents.hasProgram(manager === 'apt' ? 'apt-get' : manager));
  const familiar = catalogued?.entrypoint?.join('\n') === entrypoint.join('\n') ? catalogued : undefined;
  const entrypointRunsArguments = Boolean(familiar?.entrypointRunsArguments) || Boolean(script?.runs_arguments);
  // A start script that cannot be followed stays unknown, so that readiness says that it was not read.
  const unread = script && !entrypointRunsArguments && !familiar ? nameOf(entrypoint[0] ?? '') : undefined;
  return {
    family: catalogued?.family ?? parseImageReference(view.reference)?.name ?? view.reference,
    kind: catalogued?.kind ?? kindOf(view, runtime),
    isMinimal: !hasShell && !contents.hasProgram('/bin/sh') && packageManagers.length === 0,
    ...system,
    libc: libcOf(contents),
    hasShell,
    packageManagers,
    runtime,
    endOfLife: endsOf({ ...system, runtime }, catalogued),
    user: view.user,
    dropsRoot: Boolean(familiar?.dropsRoot) || Boolean(script?.drops_root),
    unprivilegedUser: unprivilegedUserOf(view, contents, catalogued),
    entrypoint,
    entrypointRunsArguments,
    cmd: view.cmd,
    workdir: view.workdir,
    closedFolders: view.closed_folders,
    env: { PATH: USUAL_PATH, ...view.env },
    ports: view.ports,
    hasCertificates: view.has_certificates,
    hasTimeZones: view.has_time_zones,
    hasTmp: view.has_tmp,
    hasPasswd: view.has_passwd,
    hasProgram: (nameOrPath) => (nameOf(nameOrPath) === unread ? null : contents.hasProgram(nameOrPath)),
    hasLibrary: contents.hasLibrary,
    userId: contents.userId,
    hasGroup: contents.hasGroup,
  };
}
