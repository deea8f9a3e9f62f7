/** `alike` is the weaker answer: the names end the same, and one of them leaves its registry open. */
export type ImageLikeness = 'same' | 'alike' | 'different';

const PLACEHOLDER = /\$?\{\{[^{}]*\}\}|\$\{[^{}]*\}|\$\([^()]*\)|\$\w+|<[^<>]*>/g;
const DOCKER_HUB = /^(((index|registry-1)\.)?docker\.io|registry\.hub\.docker\.com)\//;

/** A name with a `*` for each variable or placeholder in it. */
export const withUnknownParts = (image: string): string => image.replace(PLACEHOLDER, '*').replace(/\*+/g, '*');

/** The name alone, without tag or digest. */
export const withoutTag = (image: string): string => image.replace(/@.*/s, '').replace(/:[^/:]*$/, '');

function partsOf(image: string) {
  const written = withoutTag(withUnknownParts(image)).toLowerCase();
  const name = written.replace(DOCKER_HUB, '').replace(/^library\//, '');
  const [first = '', ...rest] = written.split('/');
  const isHost = rest.length > 0 && (/[.:]/.test(first) || first === 'localhost');
  const folder = name.slice(0, name.lastIndexOf('/') + 1);
  return { name, last: name.slice(folder.length), isRegistryOpen: !isHost || folder.includes('*') };
}

/** Whether some text in place of each `*` turns the pattern into the name. */
function fits(pattern: string, name: string): boolean {
  const [head = '', ...pieces] = pattern.split('*');
  const tail = pieces.pop();
  if (tail === undefined) return pattern === name;
  let at = head.length;
  for (const piece of pieces) {
    const found = name.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return name.startsWith(head) && name.endsWith(tail) && at <= name.length - tail.length;
}

/** `${REGISTRY}api` is `api` in some registry. */
const knownEnd = (last: string) => last.replace(/^\*(?=[a-z\d])/, '');

/**
 * Whether two names stand for one image, tags and digests aside. A `*` or a variable is a part that is not known.
 * Such a part matches anything, but only the last component tells images apart, so a name that is unknown there
 * is at best `alike`, and one with nothing known there matches none.
 */
export function compareImages(one: string, other: string): ImageLikeness {
  const a = partsOf(one);
  const b = partsOf(other);
  if (![a, b].every(({ last }) => /[a-z\d]/.test(last))) return 'different';
  if (a.name === b.name) return 'same';
  const isFitting = fits(a.name, b.name) || fits(b.name, a.name);
  const isLastKnown = !a.last.includes('*') && !b.last.includes('*');
  if (isFitting && isLastKnown) return 'same';
  if (knownEnd(a.last) === knownEnd(b.last)) return a.isRegistryOpen || b.isRegistryOpen ? 'alike' : 'different';
  const isWithinLast = fits(a.last, b.last) || fits(b.last, a.last);
  const hasOpenStart = knownEnd(a.last) !== a.last || knownEnd(b.last) !== b.last;
  return isFitting && isWithinLast && !hasOpenStart ? 'alike' : 'different';
}
