// Podman with a configuration and a store of its own, and images built FROM scratch: nothing is ever pulled.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { findStaticBusybox } from '../../scripts/test-tools/locations.mjs';

/** Writes the settings into a folder, and returns the variables that make an engine use them. */
export function privateEngine(folder) {
  const inFolder = (name) => path.join(folder, name);
  const files = {
    'containers.conf': `
      [containers]
      default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
      netns = "none"
      [engine]
      runtime = "runc"
      cgroup_manager = "cgroupfs"
      events_logger = "file"
      pull_policy = "never"
      tmp_dir = "${inFolder('tmp')}"
      [network]
      network_config_dir = "${inFolder('networks')}"`,
    'storage.conf': `
      [storage]
      driver = "vfs"
      graphroot = "${inFolder('store')}"
      rootless_storage_path = "${inFolder('store')}"
      runroot = "${inFolder('run')}"`,
    'config.json': '{}',
    'registries.conf': 'unqualified-search-registries = []',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(inFolder(name), `${text.replace(/^ +/gm, '')}\n`);
  return {
    CONTAINERS_CONF: inFolder('containers.conf'),
    CONTAINERS_STORAGE_CONF: inFolder('storage.conf'),
    CONTAINERS_REGISTRIES_CONF: inFolder('registries.conf'),
    // Nothing listens here unless a test starts it, so the machine's own Docker daemon is never reached.
    DOCKER_HOST: `unix://${inFolder('api.sock')}`,
    DOCKER_CONFIG: folder,
  };
}

// Podman refuses a run folder whose path is longer than 50 characters.
const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'cg-pod-')));

/** Importing this file also sets these in `process.env`, for gathers and for the CLI. */
export const engineEnv = privateEngine(home);
Object.assign(process.env, engineEnv);
for (const name of ['DOCKER_CONTEXT', 'CONTAINER_HOST', 'CONTAINER_CONNECTION']) delete process.env[name];

process.on('exit', () => {
  spawnSync('podman', ['rm', '--all', '--force', '--time=0']);
  spawnSync('podman', ['rmi', '--all', '--force']);
  rmSync(home, { recursive: true, force: true, maxRetries: 3 });
});

/** What Podman printed. Throws, with its stderr, when it fails. */
export const podman = (...args) => execFileSync('podman', args, { encoding: 'utf8', stdio: 'pipe' }).trim();

/** Puts an executable static busybox at a path, for `COPY busybox /bin/sh` and the like. */
export function copyBusybox(target) {
  mkdirSync(path.dirname(target), { recursive: true });
  copyFileSync(findStaticBusybox(), target);
}

/** Builds an image and returns its id. `dockerfile` is absolute, or relative to the context. */
export function buildImage(context, { dockerfile = 'Dockerfile', target, args = {} } = {}) {
  const options = [
    ...['--quiet', '--network=none', '--pull=never', '--layers=false', '--format=docker'],
    `--file=${path.resolve(context, dockerfile)}`,
    ...(target ? [`--target=${target}`] : []),
    ...Object.entries(args).map(([name, value]) => `--build-arg=${name}=${value}`),
  ];
  return podman('build', ...options, context)
    .split('\n')
    .at(-1);
}

/** The files and links in an image, as sorted absolute paths. */
export function listImageFiles(image) {
  const container = podman('create', '--network=none', '--pull=never', image, 'never-started');
  try {
    const archive = path.join(home, 'export.tar');
    podman('export', `--output=${archive}`, container);
    return execFileSync('tar', ['--list', '--quoting-style=literal', `--file=${archive}`], { encoding: 'utf8' })
      .split('\n')
      .filter((entry) => entry !== '' && !entry.endsWith('/'))
      .map((entry) => `/${entry}`)
      .sort();
  } finally {
    podman('rm', container);
  }
}
