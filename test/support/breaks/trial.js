// Builds and runs a repository on a real Docker, in the way that its files ask for.
import { PrivateDocker } from '../../../scripts/test-tools/docker.mjs';
import { standInsArchive, tlsFolder, TRUSTED_HOST } from '../../../scripts/test-tools/stand-ins/index.mjs';
import { Repo } from '../repo.js';
import { until } from '../wait.cjs';
import { containerOf, probesAndHooks, refusalOf, runArguments } from './kubernetes.js';

const NAME = 'shop';
/** "host" is the daemon's own network namespace, where the TLS server listens. */
const NETWORK = ['--network=host', `--add-host=${TRUSTED_HOST}:127.0.0.1`];
const TLS_SERVER = `
  const read = (name) => require('node:fs').readFileSync('/tls/' + name);
  require('node:https')
    .createServer({ key: read('key.pem'), cert: read('certificate.pem') }, (request, response) => response.end())
    .listen(443, '127.0.0.1', () => console.log('ready'));`;

export class Trials {
  docker = new PrivateDocker();

  async start() {
    await this.docker.start();
    await this.docker.run(['load', `--input=${standInsArchive}`]);
    const options = ['--detach', '--name=tls', ...NETWORK, `--volume=${tlsFolder}:/tls:ro`];
    await this.docker.run(['run', ...options, 'node:22-slim', 'node', '--eval', TLS_SERVER]);
    await this.#readyOrEnded('tls');
  }

  stop() {
    return this.docker.stop();
  }

  /** It `works` when it builds, prints "ready", and passes its health check, probes and hooks, or else ends well. */
  async attempt(files) {
    const { root } = new Repo(files);
    const { ok, output } = await (files['compose.yaml'] ? this.#withCompose(root) : this.#alone(root, files));
    return { works: ok && /^ready\r?$/m.test(output), output };
  }

  async #withCompose(cwd) {
    try {
      const started = await this.docker.attempt(['compose', 'up', '--build', '--detach'], { cwd });
      return started.ok ? await this.#watch(`${NAME}-${NAME}-1`) : started;
    } finally {
      await this.docker.run(['compose', 'down', '--timeout=0'], { cwd });
    }
  }

  async #alone(root, files) {
    const built = await this.docker.attempt(['build', '--network=none', `--tag=${NAME}`, root]);
    if (!built.ok) return built;
    const container = files['deployment.yaml'] ? containerOf(files['deployment.yaml']) : {};
    const refusal = refusalOf(container, (await this.#inspect('image', NAME)).Config.User);
    if (refusal) return { ok: false, output: refusal };
    try {
      const options = ['--detach', `--name=${NAME}`, ...NETWORK];
      const started = await this.docker.attempt(['run', ...options, ...runArguments(container, NAME)]);
      return started.ok ? await this.#watch(NAME, probesAndHooks(container)) : started;
    } finally {
      await this.docker.attempt(['rm', '--force', NAME]);
    }
  }

  async #watch(id, commands = []) {
    const hasHealthCheck = Boolean((await this.#inspect('container', id)).Config.Healthcheck);
    if (!hasHealthCheck && commands.length === 0) {
      const exitCode = await this.docker.run(['wait', id]);
      return { ok: exitCode === '0', output: await this.#logs(id) };
    }
    if (!(await this.#readyOrEnded(id))) return { ok: false, output: await this.#logs(id) };
    const checks = hasHealthCheck ? [await this.#nextHealthCheck(id)] : [];
    for (const command of commands) checks.push(await this.docker.attempt(['exec', id, ...command]));
    const outputs = [await this.#logs(id), ...checks.map(({ output }) => output)];
    return { ok: checks.every(({ ok }) => ok), output: outputs.join('\n') };
  }

  /** Whether it still runs. */
  async #readyOrEnded(id) {
    const isRunning = async () => (await this.#inspect('container', id)).State.Running;
    await until(async () => (await this.#logs(id)).includes('ready') || !(await isRunning()));
    return isRunning();
  }

  /** Earlier checks may have come before the server listened. */
  async #nextHealthCheck(id) {
    const since = Date.now();
    const latest = async () => (await this.#inspect('container', id)).State.Health.Log?.at(-1);
    await until(async () => Date.parse((await latest())?.Start) > since);
    const { ExitCode, Output } = await latest();
    return { ok: ExitCode === 0, output: Output };
  }

  async #inspect(kind, id) {
    return JSON.parse(await this.docker.run([kind, 'inspect', id]))[0];
  }

  async #logs(id) {
    return (await this.docker.attempt(['logs', id])).output;
  }
}
