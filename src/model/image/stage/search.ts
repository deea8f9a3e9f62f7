// Goes back through an image's changes to tell what it holds at a path.
import { programName } from '../../../formats/source/shell';
import { folderOf, nameOf } from '../../../formats/text/slash-path';
import type { Answer, Base } from '../../base/base';
import type { Supply } from '../../base/packages';
import type { Files } from '../../files';
import { copiedTo } from './copied';
import { ABSENT, surest, SYSTEM, UNKNOWN, type Found } from './found';
import { isSystemFile, isWithin, spellingsOf } from './paths';
import { isTooVast, isUnresolved, newestFirst, type Artifact, type Change, type Snapshot } from './snapshot';

const MOST_STEPS = 20_000;
const MOST_DEPTH = 12;

/** Once a path may have been rewritten, only these can still tell what it was. */
const SETTLES_DOUBT = new Set<Change['kind']>(['copy', 'inline', 'artifact', 'packages']);
/** System programs that a requirements file can bring as well. */
const ALSO_ON_PYPI = new Set(['dumb-init']);
const NODE_TOOL = /^(npm|npx|yarn|pnpm|bun|node)$/;
const KEEPS_MODULES = /^(prune|cache|config|-g|--global|-v|--version)$/;

/** What a base, and a package of its system, have to say about the thing that is sought. */
export interface Sought {
  /** `isCopiedFrom` is false for the image's own base. */
  inBase: (base: Base, path: string, isCopiedFrom: boolean) => Answer;
  inPackage: (supplied: Supply, path: string) => boolean;
}

const isAt = (place: string, path: string) => spellingsOf(path).some((spelling) => isWithin(place, spelling));

const mentions = (argv: string[], path: string) => argv.some((word) => word.includes(nameOf(path)));

function mayMake(toolArgv: string[], path: string): boolean {
  return !isSystemFile(path) || ALSO_ON_PYPI.has(nameOf(path)) || mentions(toolArgv, path);
}

/** Whether a change that may have made the path may also have rewritten what was there. */
function mayRewrite(change: Change, path: string): boolean {
  if (change.kind !== 'tooling') return change.kind !== 'packages';
  const [tool = '', ...args] = change.argv;
  // A bare word is more likely a package's name than a file's.
  if (nameOf(path) !== 'node_modules') return args.some((arg) => /[./]/.test(arg) && nameOf(arg) === nameOf(path));
  return NODE_TOOL.test(programName(tool)) && !args.some((arg) => KEEPS_MODULES.test(arg));
}

function isPartOf(artifact: Artifact, path: string): boolean {
  if (isSystemFile(path)) return false;
  if (!artifact.isInFolder) return isAt(artifact.path, path);
  const hasEnding = /\.\w+$/.test(path);
  return folderOf(path) === artifact.path && !hasEnding;
}

class Search {
  private steps = 0;

  constructor(
    private readonly files: Files,
    private readonly sought: Sought,
  ) {}

  in(snapshot: Snapshot, path: string, depth = 0): Found {
    if (depth > MOST_DEPTH || isTooVast(snapshot) || isUnresolved(path)) return UNKNOWN;
    let isInDoubt = false;
    let isAltered = false;
    for (const change of newestFirst(snapshot)) {
      if (++this.steps > MOST_STEPS) return UNKNOWN;
      if (isAltered && !SETTLES_DOUBT.has(change.kind)) continue;
      const found = this.after(change, path, depth);
      if (found.kind === 'file' || found.kind === 'artifact')
        return { ...found, isAltered: found.isAltered || isAltered };
      if (found.kind === 'system') return found;
      if (found.kind === 'absent') continue;
      isInDoubt = true;
      isAltered ||= mayRewrite(change, path);
    }
    const answer = snapshot.base ? this.sought.inBase(snapshot.base, path, depth > 0) : null;
    if (answer) return SYSTEM;
    return answer === null || isInDoubt ? UNKNOWN : ABSENT;
  }

  /** What one change by itself puts at the path. */
  private after(change: Change, path: string, depth: number): Found {
    switch (change.kind) {
      case 'opaque':
        return UNKNOWN;
      case 'tooling':
        return mayMake(change.argv, path) ? UNKNOWN : ABSENT;
      case 'write':
        return isAt(change.path, path) || isWithin(path, change.path) || isUnresolved(change.path) ? UNKNOWN : ABSENT;
      case 'folder':
        return isWithin(path, change.path) ? SYSTEM : ABSENT;
      case 'packages':
        return this.amongPackages(change.supplied, path);
      case 'inline': {
        if (!isAt(change.path, path)) return ABSENT;
        const { text, locate, site } = change;
        return { kind: 'file', source: null, text, locate, copiedAt: site, isAltered: false };
      }
      case 'artifact':
        if (!isPartOf(change.artifact, path)) return ABSENT;
        return { kind: 'artifact', artifact: change.artifact, copiedAt: undefined, isAltered: false };
      case 'copy':
        return surest(
          spellingsOf(path).map((spelling) =>
            copiedTo(this.files, change, spelling, (origin, source) => this.in(origin, source, depth + 1)),
          ),
        );
      default:
        return ABSENT;
    }
  }

  private amongPackages(supplied: (Supply | undefined)[], path: string): Found {
    if (supplied.some((each) => each && this.sought.inPackage(each, path))) return SYSTEM;
    // Only the programs that Codegenie watches for are listed for a package.
    return supplied.every(Boolean) && isSystemFile(path) ? ABSENT : UNKNOWN;
  }
}

export const find = (files: Files, snapshot: Snapshot, path: string, sought: Sought): Found =>
  new Search(files, sought).in(snapshot, path);

/** Whether a step may have put a system's file in place, whatever the image's own base has there. */
export function mayBeAdded(files: Files, snapshot: Snapshot, path: string): boolean {
  const sought: Sought = {
    inBase: (_base, place, isCopiedFrom) => isCopiedFrom && isAt(path, place),
    inPackage: () => false,
  };
  return find(files, snapshot, path, sought).kind !== 'absent';
}
