import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageRoot(from: string): string {
  const parent = path.dirname(from);
  return existsSync(path.join(from, 'package.json')) || parent === from ? from : findPackageRoot(parent);
}

/** The folder that holds `rules/` and `schemas/`, whether this runs from source or from a bundle. */
export const packageRoot = findPackageRoot(path.dirname(fileURLToPath(import.meta.url)));

/** An empty variable counts as unset. */
const folderIn = (variable: string) => (process.env[variable] ? path.resolve(process.env[variable]) : undefined);

export const userFolder = (): string => folderIn('CODEGENIE_HOME') ?? path.join(homedir(), '.codegenie');

function platformCacheFolder(): string {
  if (process.platform === 'darwin') return path.join(homedir(), 'Library', 'Caches');
  if (process.platform === 'win32') return folderIn('LOCALAPPDATA') ?? path.join(homedir(), 'AppData', 'Local');
  return folderIn('XDG_CACHE_HOME') ?? path.join(homedir(), '.cache');
}

export const cacheFolder = (): string =>
  folderIn('CODEGENIE_CACHE_DIR') ?? path.join(platformCacheFolder(), 'codegenie');

export const expandHome = (location: string): string => location.replace(/^~(?=$|[\\/])/, () => homedir());

export function isInside(folder: string, candidate: string, platform = path): boolean {
  const relative = platform.relative(folder, candidate);
  return relative !== '..' && !relative.startsWith(`..${platform.sep}`) && !platform.isAbsolute(relative);
}

export const toPosix = (location: string, platform = path): string => location.split(platform.sep).join('/');

/** Replaces this machine's folders in a tool's or the system's message, so that output is the same everywhere. */
export function withoutLocalPaths(message: string, folders: readonly string[]): string {
  const shortened = folders.reduce(
    (text, folder) => text.replaceAll(folder + path.sep, '').replaceAll(folder, '.'),
    message,
  );
  return homedir().length > 1 ? shortened.replaceAll(homedir() + path.sep, `~${path.sep}`) : shortened;
}
