import { isMap, isNode, isScalar, isSeq, parseDocument, stringify, type YAMLSeq } from 'yaml';
import { readDate } from '../text/dates';
import { LineIndex } from '../text/positions';
import { YAML_MAX_BYTES } from '../text/yaml';
import { readExceptions } from './exceptions';

export interface NewException {
  finding?: string;
  rule?: string;
  path?: string;
  reason: string;
  expires: string;
  approver?: string;
}

/** Replaces `start` to `end` with `text`. */
interface Edit {
  start: number;
  end: number;
  text: string;
}

const KEYS = ['finding', 'rule', 'path', 'reason', 'expires', 'approver'] as const;

const quoted = (value: string) => JSON.stringify(value);
const scalar = (value: string) => (stringify(value, { lineWidth: 0 }) === `${value}\n` ? value : quoted(value));

function blockItem(fields: [string, string][], indent: string): string {
  return fields.map(([key, value], index) => `\n${indent}${index === 0 ? '-' : ' '} ${key}: ${scalar(value)}`).join('');
}

/** The end of the last line that holds anything before an offset. */
function endOfLine(text: string, offset: number): number {
  const end = text.indexOf('\n', text.slice(0, offset).trimEnd().length);
  return end === -1 ? text.length : end;
}

const indentAt = (text: string, offset: number) => ' '.repeat(offset - text.lastIndexOf('\n', offset - 1) - 1);

function intoFlowList(list: YAMLSeq, fields: [string, string][]): Edit {
  const last = list.items.at(-1);
  const at = isNode(last) ? (last.range?.[1] ?? 0) : (list.range?.[0] ?? 0) + 1;
  const item = `{ ${fields.map(([key, value]) => `${key}: ${quoted(value)}`).join(', ')} }`;
  return { start: at, end: at, text: last ? `, ${item}` : item };
}

function planEdit(text: string, fields: [string, string][]): Edit | undefined {
  const insert = (at: number, added: string) => ({ start: at, end: at, text: added });
  const { contents } = parseDocument(text, { logLevel: 'silent' });
  if (!contents || (isScalar(contents) && contents.source === '')) {
    const gap = text === '' || text.endsWith('\n') ? '' : '\n';
    return insert(text.length, `${gap}exceptions:${blockItem(fields, '  ')}\n`);
  }
  const pair = isMap(contents) && contents.items.find(({ key }) => isScalar(key) && key.value === 'exceptions');
  if (!pair || !pair.value) return undefined;
  const { key, value } = pair;
  const [start, end] = value.range;
  if (isSeq(value) && !value.flow) {
    const lastEnd = value.items.at(-1)?.range[1] ?? end;
    return insert(endOfLine(text, lastEnd), blockItem(fields, indentAt(text, start)));
  }
  const isBare = /^(\[ *\]|null|~|)$/i.test(text.slice(start, end));
  if (isSeq(value) && (contents.flow || !isBare)) return intoFlowList(value, fields);
  // `[]` or `null` gives way to a block list, and a comment after it stays on its line.
  const from = end > start ? text.slice(0, start).replace(/ {1,80}$/, '').length : start;
  const lineEnd = endOfLine(text, end > start ? end : key.range[1]);
  const item = blockItem(fields, `${indentAt(text, key.range[0])}  `);
  return end > start ? { start: from, end: lineEnd, text: text.slice(end, lineEnd) + item } : insert(lineEnd, item);
}

/** Maps an offset in the text with plain line ends back to the text as it was saved. */
function savedOffset(saved: string, offset: number): number {
  let at = Number(saved.startsWith('\ufeff'));
  for (let count = 0; count < offset; count++) at += saved.startsWith('\r\n', at) ? 2 : 1;
  return at;
}

const plain = (saved: string) => saved.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');

/** The text of an exceptions.yaml with one more entry. Its comments and line ends stay. Throws the cause when it cannot. */
export function addException(existingText: string, entry: NewException): string {
  const { day, problem: dateProblem } = readDate(entry.expires);
  if (day === undefined) throw new Error(dateProblem);
  if (entry.reason.trim() === '') throw new Error('An exception needs a reason.');
  if (existingText.length > YAML_MAX_BYTES) throw new Error('The file is larger than the limit of 1 MB.');
  const text = plain(existingText);
  const before = readExceptions(text);
  const unusable = before.problems.find(({ kind }) => kind === 'syntax' || kind === 'shape');
  if (unusable)
    throw new Error(`Line ${new LineIndex(text).positionAt(unusable.span.start).line}: ${unusable.message}`);

  const fields = KEYS.flatMap((key): [string, string][] => {
    const value = key === 'expires' ? day : entry[key]?.trim();
    return value ? [[key, value]] : [];
  });
  const edit = planEdit(text, fields);
  if (edit) {
    const lineEnd = /\r\n?|\n/.exec(existingText)?.[0] ?? '\n';
    const added = edit.end === text.length && !edit.text.endsWith('\n') ? `${edit.text}\n` : edit.text;
    const result =
      existingText.slice(0, savedOffset(existingText, edit.start)) +
      added.replaceAll('\n', lineEnd) +
      existingText.slice(savedOffset(existingText, edit.end));
    const after = readExceptions(plain(result));
    if (after.exceptions.length === before.exceptions.length + 1 && after.problems.length === before.problems.length)
      return result;
  }
  throw new Error('An entry cannot be added to this layout. Write "exceptions:" on a line of its own, above a list.');
}
