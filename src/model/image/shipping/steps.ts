import { ignoreMatcher, readIgnorePatterns } from '../../../formats/container/dockerfile/ignore';
import { joinPath, nameOf, pathBelow } from '../../../formats/text/slash-path';
import { hasWildcard, Wildcard } from '../../../formats/text/wildcards';
import type { CopyStep, Step } from './rules';

const TAR_ARCHIVE = /\.(tar(\.(gz|bz2|xz|zst))?|tgz|tbz2?|txz)$/;

/** A step, ready to be asked about paths. Paths have no leading slash. */
export interface CompiledStep {
  line: number;
  /** Undefined when it copies nothing; null for the build context. */
  from?: number | null;
  /** Where it puts a file of its source. */
  destinationsOf: (path: string) => string[];
  /** Whether it deletes or overwrites a file that is already in the stage. */
  removes: (path: string) => boolean;
}

function compileCopy(step: CopyStep): CompiledStep {
  const { line, from_stage: from, destination, into_folder, parents, unpacks } = step;
  const isExcluded = ignoreMatcher(readIgnorePatterns(step.excludes.join('\n')));
  const place = (relative: string) => joinPath(destination, relative).slice(1);
  const sources = step.sources.map((source) => {
    const pivot = source.indexOf('/./');
    const pattern = joinPath(source);
    return {
      pattern,
      droppedFolders: pivot === -1 || source.startsWith('./') ? 0 : source.slice(0, pivot).split('/').length,
      wildcard: new Wildcard(pattern, { setNegators: '^', globstar: parents ? 'folders-and-rest' : 'none' }),
    };
  });
  const destinationsOf = (path: string) =>
    sources.flatMap(({ pattern, droppedFolders, wildcard }) => {
      const matched = pattern === '.' ? '.' : wildcard.matchedPart(path);
      if (matched === undefined) return [];
      // Of a folder, only the contents are copied.
      const inside = parents ? path.split('/').slice(droppedFolders).join('/') : pathBelow(matched, path);
      // BuildKit copies a file that the source itself matches, whatever `--exclude` says.
      if (inside !== undefined && isExcluded(inside)) return [];
      if (inside === undefined && unpacks && TAR_ARCHIVE.test(path)) return [];
      return place(inside ?? (into_folder ? nameOf(path) : ''));
    });
  // A source with no wildcard must exist, or the build fails.
  const overwritten = new Set(
    step.sources.filter((source) => source !== '.' && !hasWildcard(source)).flatMap(destinationsOf),
  );
  return { line, from, destinationsOf, removes: (path) => overwritten.has(path) };
}

/** The shell's `*` passes over names that start with a dot, so `rm -rf *` leaves .env behind. */
function shellMatcher(pattern: string): (path: string) => boolean {
  const wildcard = new Wildcard(pattern, { setNegators: '!^', globstar: 'none' });
  const names = pattern.split('/');
  const skipsHidden = (name: string, index: number) => name.startsWith('.') && !names[index]?.startsWith('.');
  return (path) => wildcard.matchedPart(path)?.split('/').some(skipsHidden) === false;
}

export function compileStep(step: Step): CompiledStep {
  if (step.kind === 'copy') return compileCopy(step);
  const matchers = step.paths.map(shellMatcher);
  return { line: step.line, destinationsOf: () => [], removes: (path) => matchers.some((matches) => matches(path)) };
}
