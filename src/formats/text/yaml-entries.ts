import { z } from 'zod';
import type { Span } from '../../contract/positions';
import { isMapping } from './loose-values';
import { readYaml, type YamlDocument, type YamlPath, type YamlProblem } from './yaml';

/** One item of the list in a file that is shaped `key: [{…}, {…}]`. */
export interface Entry {
  value: unknown;
  /** Where a field's value is written; failing that, the entry. */
  spanOf: (path?: YamlPath) => Span;
  keySpanOf: (path: YamlPath) => Span;
}

export interface EntryProblem {
  /** `shape`: the YAML is valid, but holds no such list. */
  kind: 'syntax' | 'shape' | 'entry';
  message: string;
  span: Span;
}

const MOST_SYNTAX_PROBLEMS = 50;

const shifted = ({ start, end }: Span, by: number): Span => ({ start: start + by, end: end + by });

function entriesOf(document: YamlDocument, list: unknown[], at: YamlPath, offset = 0): Entry[] {
  return list.map((value, index) => ({
    value,
    spanOf: (path = []) => shifted(document.spanOf([...at, index, ...path]), offset),
    keySpanOf: (path) => shifted(document.keySpanOf([...at, index, ...path]), offset),
  }));
}

const isPastLimit = ({ kind }: YamlProblem) => kind === 'limit';

const QUOTE_THE_STAR = ' Put a value that starts with * in quotes.';
const HINTS: Partial<Record<YamlProblem['kind'], string>> = {
  'unresolved-alias': QUOTE_THE_STAR,
  BAD_ALIAS: QUOTE_THE_STAR,
  BAD_DQ_ESCAPE: ' Put a value that holds a backslash in single quotes.',
  BAD_SCALAR_START: ' Put the value in quotes.',
  BLOCK_AS_IMPLICIT_KEY: ' Put the value in quotes.',
};

function hintFor({ kind }: YamlProblem, line: string): string {
  if (/^ *\t/.test(line)) return ' Indent with spaces, not tabs.';
  if (line.startsWith('```')) return ' Remove the ``` lines around it.';
  if (/^[^\n]*\u00a0/.test(line)) return ' This line holds a no-break space; type a plain one.';
  return HINTS[kind] ?? '';
}

function syntaxProblem(text: string, problem: YamlProblem, offset = 0): EntryProblem {
  const { cause, span, aliasAt } = problem;
  // An error at the very end belongs to the last line with text.
  const start = Math.min(aliasAt ?? span.start, Math.max(text.trimEnd().length - 1, 0));
  const hint = hintFor(problem, text.slice(text.lastIndexOf('\n', start) + 1));
  const lead = isPastLimit(problem) ? 'This file was not read' : 'This is not valid YAML';
  return { kind: 'syntax', message: `${lead}: ${cause}.${hint}`, span: shifted({ start, end: span.end }, offset) };
}

/** After a syntax error, reads each item of a block list by itself, so that one broken item does not lose the others. */
function readItemByItem(text: string, key: string) {
  const dashes = [...text.matchAll(/^( *)-(?: |$)/gm)];
  const starts = dashes.filter(([, indent]) => indent === dashes[0]?.[1]).map(({ index }) => index);
  const head = readYaml(text.slice(0, starts[0] ?? 0)).documents[0]?.value;
  if (!isMapping(head) || Object.keys(head).at(-1) !== key || head[key] !== null) return undefined;
  const entries: Entry[] = [];
  const problems: EntryProblem[] = [];
  for (const [index, start] of starts.entries()) {
    if (problems.length >= MOST_SYNTAX_PROBLEMS) break;
    const item = text.slice(start, starts[index + 1]);
    const read = readYaml(item);
    const [document] = read.documents;
    const [problem] = read.problems;
    if (problem) problems.push(syntaxProblem(item, problem, start));
    else if (document && Array.isArray(document.value)) entries.push(...entriesOf(document, document.value, [], start));
  }
  return problems.length > 0 ? { entries, problems } : undefined;
}

