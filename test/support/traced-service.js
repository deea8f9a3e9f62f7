// Repositories whose images the runtime trace can build with nothing pulled.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { stringify } from 'yaml';
import { copyBusybox, podman } from './containers.js';
import { projectRoot, Repo, scratchFolder } from './repo.js';

export const BUNDLE = '/etc/ssl/certs/ca-certificates.crt';

const compiled = new Map();

function compile(flag) {
  if (!compiled.has(flag)) {
    compiled.set(flag, path.join(scratchFolder(), 'service'));
    execFileSync('gcc', [flag, '-o', compiled.get(flag), path.join(projectRoot, 'test/fixtures/service.c'), '-ldl']);
  }
  return compiled.get(flag);
}

/** This machine's loader and C library, where a program that is compiled here looks for them. */
export function systemLibraries() {
  const paths = execFileSync('ldd', [compile('-DSHELLS_OUT')], { encoding: 'utf8' }).match(/\/\S+/g);
  const libc = paths.find((each) => each.endsWith('/libc.so.6'));
  return { paths, libc, libm: libc.replace('libc.so', 'libm.so') };
}

const withScenarios = (scenarios) => (scenarios ? { '.codegenie/scenarios.yaml': stringify(scenarios) } : {});

/** A dynamically linked HTTP service on port 80. `lines` end its Dockerfile, from line 5. */
export function serviceRepo(lines, { hasShell = true, scenarios } = {}) {
  const repo = new Repo({
    Dockerfile: ['FROM scratch', 'COPY rootfs /', 'USER 1000', 'EXPOSE 80', ...lines, ''].join('\n'),
    [`rootfs${BUNDLE}`]: 'authorities\n',
    'rootfs/app/farewell.txt': 'bye\n',
    ...withScenarios(scenarios),
  });
  const { paths, libm } = systemLibraries();
  for (const library of [...paths, libm]) {
    mkdirSync(path.dirname(repo.path('rootfs', library)), { recursive: true });
    copyFileSync(library, repo.path('rootfs', library));
  }
  copyFileSync(compile(hasShell ? '-DSHELLS_OUT' : '-DNO_SHELL'), repo.path('rootfs/app/service'));
  if (hasShell) copyBusybox(repo.path('rootfs/bin/sh'));
  return repo;
}

/** An image of busybox alone. `lines` end its Dockerfile, from line 3. */
export function busyboxRepo(lines, { scenarios, files } = {}) {
  const Dockerfile = ['FROM scratch', 'COPY rootfs /', ...lines, ''].join('\n');
  const repo = new Repo({ Dockerfile, ...withScenarios(scenarios), ...files });
  copyBusybox(repo.path('rootfs/bin/sh'));
  return repo;
}

export const TRACE_AND_READERS = ['runtime_trace', 'entrypoint', 'shell_usage', 'certificate', 'images'];

export async function trace(repo, options) {
  const gathered = await repo.gather({ runtime: true, only: TRACE_AND_READERS, ...options });
  return { ...gathered, entry: gathered.probes.runtime_trace, traced: gathered.slice('runtime_trace') };
}

/** By scenario: `completed`, or the kind of its reason. */
export const outcomesOf = ({ scenarios }) =>
  Object.fromEntries(scenarios.map(({ scenario_name, kind, reason }) => [scenario_name, reason?.kind ?? kind]));

/** A trace's containers and a build's, running or not. */
export const containersLeft = () => podman('ps', '--all', '--external', '--format={{.Names}}');

/** For polling. Podman fails to list a container that is being removed just then. */
export function isClear() {
  try {
    return containersLeft() === '';
  } catch (error) {
    if (/container not known/.test(error.stderr)) return false;
    throw error;
  }
}
