const { readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const vscode = require('vscode');
const { until } = require('../test/support/wait.cjs');

const SAVES = 9;
const IDLE_SECONDS = 15;
const run = (command, ...args) => vscode.commands.executeCommand(`codegenie.${command}`, ...args);

/** Clock ticks of CPU that a process and its ended children have used. Linux only. */
const ticksOf = (pid) =>
  readFileSync(`/proc/${pid}/stat`, 'utf8')
    .split(') ')[1]
    .split(' ')
    .slice(11, 15)
    .reduce((sum, ticks) => sum + Number(ticks), 0);
const peakMbOf = (pid) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

async function quiet(folder) {
  do await sleep(1000);
  while (folder.isBusy || folder.watcher.timer !== undefined);
}

/** From the save to the change in the file's diagnostics, with the editor at rest before each. */
async function saves({ folders }) {
  const [folder] = folders.all;
  const file = path.join(folder.directory, 'codegenie-bench.py');
  writeFileSync(file, 'total = 1\n');
  try {
    await run('gather');
    const { document } = await vscode.window.showTextDocument(vscode.Uri.file(file));
    const times = [];
    for (let count = 1; count <= SAVES; count++) {
      const edit = new vscode.WorkspaceEdit();
      edit.insert(document.uri, new vscode.Position(0, 0), `eval(query[${count}])\n`);
      await vscode.workspace.applyEdit(edit);
      await quiet(folder);
      const updated = new Promise((resolve) => {
        const listener = vscode.languages.onDidChangeDiagnostics(() => {
          if (vscode.languages.getDiagnostics(document.uri).length < count) return;
          listener.dispose();
          resolve(performance.now());
        });
      });
      const started = performance.now();
      await document.save();
      times.push((await updated) - started);
    }
    await quiet(folder);
    // V8 gives back the last gather's memory once, within a minute of it.
    await sleep(50_000);
    const { pid } = folders.engine;
    const before = ticksOf(pid);
    await sleep(IDLE_SECONDS * 1000);
    return { times, idleTicks: ticksOf(pid) - before, idleSeconds: IDLE_SECONDS, peakMb: peakMbOf(pid) };
  } finally {
    rmSync(file);
  }
}

/** The longest that a 1 ms timer of the extension host waits during each step, and the most CPU it uses in one wait. */
async function manyFindings({ folders }) {
  const [folder] = folders.all;
  const steps = {};
  async function step(name, work) {
    const longest = { waitMs: 0, cpuMs: 0 };
    const cpu = () => Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
    let last = { wall: performance.now(), cpu: cpu() };
    const timer = setInterval(() => {
      const now = { wall: performance.now(), cpu: cpu() };
      longest.waitMs = Math.max(longest.waitMs, now.wall - last.wall);
      longest.cpuMs = Math.max(longest.cpuMs, now.cpu - last.cpu);
      last = now;
    }, 1);
    await work();
    await sleep(5000);
    clearInterval(timer);
    steps[name] = longest;
  }
  const { document } = await vscode.window.showTextDocument(folder.uriOf('module-0/file-0.py'));
  await run('findings.focus');
  await sleep(8000);
  await step('gather', async () => {
    await run('gather');
    await until(() => vscode.languages.getDiagnostics(folder.uriOf(folder.findings.paths.at(-1))).length > 0);
  });
  for (const grouping of ['file', 'rule', 'owner', 'severity'])
    await step(`group by ${grouping}`, () => run('groupFindings', grouping));
  await step('filter', () => run('filterFindings', 'module-1 eval'));
  await step('clear the filter', () => run('clearFilter'));
  await step('edit and save', async () => {
    const edit = new vscode.WorkspaceEdit();
    edit.insert(document.uri, new vscode.Position(0, 0), 'eval(query)\n');
    await vscode.workspace.applyEdit(edit);
    await document.save();
    await quiet(folder);
  });
  return { steps, findings: folder.findings.all.length };
}

exports.run = async () => {
  const { measurement, results } = JSON.parse(process.env.CODEGENIE_BENCH);
  const { internals } = await vscode.extensions.getExtension('codegenie.codegenie').activate();
  const outcome = await { saves, manyFindings }[measurement](internals).then(
    (result) => ({ result }),
    (error) => ({ error: error.stack }),
  );
  writeFileSync(`${results}.part`, JSON.stringify(outcome));
  renameSync(`${results}.part`, results);
};
