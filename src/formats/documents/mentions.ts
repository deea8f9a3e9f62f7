import type { Markdown } from './markdown';

const LONGEST_PATH = 400;
const MOST_MENTIONS = 2000;
/** A bare word such as `test` or `LICENSE` in prose is seldom meant as a path. */
const LOOKS_LIKE_A_PATH = /\/|\.[A-Za-z]|^[A-Z][a-z]+file$/;
/** A shallow path, such as docs/README.md, is as likely to be in another repository. */
const HOSTED_FILE = /^https?:\/\/[^?#]*?\/(?:blob|tree)\/[^/]+\/((?:[^/?#]+\/){2}[^?#]+)/;

function resolve(folder: string, relative: string): string | undefined {
  const steps = relative.startsWith('/') ? [] : folder.split('/').filter(Boolean);
  for (const step of relative.split('/')) {
    if (step === '..' && steps.pop() === undefined) return undefined;
    if (!['', '.', '..'].includes(step)) steps.push(step);
  }
  return steps.join('/') || undefined;
}

function decoded(target: string): string {
  try {
    return decodeURIComponent(target);
  } catch {
    return target;
  }
}

const withoutPlace = (path: string) => path.replace(/(#.*|:\d+([:-]\d+)?|(?<=\/)\*.*)$/, '');

/** What a document may be naming. Only the repository can tell which of these exist. */
export interface Mentions {
  links: string[];
  words: string[];
}

export function findMentions({ links, codeSpans, blocks }: Markdown): Mentions {
  const isShort = (text: string) => text.length <= LONGEST_PATH;
  const distinct = (paths: string[]) => [...new Set(paths)].filter(Boolean).slice(0, MOST_MENTIONS);
  const targets = links.filter(isShort).map((link) => {
    const hosted = HOSTED_FILE.exec(link)?.[1];
    if (hosted) return decoded(`/${hosted}`);
    return /^([a-z][\w+.-]*:|\/\/)/i.test(link) ? '' : decoded(link.replace(/[?#].*/, ''));
  });
  const inProse = blocks.flatMap(({ text }) => text.split(/[\s"'`(),;<>“”‘’]+/)).filter(isShort);
  const words = [...codeSpans.filter(isShort), ...inProse.map((word) => word.replace(/[.:!?]$/, ''))]
    .filter((word) => LOOKS_LIKE_A_PATH.test(word) && !word.includes('://'))
    .map((word) => withoutPlace(word.replaceAll('\\', '/')));
  return { links: distinct(targets), words: distinct(words) };
}

/**
 * The repository paths that a document names, sorted. `find` gives a path that exists, a folder's with a final slash.
 * A link starts at the document. A word starts at the root, else at a folder above the document, as in a monorepo.
 */
export function resolveMentions(path: string, found: Mentions, find: (path: string) => string | undefined): string[] {
  const above = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
  const first = (folders: string[], relative: string) =>
    folders
      .map((folder) => resolve(folder, relative))
      .map((candidate) => candidate && find(candidate))
      .find(Boolean) ?? [];
  const paths = [
    ...found.links.flatMap((link) => first([...above.slice(-1), ''], link)),
    // A word such as /api is a route or a place on a server more often than a folder here.
    ...found.words.flatMap((word) => (/^\/[^/.]*\/?$/.test(word) ? [] : first(['', ...above.toReversed()], word))),
  ];
  return [...new Set(paths)].filter((each) => each !== path).sort();
}

/** The documents that name this file, or a folder that holds it; those that name it most closely come first. */
export function mentioning<Document extends { mentions: string[] }>(documents: readonly Document[], path: string) {
  const covers = (mention: string) => mention === path || (mention.endsWith('/') && `${path}/`.startsWith(mention));
  const closeness = ({ mentions }: Document) => Math.max(0, ...mentions.filter(covers).map(({ length }) => length));
  return documents.filter((document) => closeness(document) > 0).sort((a, b) => closeness(b) - closeness(a));
}
