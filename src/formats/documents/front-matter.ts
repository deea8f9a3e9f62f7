import type { Span } from '../../contract/positions';
import { readYaml } from '../text/yaml';

export interface FrontMatter {
  /** In source order. */
  fields: Map<string, unknown>;
  /** The line on which the body starts: 1 without front matter. */
  bodyLine: number;
  bodyOffset: number;
  problem?: { kind: 'unterminated' | 'malformed'; message: string; span: Span };
}

const LONGEST = 64 * 1024;

/** Tools that read front matter forgive `title: a: b`, so people write it. */
function fieldsLineByLine(block: string): Map<string, unknown> {
  const pairs = [...block.matchAll(/^([A-Za-z_][\w-]*):(.*)$/gm)];
  return new Map(pairs.map(([, key = '', value = '']) => [key, value.trim().replace(/^(["'])(.*)\1$/, '$2')]));
}

/** The YAML between two `---` lines at the top of a document. When it is broken, its plain lines are still read. */
export function readFrontMatter(text: string): FrontMatter {
  const none = { fields: new Map<string, unknown>(), bodyLine: 1, bodyOffset: 0 };
  const opener = /^---[ \t]*(\n|$)/.exec(text)?.[0];
  if (opener === undefined) return none;
  const closer = /^(---|\.\.\.)[ \t]*(\n|$)/m.exec(text.slice(opener.length, LONGEST));
  if (!closer) {
    const message = 'The front matter that starts here never ends. Close it with a line holding only ---.';
    return { ...none, problem: { kind: 'unterminated', message, span: { start: 0, end: 3 } } };
  }
  const block = text.slice(opener.length, opener.length + closer.index);
  const body = {
    bodyLine: block.split('\n').length + 2,
    bodyOffset: opener.length + block.length + closer[0].length,
  };
  const { documents, problems } = readYaml(block);
  const value = documents[0]?.value ?? {};
  const [broken] = problems;
  if (!broken && typeof value === 'object' && !Array.isArray(value))
    return { ...body, fields: new Map(Object.entries(value)) };
  const start = opener.length + Math.min(broken?.span.start ?? 0, block.length - 1);
  const message = broken
    ? `The front matter is not valid YAML: ${broken.cause}. A value that holds ": " needs quotes.`
    : 'The front matter must be a mapping, such as "name: value".';
  return {
    ...body,
    fields: fieldsLineByLine(block),
    problem: { kind: 'malformed', message, span: { start, end: start } },
  };
}

/** A field that holds text, whatever the letter case of its key. */
export function textField({ fields }: FrontMatter, name: string): string | undefined {
  const value = [...fields].find(([key]) => key.toLowerCase() === name)?.[1];
  // Templates mark what to fill in as [this] or {this}, and the brackets often stay.
  let items: unknown[] = [value];
  if (Array.isArray(value)) items = value;
  else if (typeof value === 'object' && value) items = Object.keys(value);
  const single = items.length === 1 ? items[0] : undefined;
  return (typeof single === 'string' || typeof single === 'number' ? String(single).trim() : '') || undefined;
}

/** Where the body starts among the bytes as they were saved, in UTF-8 or UTF-16 and with any line ends. */
export function bodyByteOffset(bytes: Uint8Array, { bodyLine }: FrontMatter): number {
  // Front matter starts with dashes, so a zero beside the first one tells the encoding.
  const dash = bytes.indexOf(0x2d);
  const width = bytes[dash + 1] === 0 ? 2 : 1;
  const isBigEndian = width === 2 && dash % 2 === 1;
  const unitAt = (at: number) => {
    const [first = 0, second = 0] = bytes.subarray(at, at + width);
    return isBigEndian ? first * 256 + second : second * 256 + first;
  };
  let at = 0;
  for (let line = 1; line < bodyLine && at < bytes.length; at += width) {
    if (unitAt(at) === 10 || (unitAt(at) === 13 && unitAt(at + width) !== 10)) line++;
  }
  return Math.min(at, bytes.length);
}
