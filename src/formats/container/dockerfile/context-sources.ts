import { cleanPath } from '../../text/slash-path';
import { Wildcard } from '../../text/wildcards';
import { findStage, mountsOf, stageReferences, type Build, type Stage } from './stages';
import { findFlag, type Instruction } from './syntax';

/** A name that holds a variable could be any name, so the pattern ends at the folder above it. */
function asPattern(source: string): string {
  const names = cleanPath(`/${source.replace(/^"(.*)"$/, '$1')}`)
    .split('/')
    .slice(1);
  const unknown = names.findIndex((name) => name.includes('$'));
  return (unknown === -1 ? names : names.slice(0, unknown)).join('/') || '.';
}

function takenBy(instruction: Instruction): string[] {
  const { keyword, args, trigger } = instruction;
  if (trigger) return takenBy(trigger);
  if ((keyword === 'COPY' || keyword === 'ADD') && !findFlag(instruction, 'from'))
    return args.slice(0, -1).flatMap(({ text }) => (/^(<<|git@|\w+:\/\/)/.test(text) ? [] : text));
  return mountsOf(instruction).flatMap(({ type, from, source }) => (type === 'bind' && !from ? source : []));
}

/** Patterns for all that building a stage may copy or mount from the build context. In doubt, they take in more. */
export function contextSources(build: Build, target: Stage): string[] {
  const stages = new Set([target]);
  // A set's iterator also visits what is added on the way.
  for (const { parent, base, body, index } of stages) {
    const names = body.flatMap(stageReferences).map(({ name }) => name);
    const drawnOn = [base.text, ...names].some((name) => name.includes('$'))
      ? build.stages.slice(0, index)
      : [parent, ...names.map((name) => findStage(build, name))];
    for (const stage of drawnOn) if (stage) stages.add(stage);
  }
  const patterns = new Set([...stages].flatMap(({ body }) => body.flatMap(takenBy)).map(asPattern));
  return patterns.has('.') ? ['.'] : [...patterns].sort();
}

/** Asks those patterns about paths within the context. */
export function sourceMatcher(sources: readonly string[]) {
  const takesAll = sources.includes('.');
  const wildcards = sources.map((source) => new Wildcard(source, { setNegators: '^', globstar: 'folders-and-rest' }));
  const plainStarts = sources.map((source) => source.replace(/[*?[\\].*/s, ''));
  return {
    takes: (path: string) => takesAll || wildcards.some((wildcard) => wildcard.matchedPart(path) !== undefined),
    mayTakeFrom: (folder: string) =>
      takesAll || plainStarts.some((start) => start.startsWith(`${folder}/`) || folder.startsWith(start)),
  };
}
