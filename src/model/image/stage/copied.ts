// Follows a path back through a copy, to the build context or the image that it came from.
import { ignoreMatcher } from '../../../formats/container/dockerfile/ignore';
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import { hasWildcard, Wildcard } from '../../../formats/text/wildcards';
import { sitesIn, type Files, type Site } from '../../files';
import { isGitIgnored } from '../../git-ignored';
import { ABSENT, surest, SYSTEM, UNKNOWN, type Found } from './found';
import { isSystemFile, isWithin, relativeTo } from './paths';
import { isUnresolved, type BuildContext, type Copy, type Snapshot } from './snapshot';

const ARCHIVE = /\.(tar(\.\w+)?|t[gbx]z2?)$/;
const FILE_ENDING = /\.(jar|war|sh|json|ya?ml|toml|conf|crt|pem|js|py|txt|zip)$/;
const PATTERN_WITH_ENDING = /\.\w+\*?$/;

interface Question {
  files: Files;
  copy: Copy;
  /** The path that is sought, as seen from the copy's destination. */
  inside: string;
  /** What the copy's origin holds at a path. */
  inOrigin: (source: string) => Found;
}

function inContext(files: Files, { folder, isIgnored }: BuildContext, source: string, sought: string): Found {
  const path = joinPath(folder, source);
  const kind = files.kindOf(path);
  if (kind === 'file' && !isIgnored(source)) {
    const text = files.text(path);
    const locate = (span: Site['span']) => sitesIn(path, text ?? '')(span);
    return { kind: 'file', source: path, text, locate, copiedAt: undefined, isAltered: false };
  }
  // Anything else may be built on the host before the image is.
  return kind === 'absent' && isSystemFile(sought) && !isGitIgnored(files, path) ? ABSENT : UNKNOWN;
}

function isFile(source: string, { files, copy, inOrigin }: Question): boolean {
  const { origin, programs, into_folder } = copy;
  const isStarted = into_folder && programs.includes(nameOf(source));
  const isFolder = origin.kind === 'context' && files.kindOf(joinPath(origin.context.folder, source)) === 'folder';
  if (isFolder) return false;
  if (isStarted || FILE_ENDING.test(source)) return true;
  const found = inOrigin(source);
  if (found.kind === 'artifact') return found.artifact.kind === 'binary' && !found.artifact.isInFolder;
  return found.kind === 'file';
}

function fromPattern(pattern: string, { inside, inOrigin }: Question): Found {
  const folder = folderOf(pattern);
  const name = nameOf(pattern);
  const isMatch = new Wildcard(name, { setNegators: '^', globstar: 'none' }).matches(inside);
  if (isMatch && !hasWildcard(folder)) return surest([inOrigin(joinPath(folder, inside)), UNKNOWN]);
  const namesOtherFiles = !isMatch && inside !== '' && PATTERN_WITH_ENDING.test(name);
  return namesOtherFiles ? ABSENT : UNKNOWN;
}

/** A source is a file that keeps its name or takes the destination's, or a folder whose contents are copied. */
function fromSource(source: string, question: Question): Found {
  const { copy, inside, inOrigin } = question;
  if (isUnresolved(source) || (copy.unpacks && ARCHIVE.test(source))) return UNKNOWN;
  if (hasWildcard(source)) return fromPattern(source, question);
  // The build fails unless its source is there, so that much is sure to arrive.
  const itself = () => surest([inOrigin(source), UNKNOWN]);
  if (inside === '') return copy.into_folder ? UNKNOWN : itself();
  const asFile = inside === nameOf(source) ? itself() : ABSENT;
  return isFile(source, question) ? asFile : surest([inOrigin(joinPath(source, inside)), asFile]);
}

/** What one copy puts at a path. */
export function copiedTo(
  files: Files,
  copy: Copy & { site: Site },
  path: string,
  inImage: (snapshot: Snapshot, path: string) => Found,
): Found {
  const { origin, destination, excludes } = copy;
  if (isUnresolved(destination)) return UNKNOWN;
  if (path !== destination && isWithin(path, destination)) return SYSTEM;
  const inside = relativeTo(destination, path);
  if (inside === undefined) return ABSENT;
  if (origin.kind === 'elsewhere' || copy.parents || copy.unresolved.length > 0) return UNKNOWN;
  if (excludes.length > 0 && ignoreMatcher(excludes)(inside)) return UNKNOWN;
  const inOrigin = (source: string) =>
    origin.kind === 'context'
      ? inContext(files, origin.context, source, path)
      : inImage(origin.snapshot, joinPath('/', source));
  // A later source overwrites an earlier one.
  const found = surest(copy.sources.map((source) => fromSource(source, { files, copy, inside, inOrigin })).reverse());
  const isTraced = found.kind === 'file' || found.kind === 'artifact';
  return isTraced && copy.isInstruction ? { ...found, copiedAt: copy.site } : found;
}
