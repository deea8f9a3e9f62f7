import { existsSync, lstatSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { describeError, UserError } from '../contract/errors';
import { isInside, toPosix } from '../engine/platform/locations';
import { hasContextFolder } from '../engine/store/folder';

const kindOf = (location: string) => (statSync(location).isDirectory() ? 'folder' : 'file');

const isCheckout = (folder: string) => existsSync(path.join(folder, '.git'));

function nearest(folder: string, isWanted: (folder: string) => boolean): string | undefined {
  if (isWanted(folder)) return folder;
  return path.dirname(folder) === folder ? undefined : nearest(path.dirname(folder), isWanted);
}

/** Where a real folder lies in its git checkout: '' or a path that ends in a slash. */
export function prefixInCheckout(root: string): string {
  const relative = toPosix(path.relative(nearest(root, isCheckout) ?? root, root));
  return relative && `${relative}/`;
}

/** The repository of a file: the nearest stored context within its checkout, else that checkout, else the working folder. */
export function repositoryOf(file: string): string {
  try {
    if (lstatSync(file).isDirectory()) throw new Error('it is a folder. Name one file');
    const folder = realpathSync.native(path.dirname(path.resolve(file)));
    const working = realpathSync.native('.');
    const found = nearest(folder, (each) => hasContextFolder(each) || isCheckout(each));
    if (found !== undefined || isInside(working, folder)) return found ?? working;
    throw new Error('it is outside the working folder, and in no git repository or gathered folder');
  } catch (error) {
    throw new UserError(`${file}: ${describeError(error)}.`);
  }
}

/** Something is there, if only a link that leads nowhere. */
function isPresent(location: string): boolean {
  try {
    return lstatSync(location, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/**
 * The repository's own spelling of a path that is absolute or relative to `from`; '' for the root itself.
 * Whatever leads outside gets one and the same refusal, so that it tells nothing about what is there.
 */
export function pathInside(root: string, given: string, from = root) {
  const asGiven = path.resolve(from, given);
  const location = isPresent(asGiven) ? asGiven : path.resolve(from, given.replaceAll('\\', '/'));
  const present = nearest(location, isPresent) ?? location;
  const real = existsSync(present) && path.join(realpathSync.native(present), path.relative(present, location));
  if (!real || !isInside(root, real)) throw new UserError(`${given}: it leads outside the repository.`);
  const kind = present === location ? kindOf(real) : 'absent';
  return { path: toPosix(path.relative(root, real)), linkPath: toPosix(path.relative(root, location)), kind } as const;
}
