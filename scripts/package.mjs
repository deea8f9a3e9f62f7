// Makes a VSIX for one platform, with ripgrep and ast-grep inside: `npm run package -- --target darwin-arm64`.
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { installAndBuild, root, runNode, runNpm } from './prepare.mjs';

/** The endings of the ripgrep and ast-grep packages for each of VS Code's targets. */
const TARGETS = {
  'linux-x64': ['linux-x64', 'linux-x64-gnu'],
  'linux-arm64': ['linux-arm64', 'linux-arm64-gnu'],
  'alpine-x64': ['linux-x64', 'linux-x64-musl'],
  'alpine-arm64': ['linux-arm64', 'linux-arm64-musl'],
  'darwin-x64': ['darwin-x64', 'darwin-x64'],
  'darwin-arm64': ['darwin-arm64', 'darwin-arm64'],
  'win32-x64': ['win32-x64', 'win32-x64-msvc'],
  'win32-arm64': ['win32-arm64', 'win32-arm64-msvc'],
};

const isMusl = process.platform === 'linux' && !process.report.getReport().header.glibcVersionRuntime;
const host = `${isMusl ? 'alpine' : process.platform}-${process.arch}`;
const { target, out } = parseArgs({
  options: { target: { type: 'string', default: host }, out: { type: 'string' } },
}).values;
if (!Object.hasOwn(TARGETS, target)) {
  console.error(`Unknown target "${target}". The targets are: ${Object.keys(TARGETS).join(', ')}.`);
  process.exit(2);
}

installAndBuild();
const readJson = (name) => JSON.parse(readFileSync(path.join(root, name), 'utf8'));
const work = mkdtempSync(path.join(tmpdir(), 'codegenie-vsix-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

/** Another platform's package is installed aside, at the version that the lock file has for it. */
function packageFolder(name, parent) {
  const installed = path.join(root, 'node_modules', name);
  if (existsSync(installed)) return installed;
  const { version } = readJson('package-lock.json').packages[`node_modules/${parent}`];
  const aside = mkdtempSync(path.join(work, 'download-'));
  writeFileSync(path.join(aside, 'package.json'), '{}');
  runNpm(['install', '--force', '--ignore-scripts', '--no-audit', '--loglevel=error', `${name}@${version}`], {
    cwd: aside,
  });
  return path.join(aside, 'node_modules', name);
}

const stage = path.join(work, 'extension');
mkdirSync(path.join(stage, 'bin'), { recursive: true });
for (const name of [
  'dist',
  'rules',
  'schemas',
  'media',
  'docs',
  'README.md',
  'CHANGELOG.md',
  'LICENSE',
  '.vscodeignore',
]) {
  cpSync(path.join(root, name), path.join(stage, name), { recursive: true });
}
const manifest = readJson('package.json');
for (const key of ['files', 'scripts', 'dependencies', 'devDependencies']) delete manifest[key];
writeFileSync(path.join(stage, 'package.json'), JSON.stringify(manifest, null, 2));

const [ripgrep, astGrep] = TARGETS[target];
const ending = target.startsWith('win32') ? '.exe' : '';
for (const [folder, binary] of [
  [packageFolder(`@vscode/ripgrep-${ripgrep}`, '@vscode/ripgrep'), `bin/rg${ending}`],
  [packageFolder(`@ast-grep/cli-${astGrep}`, '@ast-grep/cli'), `ast-grep${ending}`],
]) {
  const copy = path.join(stage, 'bin', path.basename(binary));
  cpSync(path.join(folder, binary), copy);
  chmodSync(copy, 0o755);
}

const file = out
  ? path.resolve(process.env.INIT_CWD ?? '.', out)
  : path.join(root, `codegenie-${manifest.version}-${target}.vsix`);
const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
runNode([path.join(root, 'node_modules/@vscode/vsce/vsce'), 'package', '--target', target, '--out', file, ...flags], {
  cwd: stage,
  stdout: 1,
});
