// Finds files and programs in an image, as a shell or the engine would.
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import type { Files } from '../../files';
import { USUAL_PATH } from '../../base/stack';
import { ABSENT, surest, SYSTEM, UNKNOWN, type Found } from './found';
import { absoluteIn } from './paths';
import { find, mayBeAdded, type Sought } from './search';
import type { Snapshot } from './snapshot';

const IN_EVERY_VENV = /^(python|pip)[\d.]*$/;
const SCRIPT_AT_TOP = /^\/[\w.-]+\.sh$/;

const PROGRAM: Sought = {
  inBase: (base, path) => base.hasProgram(path),
  inPackage: ({ programs }, path) => programs.includes(nameOf(path)) && /\/s?bin$/.test(folderOf(path)),
};

/** A file by its path, which may be relative to the working folder. */
export function findFile(files: Files, snapshot: Snapshot, written: string): Found {
  const path = absoluteIn(snapshot.workdir, written);
  return path === null ? UNKNOWN : find(files, snapshot, path, PROGRAM);
}

/** A folder that an installer filled could hold any name, so it is taken to hold those that nothing else explains. */
function isGuess(found: Found, name: string): boolean {
  if (found.kind !== 'artifact' || IN_EVERY_VENV.test(name)) return false;
  return found.artifact.kind !== 'binary' || found.artifact.isInFolder;
}

/** A script is sought at the top of the image, and was copied to the working folder. A product may have its own there. */
function isMisplaced(files: Files, snapshot: Snapshot, path: string): boolean {
  const { base } = snapshot;
  const isPlainBase = base?.kind === 'system' || base?.kind === 'language';
  if (!isPlainBase || !SCRIPT_AT_TOP.test(path) || base.entrypoint?.includes(path) !== false) return false;
  return findFile(files, snapshot, nameOf(path)).kind === 'file' && !mayBeAdded(files, snapshot, path);
}

/** A program by its path, or by its name on the PATH. */
export function findProgram(files: Files, snapshot: Snapshot, name: string): Found {
  if (name.includes('/')) return isMisplaced(files, snapshot, name) ? ABSENT : findFile(files, snapshot, name);
  const onPath: Sought = { ...PROGRAM, inBase: (base, path) => base.hasProgram(path) ?? base.hasProgram(name) };
  let best = ABSENT;
  for (const folder of (snapshot.env.get('PATH') ?? USUAL_PATH).split(':')) {
    const path = absoluteIn(snapshot.workdir, joinPath(folder, name));
    const found = path === null ? UNKNOWN : find(files, snapshot, path, onPath);
    if (found.kind !== 'absent' && found.kind !== 'unknown' && !isGuess(found, name)) return found;
    best = surest([best, found]);
  }
  return snapshot.base?.hasProgram(name) ? SYSTEM : best;
}
