// Lets `npm start` and `npm test` work on a fresh clone. It may import only what Node itself has.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

export const root = path.join(import.meta.dirname, '..');

const modifiedAt = (name) => statSync(path.join(root, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Output goes to stderr, so that stdout stays the command's own. */
export function runNode(args, { cwd = root, stdout = 2 } = {}) {
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', stdout, 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}

export function runNpm(args, options) {
  const npm = process.env.npm_execpath;
  if (!npm || !existsSync(npm)) throw new Error('Run this through npm, as the README shows.');
  runNode([npm, ...args], options);
}

export function installAndBuild() {
  if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
    // No dependency needs its install script: each binary comes in a package of its own.
    runNpm([
      'ci',
      '--include=dev',
      '--include=optional',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      '--loglevel=error',
    ]);
  }
  const sources = readdirSync(path.join(root, 'src'), { recursive: true }).map((name) => path.join('src', name));
  const newest = Math.max(...[...sources, 'esbuild.mjs', 'package.json', 'package-lock.json'].map(modifiedAt));
  if (modifiedAt('dist/cli.cjs') < newest) runNode(['esbuild.mjs']);
}
