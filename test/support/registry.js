// An npm registry on loopback that serves this checkout's node_modules, so that installs need no network and no cache.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { projectRoot } from './repo.js';

const TARBALLS = '/-/tarballs/';

const readJson = (...parts) => JSON.parse(readFileSync(path.join(projectRoot, ...parts), 'utf8'));

/** An optional package with an install script (keytar) is left out, since that script downloads a binary. */
function installedPackages() {
  return Object.entries(readJson('package-lock.json').packages)
    .filter(([folder]) => folder !== '' && existsSync(path.join(projectRoot, folder, 'package.json')))
    .filter(([, locked]) => !(locked.optional && locked.hasInstallScript))
    .map(([folder]) => ({ folder, manifest: readJson(folder, 'package.json') }));
}

function describePackage(name, copies, url) {
  const versions = copies.map(({ folder, manifest }) => [
    manifest.version,
    { ...manifest, dist: { tarball: `${url}${TARBALLS}${folder}` } },
  ]);
  return { name, 'dist-tags': { latest: copies[0].manifest.version }, versions: Object.fromEntries(versions) };
}

/** npm drops an archive's top folder whatever its name, and takes one that is not compressed. */
function pack(folder) {
  const name = path.basename(folder);
  const cwd = path.join(projectRoot, path.dirname(folder));
  return spawn('tar', ['-cf', '-', `--exclude=${name}/node_modules`, name], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  }).stdout;
}

export async function startRegistry() {
  const packages = installedPackages();
  const server = createServer((request, response) => {
    const wanted = decodeURIComponent(request.url);
    const archived = packages.find(({ folder }) => wanted === TARBALLS + folder);
    const copies = packages.filter(({ manifest }) => wanted === `/${manifest.name}`);
    if (archived) {
      pack(archived.folder).pipe(response);
    } else if (copies.length > 0) {
      response.setHeader('content-type', 'application/json');
      response.end(JSON.stringify(describePackage(wanted.slice(1), copies, url)));
    } else {
      response.writeHead(404).end('{}');
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, stop: () => server.close() };
}

/** The project's lockfile for this registry: its archives are packed anew, so the published ones' hashes do not fit. */
export function lockfileWithoutHashes() {
  const lockfile = readJson('package-lock.json');
  for (const locked of Object.values(lockfile.packages)) {
    delete locked.integrity;
    delete locked.resolved;
  }
  return JSON.stringify(lockfile);
}
