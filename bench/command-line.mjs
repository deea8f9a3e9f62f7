import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { root } from '../scripts/prepare.mjs';
import { compareFindings, scanners, timed } from './by-hand.mjs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const SUPPLY_CHAIN = ['sbom', 'cve', 'vulnerability_triage'];
const OPTIONAL = ['semgrep', 'gitleaks'];

export class CommandLineBench {
  constructor(directory, { work, programs, env, rounds }) {
    Object.assign(this, { directory, rounds, env, scanners: scanners(work, programs) });
    this.options = { cwd: directory, env };
    this.context = path.join(directory, '.codegenie/context');
    this.hadContext = existsSync(this.context);
    this.peakFile = path.join(work, 'peak');
    this.peakHook = path.join(work, 'peak.cjs');
    const write = `require('fs').writeFileSync(${JSON.stringify(this.peakFile)}, String(process.resourceUsage().maxRSS))`;
    writeFileSync(this.peakHook, `process.on('exit', () => ${write});`);
  }

  gather(leftOut, nodeFlags = []) {
    const cli = [process.execPath, ...nodeFlags, path.join(root, 'dist/cli.cjs')];
    return timed([...cli, 'gather', `--skip=${[...SUPPLY_CHAIN, ...leftOut]}`], this.options).ms;
  }

  /** A context that was there before the benchmark is the user's, and stays. */
  reset() {
    rmSync(this.env.CODEGENIE_CACHE_DIR, { recursive: true, force: true });
    if (!this.hadContext) rmSync(this.context, { recursive: true, force: true });
  }

  /** Rounds alternate between the two sides, so that a busy spell falls on both. */
  cold({ withOptional }) {
    const names = Object.keys(this.scanners).filter((name) => withOptional || !OPTIONAL.includes(name));
    const rounds = Array.from({ length: this.rounds }, () => {
      this.reset();
      const runs = names.map((name) => timed(this.scanners[name].command, this.options));
      const gather = this.gather(withOptional ? [] : OPTIONAL, ['--require', this.peakHook]);
      return {
        runs,
        gather,
        byHand: runs.reduce((sum, { ms }) => sum + ms, 0),
        peak: Number(readFileSync(this.peakFile, 'utf8')) / 1024,
      };
    });
    const agreement = names.map((name, index) => {
      const slice = JSON.parse(readFileSync(path.join(this.context, 'raw', `${name}.json`), 'utf8'));
      if (slice.outcome.kind !== 'ran') throw new Error(`${name} did not run: ${JSON.stringify(slice.outcome)}`);
      return `${name}: ${compareFindings(this.scanners[name], rounds[0].runs[index].stdout, slice)}`;
    });
    const of = (key) => rounds.map((round) => round[key]);
    return { ms: median(of('gather')), baseline: median(of('byHand')), peakMb: Math.max(...of('peak')), agreement };
  }

  async unchanged() {
    // Times that fall on a whole second are trusted only after two.
    await setTimeout(2100);
    this.gather(OPTIONAL);
    const rounds = Array.from({ length: 11 }, () => ({
      baseline:
        timed([process.execPath, '-e', ''], this.options).ms + timed(['git', 'status', '--short'], this.options).ms,
      ms: this.gather(OPTIONAL),
    }));
    const { probes } = JSON.parse(readFileSync(path.join(this.context, 'run.json'), 'utf8'));
    const scanned = Object.values(probes).reduce((sum, { files_scanned }) => sum + files_scanned, 0);
    return {
      ms: median(rounds.map(({ ms }) => ms)),
      baseline: median(rounds.map(({ baseline }) => baseline)),
      scanned,
    };
  }
}
