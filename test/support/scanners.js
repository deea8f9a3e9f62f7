import path from 'node:path';
import { folders } from '../../scripts/test-tools/locations.mjs';

/** The real scanners that the set-up script installed. */
export const toolPaths = {
  semgrep: path.join(folders.python, 'bin', 'semgrep'),
  gitleaks: path.join(folders.gitleaks, 'bin', 'gitleaks'),
};

export const coveragePy = path.join(folders.python, 'bin', 'coverage');
