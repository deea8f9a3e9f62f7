/**
 * Scripts for a small Node process that outlives Codegenie. Its standard input closes when Codegenie lets go of it or
 * dies, however it dies. Its arguments are a program and that program's arguments.
 */

/** Runs the program unless it is dismissed first. It tries again, since what it removes may still be in the making. */
export const RUN_AFTERWARDS = `
const { spawnSync } = require('node:child_process');
const [program, ...args] = process.argv.slice(1);
const run = () => spawnSync(program, args, { stdio: 'ignore', timeout: 60000 });
process.stdin.on('data', () => process.exit());
process.stdin.on('end', () => [0, 1000, 5000].forEach((delay) => setTimeout(run, delay)));
`;

/**
 * Runs an image build, and ends it in good order. A signalled Podman leaves its build containers behind, and a killed one
 * its RUN step too. So that step is ended instead, which fails the build and has Podman clear up.
 */
export const SUPERVISE_BUILD = `
const { spawn } = require('node:child_process');
const { readdirSync, readFileSync } = require('node:fs');
const [program, ...args] = process.argv.slice(1);
const build = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
for (const name of ['stdout', 'stderr']) {
  process[name].on('error', () => {});
  build[name].on('data', (chunk) => process[name].write(chunk));
}
build.on('error', (error) => console.error(error.code));
build.on('close', (code) => {
  process.exitCode = code === null || code < 0 ? 126 : code;
  process.stdin.destroy();
});

function endRunSteps() {
  for (const pid of readdirSync('/proc').filter(Number)) {
    try {
      const group = Number(readFileSync('/proc/' + pid + '/stat', 'utf8').split(') ').at(-1).split(' ')[2]);
      if (group === process.pid && /^buildah-\\w+-runtime/.test(readFileSync('/proc/' + pid + '/cmdline', 'utf8')))
        process.kill(Number(pid));
    } catch {}
  }
}

process.stdin.resume().on('end', () => {
  setInterval(endRunSteps, 200).unref();
  setTimeout(() => process.kill(-process.pid), /podman[^/]*$/.test(program) ? 15000 : 500).unref();
});
`;
