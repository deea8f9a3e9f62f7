// npm run bench -- [directory] [--files 5000,50000] [--rounds 3] [--only cold,unchanged,four,editor,findings]
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { installAndBuild } from '../scripts/prepare.mjs';
import { findBrowser, folders, isInstalled } from '../scripts/test-tools/locations.mjs';
import { checkTools } from '../src/app/doctor';
import { writeFiles } from '../test/support/repo.js';
import { toolPaths } from '../test/support/scanners.js';
import { CommandLineBench, median } from './command-line.mjs';
import { inEditor } from './editor.mjs';
import { generateRepository } from './repository.mjs';

const PARTS = ['cold', 'unchanged', 'four', 'editor', 'findings'];
const { values, positionals } = parseArgs({
  options: {
    files: { type: 'string', default: '5000,50000' },
    rounds: { type: 'string', default: '3' },
    only: { type: 'string', default: PARTS.join() },
  },
  allowPositionals: true,
});
const parts = new Set(values.only.split(','));
if (![...parts].every((part) => PARTS.includes(part))) throw new Error(`--only takes ${PARTS.join(', ')}.`);

installAndBuild();
const work = mkdtempSync(path.join(tmpdir(), 'codegenie-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
const home = path.join(work, 'home');
const env = { ...process.env, CODEGENIE_CACHE_DIR: path.join(work, 'cache'), CODEGENIE_HOME: home };
// It slows every start of Node, which would flatter the ratios.
delete env.NODE_EXTRA_CA_CERTS;
const found = Object.fromEntries((await checkTools(work)).map((tool) => [tool.name, tool.path]));
const programs = { ...found, ...(isInstalled(folders.python) && isInstalled(folders.gitleaks) && toolPaths) };
const setup = { work, programs, env, rounds: Number(values.rounds) };
const configure = (config) => writeFiles(home, { 'config.yaml': JSON.stringify(config) });
const BUNDLED_ONLY = { skip: ['semgrep', 'gitleaks', 'sbom', 'cve', 'vulnerability_triage'] };

function leaveOut(part, lacks) {
  if (parts.delete(part))
    console.log(`Left out: ${part}, which needs ${lacks}. "npm run setup:test-tools" installs that.`);
}
if (!programs.semgrep || !programs.gitleaks) leaveOut('four', 'semgrep and gitleaks');
if (!isInstalled(folders.oldestEditor) || !findBrowser())
  for (const part of ['editor', 'findings']) leaveOut(part, 'an editor and a browser');

const time = (ms) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);
const say = (what, value) => console.log(`  ${what}: ${value}`);
function sayRatio(what, { ms, baseline, agreement = [] }, target) {
  say(what, `${(ms / baseline).toFixed(2)} (${time(ms)} / ${time(baseline)}; target ${target})`);
  for (const line of agreement) console.log(`    ${line}`);
}

async function measure(directory) {
  const bench = new CommandLineBench(directory, setup);
  const results = {};
  configure({});
  if (parts.has('cold')) {
    results.cold = bench.cold({ withOptional: false });
    sayRatio('Cold gather / ripgrep and ast-grep by hand', results.cold, 1);
    say('Peak memory', `${Math.round(results.cold.peakMb)} MB`);
  }
  if (parts.has('unchanged') && existsSync(path.join(directory, '.git'))) {
    const result = await bench.unchanged();
    sayRatio('Unchanged gather / (Node + git status)', result, 3);
    say('Files scanned in it', result.scanned);
  }
  if (parts.has('four')) {
    // By hand they have no time limit either.
    configure({
      tools: { semgrep: programs.semgrep, gitleaks: programs.gitleaks },
      timeouts: { semgrep: 3600, gitleaks: 3600 },
    });
    sayRatio('Cold gather / all four by hand', bench.cold({ withOptional: true }), 1.1);
  }
  if (parts.has('editor')) {
    configure(BUNDLED_ONLY);
    bench.reset();
    const { times, idleTicks, idleSeconds, peakMb } = await inEditor('saves', directory, setup);
    results.save = median(times);
    if (results.cold)
      sayRatio('Save to diagnostics / cold gather', { ms: results.save, baseline: results.cold.ms }, '0.05 at 50,000');
    else say('Save to diagnostics', time(results.save));
    say(
      "The editor's engine",
      `${idleTicks} CPU ticks in ${idleSeconds} idle seconds; peak memory ${Math.round(peakMb)} MB`,
    );
  }
  bench.reset();
  return results;
}

console.log(
  `Node ${process.versions.node}, ${process.platform}-${process.arch}, ${availableParallelism()} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`,
);
if (positionals.length > 0) {
  for (const given of positionals) {
    console.log(given);
    await measure(path.resolve(process.env.INIT_CWD ?? '.', given));
  }
} else {
  const measured = [];
  for (const count of [...parts].some((part) => part !== 'findings') ? values.files.split(',').map(Number) : []) {
    console.log(`${count} files`);
    const directory = path.join(work, `shop-${count}`);
    generateRepository(directory, count);
    measured.push({ count, ...(await measure(directory)) });
  }
  const [small, large] = [measured[0], measured.at(-1)];
  if (measured.length > 1) console.log(`${large.count} files / ${small.count} files`);
  if (measured.length > 1 && small.cold)
    sayRatio('Cold gather', { ms: large.cold.ms, baseline: small.cold.ms }, (11 * large.count) / (10 * small.count));
  if (measured.length > 1 && small.save) sayRatio('Save to diagnostics', { ms: large.save, baseline: small.save }, 1.5);
  if (parts.has('findings')) {
    const directory = path.join(work, 'findings');
    const text = Array.from({ length: 5 }, (_, line) => `eval(query[${line}])\n`).join('');
    const names = Array.from({ length: 4000 }, (_, index) => `module-${Math.floor(index / 100)}/file-${index}.py`);
    writeFiles(directory, { CODEOWNERS: '* @shop/all\n', ...Object.fromEntries(names.map((name) => [name, text])) });
    configure(BUNDLED_ONLY);
    const { steps, findings } = await inEditor('manyFindings', directory, setup);
    console.log(`${findings} findings: the extension host's longest stall (target 50 ms), and its most CPU in one`);
    for (const [step, { waitMs, cpuMs }] of Object.entries(steps)) say(step, `${time(waitMs)}, ${time(cpuMs)}`);
  }
}
