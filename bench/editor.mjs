// Runs one measurement of inside-editor.cjs in a real VS Code.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { root } from '../scripts/prepare.mjs';
import { until } from '../test/support/wait.cjs';
import { WebEditor } from '../test/support/web-editor.js';

const LONGEST_MS = 10 * 60_000;

export async function inEditor(measurement, folder, { work, env }) {
  const results = path.join(work, 'editor.json');
  rmSync(results, { force: true });
  const editor = new WebEditor({
    env: { ...env, CODEGENIE_BENCH: JSON.stringify({ measurement, results }) },
    // The editor's own language features would be measured too.
    settings: { 'codegenie.gatherOnOpen': false, 'javascript.validate.enable': false },
  });
  try {
    await editor.start();
    await editor.open({ folder }, { extension: root, tests: path.join(import.meta.dirname, 'inside-editor.cjs') });
    const deadline = Date.now() + LONGEST_MS;
    await until(() => existsSync(results) || Date.now() > deadline);
    if (!existsSync(results)) throw new Error(`The editor did not finish "${measurement}".`);
    const { result, error } = JSON.parse(readFileSync(results, 'utf8'));
    if (error) throw new Error(error);
    return result;
  } finally {
    await editor.stop();
  }
}
