// Stand-ins for faults that the real scanners will not produce on demand.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { scratchFolder } from './repo.js';

export const CLEAN_REPORT = { semgrep: '{"results":[],"errors":[],"paths":{"scanned":[]}}', gitleaks: '[]' };

/** A program that tells its version and otherwise runs `script`, in which `$HERE` is its own folder. */
export function fakeTool(name, script, { version = '99.0.0', folder = scratchFolder() } = {}) {
  const file = path.join(folder, name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    file,
    `#!/bin/sh\nHERE='${folder}'\ncase "$1" in --version | version) echo '${version}'; exit 0 ;; esac\n${script}\n`,
    { mode: 0o755 },
  );
  const read = (written) =>
    existsSync(path.join(folder, written)) ? readFileSync(path.join(folder, written), 'utf8') : '';
  return { file, folder, read, pids: () => read('pids').split(/\s+/).filter(Boolean).map(Number) };
}

/** Hangs, with a child that ignores the polite signal. */
export const HANG = `(trap '' TERM; exec sleep 300) &\necho "$$ $!" > "$HERE/pids"\nwait`;
