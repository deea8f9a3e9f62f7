// Debian 13's Docker, with BuildKit and Compose, and a daemon of it that nothing else on the machine can notice.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DebianRelease } from './debian.mjs';
import { folders } from './locations.mjs';

/** runc is the machine's own: Debian 13's needs a newer glibc than Debian 12 has. */
const PACKAGES = ['docker.io', 'docker-cli', 'docker-buildx', 'docker-compose', 'containerd'];
const START_ATTEMPTS = 300;

export function installDocker(folder) {
  const apt = path.join(folder, 'apt');
  new DebianRelease('trixie', apt).unpack(PACKAGES, folder);
  rmSync(apt, { recursive: true });
}

/**
 * It has namespaces of its own for the network, mounts and processes: it can pull nothing, its bridges and sockets stay
 * inside, and its containers end with it. It ends when the process that started it does. Only root can start it.
 */
export class PrivateDocker {
  home = mkdtempSync(path.join(tmpdir(), 'cg-docker-'));
  env = {
    PATH: [
      path.join(folders.docker, 'usr/bin'),
      path.join(folders.docker, 'usr/sbin'),
      '/usr/sbin:/usr/bin:/sbin:/bin',
    ].join(':'),
    HOME: this.home,
    DOCKER_HOST: `unix://${path.join(this.home, 'api.sock')}`,
    DOCKER_CONFIG: this.home,
    BUILDKIT_PROGRESS: 'plain',
  };

  async start() {
    const inHome = (name) => path.join(this.home, name);
    const plugins = path.join(folders.docker, 'usr/libexec/docker/cli-plugins');
    writeFileSync(inHome('config.json'), JSON.stringify({ cliPluginsExtraDirs: [plugins] }));
    const settings = { hosts: [this.env.DOCKER_HOST], 'data-root': inHome('data'), iptables: false };
    writeFileSync(inHome('daemon.json'), JSON.stringify(settings));
    const isolated = ['unshare', '--net', '--mount', '--pid', '--fork', '--mount-proc', '--kill-child'];
    const script = 'mount -t tmpfs tmpfs /run && busybox ip link set lo up && dockerd --config-file=daemon.json';
    const log = openSync(inHome('daemon.log'), 'w');
    this.daemon = spawn('setpriv', ['--pdeathsig=KILL', ...isolated, 'sh', '-c', script], {
      cwd: this.home,
      env: this.env,
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    this.ended = once(this.daemon, 'exit');
    for (let attempt = 0; attempt < START_ATTEMPTS && this.daemon.exitCode === null; attempt++) {
      if ((await this.attempt(['version'])).ok) return this;
      await setTimeout(200);
    }
    throw new Error(`Docker did not start:\n${readFileSync(inHome('daemon.log'), 'utf8')}`);
  }

  /** Whether a command of the client succeeded, and all that it printed. */
  attempt(args, { cwd } = {}) {
    return new Promise((resolve) => {
      const options = { cwd, env: this.env, maxBuffer: 2 ** 26 };
      execFile('docker', args, options, (error, stdout, stderr) =>
        resolve({ ok: !error, stdout: stdout.trim(), output: stdout + stderr }),
      );
    });
  }

  /** What a command printed. Throws when it fails. */
  async run(args, options) {
    const { ok, stdout, output } = await this.attempt(args, options);
    if (!ok) throw new Error(`docker ${args.join(' ')} failed:\n${output}`);
    return stdout;
  }

  async stop() {
    this.daemon?.kill('SIGKILL');
    await this.ended;
    rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }
}
