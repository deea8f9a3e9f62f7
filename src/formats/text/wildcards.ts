/** Wildcard patterns over paths. Matching follows every possibility at once, so no pattern can make it backtrack. */

type Part =
  | { kind: 'text'; text: string }
  | { kind: 'character'; accepts: (character: string) => boolean }
  /** A name with brackets, which may be a pattern or the name itself. */
  | { kind: 'either'; text: string; parts: Part[] }
  /** Any run within one name; any whole folders, or none; anything at all. */
  | { kind: 'name' | 'folders' | 'rest' };

export interface WildcardSyntax {
  /** The characters that negate a `[a-z]` set; null where brackets are plain text. */
  setNegators: string | null;
  /** Where `**` reaches across folders: nowhere, only before a slash, or also at the end. */
  globstar: 'none' | 'folders' | 'folders-and-rest';
  /** Each name is read by itself and also matches as written, since a folder may really be called `[id]`. */
  namesMayBeLiteral?: boolean;
}

const MOST_SET_CHARACTERS = 256;

function readSet(pattern: string, open: number, negators: string): { part: Part; end: number } | undefined {
  const body = /^((?:\\.|[^\\\]])+)\]/s.exec(pattern.slice(open + 1, open + MOST_SET_CHARACTERS))?.[1];
  if (body === undefined) return undefined;
  const isNegated = negators.includes(body.charAt(0));
  const ranges = [...body.slice(Number(isNegated)).matchAll(/\\?(.)(?:-\\?(.))?/gs)];
  const accepts = (character: string) =>
    ranges.some(([, low = '', high = low]) => low <= character && character <= high) !== isNegated;
  return { part: { kind: 'character', accepts }, end: open + body.length + 1 };
}

function readParts(pattern: string, { setNegators, globstar }: WildcardSyntax): Part[] {
  const parts: Part[] = [];
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern.charAt(at);
    const set = character === '[' && setNegators !== null ? readSet(pattern, at, setNegators) : undefined;
    if (set) {
      parts.push(set.part);
      at = set.end;
    } else if (character === '?') {
      parts.push({ kind: 'character', accepts: () => true });
    } else if (character === '*') {
      const start = at;
      while (pattern[at + 1] === '*') at++;
      const isGlobstar = globstar !== 'none' && at > start && (start === 0 || pattern[start - 1] === '/');
      const isFolders = isGlobstar && pattern[at + 1] === '/';
      const isRest = isGlobstar && at + 1 === pattern.length && globstar === 'folders-and-rest';
      if (isFolders) {
        parts.push({ kind: 'folders' });
        at++;
      } else {
        parts.push({ kind: isRest ? 'rest' : 'name' });
      }
    } else {
      const text = character === '\\' && at + 1 < pattern.length ? pattern.charAt(++at) : character;
      const last = parts.at(-1);
      if (last?.kind === 'text') last.text += text;
      else parts.push({ kind: 'text', text });
    }
  }
  return parts;
}

function readNameByName(pattern: string, syntax: WildcardSyntax): Part[] {
  const names = pattern.match(/[^/]*\/|[^/]+/g) ?? [];
  return names.flatMap((name): Part[] => {
    const isGlobstar = name === '**/' || name === '**';
    const parts = readParts(name, isGlobstar ? syntax : { ...syntax, globstar: 'none' });
    return name.includes('[') ? [{ kind: 'either', text: name, parts }] : parts;
  });
}

/** The offsets that `part` can reach from any of `starts`. Both are in rising order. */
function advance(part: Part, path: string, starts: number[]): number[] {
  if (part.kind === 'text')
    return starts.filter((at) => path.startsWith(part.text, at)).map((at) => at + part.text.length);
  if (part.kind === 'either') {
    const asWritten = advance({ kind: 'text', text: part.text }, path, starts);
    return [...new Set([...asWritten, ...advanceAll(part.parts, path, starts)])].sort((a, b) => a - b);
  }
  if (part.kind === 'character')
    return starts
      .filter((at) => at < path.length && path[at] !== '/' && part.accepts(path.charAt(at)))
      .map((at) => at + 1);
  const ends: number[] = [];
  let next = 0;
  for (let at = starts[0] ?? Infinity; at <= path.length; at++) {
    const isStart = starts[next] === at;
    if (isStart) next++;
    const followsSlash = path[at - 1] === '/';
    const isReached =
      part.kind === 'name' ? ends.at(-1) === at - 1 && !followsSlash : part.kind === 'rest' || followsSlash;
    if (isStart || isReached) ends.push(at);
    else if (part.kind === 'name' && next === starts.length) break;
  }
  return ends;
}

function advanceAll(parts: readonly Part[], path: string, starts: number[]): number[] {
  let offsets = starts;
  for (const part of parts) {
    if (offsets.length === 0) break;
    offsets = advance(part, path, offsets);
  }
  return offsets;
}

export class Wildcard {
  private readonly parts: Part[];
  /** Most paths are turned away by this alone. */
  private readonly longestText: string;

  constructor(pattern: string, syntax: WildcardSyntax) {
    this.parts = syntax.namesMayBeLiteral ? readNameByName(pattern, syntax) : readParts(pattern, syntax);
    this.longestText = this.parts.reduce(
      (longest, part) => (part.kind === 'text' && part.text.length > longest.length ? part.text : longest),
      '',
    );
  }

  matches(path: string): boolean {
    const last = this.parts.at(-1);
    if (last?.kind === 'text' && !path.endsWith(last.text)) return false;
    return this.ends(path).at(-1) === path.length;
  }

  /** The topmost of the path's folders that matches, else the path if it matches. */
  matchedPart(path: string): string | undefined {
    const end = this.ends(path).find((at) => at === path.length || path[at] === '/');
    return end === undefined ? undefined : path.slice(0, end);
  }

  private ends(path: string): number[] {
    return path.includes(this.longestText) ? advanceAll(this.parts, path, [0]) : [];
  }
}

export const hasWildcard = (pattern: string): boolean => /[*?[]/.test(pattern);

export const escapeWildcards = (text: string): string => text.replace(/[*?[\\]/g, '\\$&');
