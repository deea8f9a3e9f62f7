import {
  CST,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  parseAllDocuments,
  visit,
  type Document,
  type ErrorCode,
} from 'yaml';
import type { Span } from '../../contract/positions';

export const YAML_MAX_BYTES = 1024 * 1024;
const MAX_DEPTH = 64;
const MAX_ALIASES = 1000;

export type YamlPath = readonly PropertyKey[];

export interface YamlDocument {
  value: unknown;
  /** Where the value at a path is written; failing that, its nearest ancestor. */
  spanOf: (path: YamlPath) => Span;
  /** The same for the key of a mapping's entry. */
  keySpanOf: (path: YamlPath) => Span;
  syntax: Document.Parsed;
}

export interface YamlProblem {
  /** `limit`: it may be valid, but is too deep or expands too far. The codes in capitals are the yaml library's. */
  kind: 'limit' | 'unresolved-alias' | 'invalid' | ErrorCode;
  /** One line that quotes none of the text. */
  cause: string;
  span: Span;
  /** Where an unresolved alias stands. `span` is then the start of its document. */
  aliasAt?: number;
}

/** Measured on the syntax tree without recursion, so that deep nesting cannot overflow the stack. */
function tooDeepAt(text: string): number | undefined {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    // What is open at this point shows most excess, without reading on to the end.
    if (parser.stack.length > 2 * MAX_DEPTH) return parser.stack[MAX_DEPTH + 1]?.offset;
  }
  const pending = [...tokens, ...parser.end()].map((token): [CST.Token | null | undefined, number] => [token, 0]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [token, depth] = next;
    if (token?.type === 'document') pending.push([token.value, depth]);
    if (!CST.isCollection(token)) continue;
    if (depth >= MAX_DEPTH) return token.offset;
    for (const item of token.items) pending.push([item.key, depth + 1], [item.value, depth + 1]);
  }
  return undefined;
}

const spanOfNode = (node: unknown): Span | undefined =>
  isNode(node) && node.range ? { start: node.range[0], end: node.range[1] } : undefined;

function locate(document: Document.Parsed, path: YamlPath): { key: Span; value: Span } {
  let node: unknown = document.contents;
  const whole = spanOfNode(node) ?? { start: 0, end: 0 };
  let found = { key: whole, value: whole };
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const key = spanOfNode(pair?.key);
    const value = spanOfNode(node);
    const either = value && value.end > value.start ? value : key;
    if (!either) break;
    found = { key: key ?? either, value: either };
  }
  return found;
}

function firstUnresolvedAlias(document: Document.Parsed): number | undefined {
  const anchors = new Set<string>();
  let found: number | undefined;
  visit(document, {
    Node(_key, node) {
      if (isAlias(node) && !anchors.has(node.source)) found ??= node.range?.[0];
      if (node.anchor) anchors.add(node.anchor);
    },
  });
  return found;
}

/** The library throws a ReferenceError both for an alias that it cannot find and for aliases that expand too far. */
function conversionProblem(document: Document.Parsed, failure: Error): YamlProblem {
  const span = { start: document.range[0], end: document.range[0] + 1 };
  if (!(failure instanceof ReferenceError)) return { kind: 'invalid', cause: failure.message, span };
  const aliasAt = firstUnresolvedAlias(document);
  if (aliasAt !== undefined) return { kind: 'unresolved-alias', cause: failure.message, span, aliasAt };
  return { kind: 'limit', cause: `its aliases expand past the limit of ${MAX_ALIASES}`, span };
}

/** The non-empty documents of a YAML text, with positions. A broken document is a problem; the others survive. */
export function readYaml(text: string): { documents: YamlDocument[]; problems: YamlProblem[] } {
  const documents: YamlDocument[] = [];
  const problems: YamlProblem[] = [];
  const refuse = (kind: YamlProblem['kind'], cause: string, start: number, end = start + 1) =>
    problems.push({ kind, cause, span: { start, end } });
  const deepest = tooDeepAt(text);
  if (deepest !== undefined) {
    refuse('limit', `nested deeper than the limit of ${MAX_DEPTH} levels`, deepest);
    return { documents, problems };
  }
  for (const document of parseAllDocuments(text, { prettyErrors: false, merge: true, logLevel: 'silent' })) {
    const [error] = document.errors;
    if (error) {
      refuse(error.code, error.message, ...error.pos);
      continue;
    }
    try {
      const value: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
      if (value === null || value === undefined) continue;
      documents.push({
        value,
        spanOf: (path) => locate(document, path).value,
        keySpanOf: (path) => locate(document, path).key,
        syntax: document,
      });
    } catch (failure) {
      problems.push(conversionProblem(document, failure as Error));
    }
  }
  return { documents, problems };
}

/** The non-empty documents of a YAML text. Throws a one-line cause that quotes none of the text. */
export function parseYamlDocuments(text: string): unknown[] {
  const { documents, problems } = readYaml(text);
  const [problem] = problems;
  if (problem) throw new Error(`line ${text.slice(0, problem.span.start).split('\n').length}: ${problem.cause}`);
  return documents.map(({ value }) => value);
}
