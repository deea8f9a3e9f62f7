/** Paths with forward slashes, whatever the platform. The top of a relative path is `.`. */

export function cleanPath(path: string): string {
  const isAbsolute = path.startsWith('/');
  const kept: string[] = [];
  for (const name of path.split('/')) {
    if (name === '' || name === '.') continue;
    if (name !== '..') kept.push(name);
    else if (kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (!isAbsolute) kept.push(name);
  }
  return isAbsolute ? `/${kept.join('/')}` : kept.join('/') || '.';
}

export const joinPath = (...parts: string[]): string => cleanPath(parts.filter(Boolean).join('/'));

export const folderOf = (path: string): string => joinPath(path, '..');

/** A folder and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const names = folder === '.' ? [] : folder.split('/');
  return [...names.map((_, cut) => names.slice(0, names.length - cut).join('/')), '.'];
}

export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** A clean relative path as seen from a folder; undefined when it lies elsewhere. */
export function pathBelow(folder: string, path: string): string | undefined {
  if (folder === '.') return path;
  return path.startsWith(folder) && path[folder.length] === '/' ? path.slice(folder.length + 1) : undefined;
}

/** Where a path that a file in `folder` names leads; null for an address, an absolute path or a place above the top. */
export function resolveWithin(folder: string, written: string): string | null {
  if (/^([/\\~]|[a-z][\w+.-]*:|git@|github\.com\/)/i.test(written) || written.includes('${')) return null;
  const path = joinPath(folder, written.replaceAll('\\', '/'));
  return path === '..' || path.startsWith('../') ? null : path;
}