export function readEntries(text: string, key: string): { entries: Entry[]; problems: EntryProblem[] } {
  const { documents, problems: broken } = readYaml(text);
  const isRefused = broken.some(isPastLimit);
  const recovered = broken.length > 0 && documents.length === 0 && !isRefused ? readItemByItem(text, key) : undefined;
  if (recovered) return recovered;
  const problems = broken.slice(0, MOST_SYNTAX_PROBLEMS).map((problem) => syntaxProblem(text, problem));
  const entries = documents.flatMap((document) => {
    const { value, spanOf, keySpanOf } = document;
    const refuse = (message: string, span: Span) => {
      problems.push({ kind: 'shape', message, span });
      return [];
    };
    if (Array.isArray(value)) return refuse(`This is a bare list. Add the line "${key}:" above it.`, spanOf([]));
    if (!isMapping(value)) return refuse(`This file must start with "${key}:", followed by a list.`, spanOf([]));
    const [other] = Object.keys(value);
    if (!(key in value) && other !== undefined)
      return refuse(`Expected "${key}:" here, followed by a list.`, keySpanOf([other]));
    const list = value[key] ?? [];
    if (Array.isArray(list)) return entriesOf(document, list, [key]);
    return refuse(`"${key}" must be a list. Start each entry with "- ".`, keySpanOf([key]));
  });
  return { entries, problems };
}

/** Every field of these files is text. YAML reads an id such as 0012e4 as a number, so such values are taken as written. */
function fieldsAsText(text: string, entry: Entry, fields: Record<string, unknown>): Record<string, unknown> {
  const asText = (key: string, value: unknown) => {
    if (typeof value !== 'number' && typeof value !== 'boolean' && !(value instanceof Date)) return value;
    const { start, end } = entry.spanOf([key]);
    return /^[\w.+:-]+$/.test(text.slice(start, end)) ? text.slice(start, end) : String(value);
  };
  const filled = Object.entries(fields).filter(([, value]) => value !== null);
  return Object.fromEntries(filled.map(([key, value]) => [key, asText(key, value)]));
}

function describeIssue(issue: z.core.$ZodIssue, entry: Entry, fields: object, known: string[]) {
  if (issue.code === 'unrecognized_keys') {
    const message = `"${issue.keys.join('", "')}" is not a known key; the keys are ${known.join(', ')}`;
    return { message, span: entry.keySpanOf(issue.keys.slice(0, 1)) };
  }
  const name = String(issue.path[0]);
  const span = entry.spanOf([name]);
  if (!(name in fields) || issue.code === 'too_small') return { message: `it needs "${name}"`, span };
  if (issue.code === 'invalid_value') return { message: `"${name}" must be one of ${issue.values.join(', ')}`, span };
  const hint = 'in quotes if it starts with [ or {';
  return { message: issue.code === 'too_big' ? `"${name}" is too long` : `"${name}" must be text, ${hint}`, span };
}

/** An entry's fields, or the one problem to mend first. */
export function readFields<Schema extends z.ZodObject>(
  text: string,
  entry: Entry,
  schema: Schema,
): { fields: z.infer<Schema>; problem?: undefined } | { fields?: undefined; problem: EntryProblem } {
  const known = Object.keys(schema.shape);
  const refuse = ({ message, span }: { message: string; span: Span }) => ({
    problem: { kind: 'entry' as const, message: `This entry is ignored: ${message}.`, span },
  });
  if (!isMapping(entry.value))
    return refuse({ message: `it must be a mapping, with keys among ${known.join(', ')}`, span: entry.spanOf() });
  const written = fieldsAsText(text, entry, entry.value);
  const parsed = schema.safeParse(written);
  if (parsed.success) return { fields: parsed.data };
  // A misspelt key is the cause of a missing one.
  const { issues } = parsed.error;
  const issue = issues.reduce((first, next) => (next.code === 'unrecognized_keys' ? next : first));
  return refuse(describeIssue(issue, entry, written, known));
}

export const requiredText = () => z.string().trim().min(1);
