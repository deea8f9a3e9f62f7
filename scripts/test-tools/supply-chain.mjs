// Builds syft and grype for the tests.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { findOnPath, toolsDir } from './locations.mjs';

/** syft is the version that this grype is made with. */
const VERSIONS = { syft: '1.57.1', grype: '0.121.3' };
const GO_VERSION = '1.26.8';

export const supplyChainFolder = path.join(toolsDir, `syft-${VERSIONS.syft}-grype-${VERSIONS.grype}`);

const moduleOf = (name) => `github.com/anchore/${name}`;

/** One module that requires both gives them the same dependencies, so that these are compiled once. */
export function installSupplyChainTools({ installInto, run }) {
  return installInto(supplyChainFolder, (folder) => {
    if (!findOnPath('go')) throw new Error('syft and grype are built with Go. Install Go, then run this script again.');
    const tools = Object.entries(VERSIONS);
    const requirements = tools.map(([name, version]) => `require ${moduleOf(name)} v${version}\n`);
    writeFileSync(path.join(folder, 'go.mod'), `module tools\n\ngo ${GO_VERSION}\n\n${requirements.join('')}`);
    const stamps = tools.map(
      ([name, version]) => `-ldflags=${moduleOf(name)}/cmd/${name}=-s -w -X main.version=${version}`,
    );
    const programs = tools.map(([name]) => `${moduleOf(name)}/cmd/${name}`);
    run('go', ['build', '-mod=mod', ...stamps, '-o', `bin${path.sep}`, ...programs], { cwd: folder });
  });
}
