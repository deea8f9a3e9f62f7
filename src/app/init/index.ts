import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describeError, UserError } from '../../contract/errors';
import { resolveRoot } from '../../engine/repository/inventory';
import { exists, makeFolderInside } from '../../engine/store/folder';
import { STARTER_FILES } from './starter-files';

export interface Initialised {
  /** Paths from the repository's root. */
  created: string[];
  kept: string[];
}

/** Writes the starter files that are not there yet. It overwrites nothing, and follows no symbolic link. */
export function initRepository(directory: string): Initialised {
  const root = resolveRoot(directory);
  const attempt = (name: string, step: () => void) => {
    try {
      step();
    } catch (error) {
      throw new UserError(`${name}: it could not be written, ${describeError(error)}`);
    }
  };
  const present = (name: string) => [name, name.replace(/\.yaml$/, '.yml')].find((each) => exists(root, each));
  const starters = Object.entries(STARTER_FILES);
  const kept = starters.flatMap(([name]) => present(name) ?? []);
  const missing = starters.filter(([name]) => !present(name));
  // Folders first, so that a refusal leaves no half of the set behind.
  for (const [name] of missing) attempt(name, () => makeFolderInside(root, path.posix.dirname(name)));
  // `wx` fails on anything that has the name, a link to nowhere included.
  for (const [name, text] of missing) attempt(name, () => writeFileSync(path.join(root, name), text, { flag: 'wx' }));
  return { created: missing.map(([name]) => name), kept };
}
