import { lstatSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { resolveInside } from '../repository/file';

export const CONTEXT_FOLDER = '.codegenie/context';
export const ENVELOPE_FILE = 'repo-context.yaml';
export const RUN_FILE = 'run.json';
export const REPORT_FILE = 'CONTEXT_REPORT.md';

export const exists = (root: string, relative: string): boolean => {
  try {
    return lstatSync(path.join(root, relative), { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
};

export const hasContextFolder = (root: string): boolean => exists(root, CONTEXT_FOLDER);

/** Makes a folder level by level. A link on the way is refused: it could turn our files into someone's source. */
export function makeFolderInside(root: string, relative: string): string {
  let folder = root;
  for (const name of relative.split('/')) {
    folder = path.join(folder, name);
    if (lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) throw new Error(`${name} is a symbolic link`);
    mkdirSync(folder, { recursive: true });
  }
  return resolveInside(root, relative);
}
