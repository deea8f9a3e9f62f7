// Throwaway repositories, and the engine run on them with a cache and a user folder of their own.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gatherContext } from '../../src/app/gather';
import { contextStatus } from '../../src/app/status';

export const projectRoot = path.join(import.meta.dirname, '..', '..');
export const OPTIONAL_SCANNERS = ['semgrep', 'gitleaks'];
export const SUPPLY_CHAIN_PROBES = ['sbom', 'cve', 'vulnerability_triage'];

/** Put before a command. Root reads and writes everything unless it gives that power up. */
export const UNPRIVILEGED =
  process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];

const sandbox = realpathSync(mkdtempSync(path.join(tmpdir(), 'cg-test-')));
process.on('exit', () => rmSync(sandbox, { recursive: true, force: true }));

export const scratchFolder = () => mkdtempSync(path.join(sandbox, 'x'));

export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
}

/** The text of every file below a folder, by relative path. */
export const readTree = (root) =>
  Object.fromEntries(
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => path.join(entry.parentPath ?? entry.path, entry.name))
      .sort()
      .map((file) => [path.relative(root, file), readFileSync(file, 'utf8')]),
  );

export class Repo {
  constructor(files = {}, name = 'shop') {
    this.base = scratchFolder();
    this.root = path.join(this.base, name);
    this.cacheDir = path.join(this.base, 'cache');
    this.home = path.join(this.base, 'home');
    this.env = { CODEGENIE_CACHE_DIR: this.cacheDir, CODEGENIE_HOME: this.home };
    mkdirSync(this.root);
    this.write(files);
  }

  path(...parts) {
    return path.join(this.root, ...parts);
  }

  write(files) {
    writeFiles(this.root, files);
    return this;
  }

  writeHome(files) {
    writeFiles(this.home, files);
    return this;
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  git(...args) {
    const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
    return execFileSync('git', [...identity, ...args], { cwd: this.root, encoding: 'utf8', stdio: 'pipe' }).trim();
  }

  commit() {
    this.git('init', '--quiet');
    this.git('add', '--all');
    this.git('commit', '--quiet', '--allow-empty', '--message', 'Change');
    return this;
  }

  /** The optional scanners run only when `only` or `skip` is given. */
  async gather(options = {}) {
    Object.assign(process.env, this.env);
    const skip = options.only ? [] : [...OPTIONAL_SCANNERS, ...SUPPLY_CHAIN_PROBES];
    const { gathered, notices } = await gatherContext({ directory: this.root, skip, ...options });
    const { probes, findings } = gathered.envelope;
    return { ...gathered, notices, probes, findings, slice: (name) => probes[name].slice };
  }

  async status(options = {}) {
    Object.assign(process.env, this.env);
    const result = await contextStatus({ directory: this.root, ...options });
    return { ...result, of: (name) => result.probes.find((probe) => probe.name === name) };
  }

  /** The stored context without `run.json`, which is all that may vary. */
  context() {
    const files = readTree(this.path('.codegenie/context'));
    delete files['run.json'];
    return files;
  }

  /** Starts the built CLI in the repository. `done` gives its exit code and output. */
  start(args, { env, ...options } = {}) {
    const cli = path.join(projectRoot, 'dist/cli.cjs');
    const child = spawn(process.execPath, [cli, ...args], {
      cwd: this.root,
      env: { ...process.env, ...this.env, ...env },
      ...options,
    });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
    return { child, done: new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output }))) };
  }

  cli(args, options) {
    return this.start(args, options).done;
  }
}

/** The text that a finding marks. */
export function markedText(source, { range: { start, end } }) {
  const lines = source.split(/\r?\n/).slice(start.line - 1, end.line);
  const joined = lines.join('\n');
  return joined.slice(start.column - 1, joined.length - lines.at(-1).length + end.column - 1);
}

/** Splits a sample with «expected ranges» into its source and those texts. */
export const unmark = (sample) => ({
  source: sample.replace(/[«»]/g, ''),
  expected: [...sample.matchAll(/«([^»]*)»/g)].map(([, text]) => text),
});
