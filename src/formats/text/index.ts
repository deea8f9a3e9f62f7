const SNIFF_BYTES = 8192;
const UTF8 = new TextDecoder();

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'binary';

function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, SNIFF_BYTES);
  if (!head.includes(0)) return 'utf-8';
  // UTF-16 without a mark shows as mostly printable ASCII with a zero in every other byte.
  const isPrintable = (byte = 0) => (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13;
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (head[at] === 0 && head[at + 1] === 0) return 'binary';
    if (head[at + 1] === 0 && isPrintable(head[at])) little++;
    if (head[at] === 0 && isPrintable(head[at + 1])) big++;
  }
  const enough = (head.length / 2) * 0.7;
  if (little >= enough) return 'utf-16le';
  return big >= enough ? 'utf-16be' : 'binary';
}

/** How a file was saved, as far as its start shows. `decodeText` hides all of this. */
export interface SavedForm {
  /** Its first line ends in one. */
  hasCarriageReturns: boolean;
  isUtf16: boolean;
  hasByteOrderMark: boolean;
}

export function savedFormOf(head: Uint8Array): SavedForm {
  const isUtf16 = detectEncoding(head).startsWith('utf-16');
  const hasByteOrderMark = head[0] === 0xef || head[0] === 0xff || head[0] === 0xfe;
  return { hasCarriageReturns: !isUtf16 && head[head.indexOf(0x0a) - 1] === 0x0d, isUtf16, hasByteOrderMark };
}

export const looksBinary = (bytes: Uint8Array): boolean => detectEncoding(bytes) === 'binary';

/**
 * The text that an editor would show, with no byte-order mark and `\n` line ends; null for binary content.
 * Bytes of a legacy code page become U+FFFD, as in the editor, so that columns agree.
 */
export function decodeText(bytes: Uint8Array): string | null {
  const encoding = detectEncoding(bytes);
  if (encoding === 'binary') return null;
  const text = (encoding === 'utf-8' ? UTF8 : new TextDecoder(encoding)).decode(bytes);
  return withLineFeeds(text);
}

export const withLineFeeds = (text: string): string => (text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);

/** Orders by code unit, so that output does not depend on the machine's locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** "a, b, c and 4 more" */
export function listSome(items: readonly string[], most = 3): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** One line with no control or direction-changing characters, safe for a terminal or a label. */
export const plainLine = (text: string): string =>
  text
    .replace(/\s*[\n\t]\s*/g, ' ')
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd')
    .trim();
