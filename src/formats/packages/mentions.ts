import type { Span } from '../../contract/positions';
import { escapePattern } from '../text/patterns';

/** How far after a name its version may stand. */
const REACH = 300;

/** Whether a comment, or pip's own option, began earlier on the line. */
function isInComment(text: string, offset: number): boolean {
  const before = text.slice(Math.max(0, offset - REACH), offset);
  return /(^|\s)(#|\/\/)|^\s*--/.test(before.slice(before.lastIndexOf('\n') + 1));
}

/**
 * Where a manifest of any format names a package: the mention that its version follows most closely, else the first.
 * Letter case and the choice of `-`, `_` or `.` do not count, as in Python.
 */
export function findMention(text: string, name: string, version?: string): Span | undefined {
  if (name === '') return undefined;
  const spelling = name.split(/[-_.]/).map(escapePattern).join('[-_.]');
  const versionPattern = version && new RegExp(`(?<![\\d.])${escapePattern(version)}(?![\\w.])`);
  let best: (Span & { distance: number }) | undefined;
  for (const match of text.matchAll(new RegExp(`(?<![\\w./@-])${spelling}(?![\\w./-])`, 'gi'))) {
    const start = match.index;
    const end = match.index + match[0].length;
    if (isInComment(text, start)) continue;
    if (!versionPattern) return { start, end };
    const at = text.slice(end, end + REACH).search(versionPattern);
    const distance = at === -1 ? REACH : at;
    if (!best || distance < best.distance) best = { start, end, distance };
  }
  return best && { start: best.start, end: best.end };
}
