// Times the built CLI on generated repositories, and prints ratios within this one run: npm run bench
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { installAndBuild, root } from '../scripts/prepare.mjs';

const FILES = 2000;
const ROUNDS = 5;

installAndBuild();
const work = mkdtempSync(path.join(tmpdir(), 'codegenie-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
const [peakFile, peakHook] = [path.join(work, 'peak'), path.join(work, 'peak.cjs')];
writeFileSync(
  peakHook,
  `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(peakFile)}, String(process.resourceUsage().maxRSS)));`,
);

function generate(count) {
  const folder = path.join(work, `service-${count}`);
  for (let index = 0; index < count; index++) {
    const handlers = Array.from(
      { length: 30 },
      (_, n) => `export function handle${n}(order) {\n  return price(order, ${index}) + tax(order.country, ${n});\n}\n`,
    );
    const module = path.join(folder, `module-${Math.floor(index / 100)}`);
    mkdirSync(module, { recursive: true });
    writeFileSync(
      path.join(module, `file-${index}.js`),
      handlers.join('\n') + (index % 50 === 0 ? "eval(formula);\nspawn('/bin/sh');\n" : ''),
    );
    if (index % 200 === 0)
      writeFileSync(
        path.join(module, 'Dockerfile'),
        'FROM node:22 AS build\nRUN npm ci\nFROM node:22\nCOPY --from=build /app /app\nCMD ["node"]\n',
      );
  }
  return folder;
}

/** Medians of wall time and of the CLI process's peak memory. */
function measure(folder, args, before = () => {}) {
  const env = {
    ...process.env,
    CODEGENIE_CACHE_DIR: path.join(work, 'cache'),
    CODEGENIE_HOME: path.join(work, 'home'),
  };
  const rounds = Array.from({ length: ROUNDS }, () => {
    before();
    const started = performance.now();
    execFileSync(process.execPath, ['--require', peakHook, path.join(root, 'dist/cli.cjs'), ...args], {
      cwd: folder,
      env,
      stdio: 'ignore',
    });
    return { time: performance.now() - started, memory: Number(readFileSync(peakFile, 'utf8')) };
  });
  const median = (key) => rounds.map((round) => round[key]).sort((a, b) => a - b)[ROUNDS >> 1];
  return { time: median('time'), memory: median('memory') };
}

const [small, large] = [generate(FILES), generate(4 * FILES)];
// The cache does not trust the times of files this young.
await setTimeout(2500);
const gather = ['gather', '--skip=semgrep,gitleaks'];
const emptyCache = () => rmSync(path.join(work, 'cache'), { recursive: true, force: true });
const results = {
  [`First gather, ${FILES} files`]: measure(small, gather, emptyCache),
  'Second gather': measure(small, gather),
  'Gather after one edit': measure(small, gather, () =>
    appendFileSync(path.join(small, 'module-0/file-1.js'), 'run();\n'),
  ),
  Status: measure(small, ['status']),
  [`First gather, ${4 * FILES} files`]: measure(large, gather, emptyCache),
};

const [base] = Object.values(results);
console.log(
  `Node ${process.versions.node}, ${process.platform}-${process.arch}, ${availableParallelism()} cores. 1.00 is ${(base.time / 1000).toFixed(1)} s and ${Math.round(base.memory / 1024)} MB.`,
);
console.table(
  Object.fromEntries(
    Object.entries(results).map(([name, { time, memory }]) => [
      name,
      { time: Number((time / base.time).toFixed(2)), memory: Number((memory / base.memory).toFixed(2)) },
    ]),
  ),
);
