// Makes the stored view of a base from its configuration and its files.
import { basename, dirname, resolve } from 'node:path/posix';
import type { BaseView } from '../../model/base';
import { USUAL_PATH } from '../../model/base/stack';
import { startOf, type Inspection } from '../build/image';
import type { Archive } from './archive';
import { dataIn, namesIn } from './holdings';

/** Any other variable could hold a secret. */
const KEPT_VARIABLES = new Set(
  `PATH HOME LANG TMPDIR TZDIR ZONEINFO SSL_CERT_FILE SSL_CERT_DIR LD_LIBRARY_PATH APP_UID NODE_ENV
  VIRTUAL_ENV PYTHONPATH PYTHONTZPATH GOPATH GOROOT GOBIN CGO_ENABLED CARGO_HOME RUSTUP_HOME GEM_HOME BUNDLE_APP_CONFIG
  JAVA_HOME MAVEN_HOME CATALINA_HOME JETTY_BASE JETTY_HOME PHP_INI_DIR HTTPD_PREFIX LAMBDA_RUNTIME_DIR LAMBDA_TASK_ROOT
  ASPNETCORE_HTTP_PORTS ASPNETCORE_URLS DOTNET_RUNNING_IN_CONTAINER DOTNET_SYSTEM_GLOBALIZATION_INVARIANT
  NODE_VERSION PYTHON_VERSION GOLANG_VERSION JAVA_VERSION DOTNET_VERSION RUBY_VERSION PHP_VERSION`.split(/\s+/),
);
const MOST_FOLDERS = 100;
const OTHERS_MAY_ENTER = 0o011;

const RUNS_ARGUMENTS = /^[ \t]*exec "\$(@|\{@\})"[ \t]*$/m;
const CHANGES_SEARCH = /\bPATH=|^[ \t]*(\.|source|eval|cd) /m;
const SWITCHES_USER = /^[^#\n]*\b(gosu|su-exec|setpriv|runuser|chpst|s6-setuidgid)\b/m;

function keptVariables(pairs: readonly string[]): Record<string, string> {
  const all = pairs.map((pair) => {
    const [name = '', ...value] = pair.split('=');
    return [name, value.join('=')] as const;
  });
  return Object.fromEntries(all.filter(([name]) => KEPT_VARIABLES.has(name)));
}

async function osRelease(archive: Archive): Promise<BaseView['os_release']> {
  const text = (await archive.text('/etc/os-release')) || (await archive.text('/usr/lib/os-release'));
  const valueOf = (key: string) => new RegExp(`^${key}=["']?([\\w ./-]{1,80})`, 'm').exec(text ?? '')?.[1] ?? '';
  return valueOf('ID') === '' ? null : { id: valueOf('ID'), name: valueOf('NAME'), version: valueOf('VERSION_ID') };
}

/** The lines of /etc/passwd or /etc/group. */
async function accountsIn(archive: Archive, file: string) {
  const lines = (await archive.text(file))?.split('\n');
  return lines?.flatMap((line) => {
    const [name = '', , id = '', , , home = ''] = line.trim().split(':');
    return /^[^\s#]+$/.test(name) ? { name, id, home } : [];
  });
}

function closedAmong(archive: Archive, folders: readonly string[]): BaseView['closed_folders'] {
  return [...new Set(folders)].flatMap((folder) => {
    const entry = archive.entries.get(folder);
    return entry?.kind === 'folder' && (entry.mode & OTHERS_MAY_ENTER) === 0
      ? { path: folder, owner: entry.owner }
      : [];
  });
}

async function startScript(archive: Archive, file: string | undefined): Promise<BaseView['start_script']> {
  const text = file === undefined ? null : await archive.text(file);
  if (!text?.startsWith('#!')) return null;
  return {
    runs_arguments: RUNS_ARGUMENTS.test(text) && !CHANGES_SEARCH.test(text),
    drops_root: SWITCHES_USER.test(text),
  };
}

/** `locate` gives the real path of a program. */
async function versionsIn(archive: Archive, locate: (program: string) => string | undefined) {
  const beside = async (program: string, file: string) => {
    const found = locate(program);
    return found === undefined ? '' : ((await archive.text(resolve(dirname(found), file))) ?? '');
  };
  const versions = {
    node: /^#define NODE_MAJOR_VERSION (\d+)/m.exec(await beside('node', '../include/node/node_version.h'))?.[1],
    java: /^JAVA_VERSION="([\d.]+)/m.exec(await beside('java', '../release'))?.[1],
    go: /^go([\d.]+)/.exec(await beside('go', '../VERSION'))?.[1],
    python: /^python(\d\.\d+)$/.exec(basename(locate('python3') ?? ''))?.[1],
  };
  return Object.fromEntries(Object.entries(versions).flatMap(([name, version]) => (version ? [[name, version]] : [])));
}

export async function viewOf(reference: string, inspection: Inspection, archive: Archive): Promise<BaseView> {
  const { entrypoint, cmd, ports, env: pairs } = startOf(inspection);
  const env = keptVariables(pairs);
  const workdir = resolve('/', inspection.Config?.WorkingDir ?? '');
  const [first = ''] = entrypoint;
  const searchPath = (env.PATH ?? USUAL_PATH).split(':').filter((folder) => folder.startsWith('/'));
  // The runtime of a minimal image is often not on its PATH.
  const startFolder = first.includes('/') ? [dirname(resolve(workdir, first))] : [];
  const searched = [...searchPath, ...startFolder].map((folder) => resolve(folder));
  if (searched.length > MOST_FOLDERS) throw new Error(`its PATH has more than ${MOST_FOLDERS} folders`);
  const locate = (program: string) => {
    const folders = program.includes('/') ? [workdir] : searched;
    return folders.map((folder) => archive.realPath(resolve(folder, program))).find(Boolean);
  };
  const users = await accountsIn(archive, '/etc/passwd');
  const groups = await accountsIn(archive, '/etc/group');
  return {
    reference,
    user: inspection.Config?.User || 'root',
    entrypoint,
    cmd,
    workdir,
    env,
    ports,
    start_script: await startScript(archive, locate(first)),
    os_release: await osRelease(archive),
    versions: await versionsIn(archive, locate),
    users: users?.map(({ name, id }) => `${name}:${id}`).join(' ') ?? null,
    groups: groups?.map(({ name }) => name).join(' ') ?? null,
    ...namesIn(archive, searched),
    closed_folders: closedAmong(archive, [workdir, ...(users ?? []).map(({ home }) => home)]),
    ...dataIn(archive),
  };
}
