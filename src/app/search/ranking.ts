import MiniSearch from 'minisearch';
import { pacer } from '../../engine/platform/pacer';
import { excerpt, redact, type KnownSecrets } from '../../engine/redaction';
import { readPassages, termOf, wordsOf, type Passage } from '../../formats/documents/passages';
import { compareText } from '../../formats/text';
import type { SearchedDocument } from './corpus';

export interface SearchResult {
  kind: SearchedDocument['kind'];
  /** A file or a URL. */
  path: string;
  line: number;
  title: string;
  /** The heading above the best passage; empty when it has none. */
  heading: string;
  snippet: string;
  score: number;
}

const SNIPPET_LENGTH = 240;
const MARKER = /<REDACTED:fingerprint=\w+>/g;
/** These would rank a question by its grammar. */
const FILLERS = new Set(
  'a an and are do does for how i in is it of on or the to we what when where which who why with'.split(' '),
);

/** How many of the terms a text holds. */
const countIn = (text: string, terms: ReadonlySet<string>) =>
  new Set(
    wordsOf(text)
      .map(termOf)
      .filter((term) => terms.has(term)),
  ).size;

function best<Item>(items: readonly Item[], worth: (item: Item) => number): Item | undefined {
  const worths = items.map(worth);
  return items[worths.indexOf(worths.reduce((a, b) => Math.max(a, b), 0))];
}

/** The passage that holds most of the terms, and its most telling line. */
function quote(passages: readonly Passage[], terms: ReadonlySet<string>, known: KnownSecrets) {
  const bodyOf = ({ heading, text }: Passage) => (heading ? text.replace(/^.*\n?([=-]+$)?/m, '') : text);
  // A title alone says nothing that the result does not show already.
  const passage = best(passages, (each) => 2 * countIn(each.text, terms) + Math.min(countIn(bodyOf(each), terms), 1));
  if (!passage) return { line: 1, heading: '', snippet: '' };
  const lines = passage.text.split('\n');
  const line = passage.line + lines.indexOf(best(lines, (each) => countIn(each, terms)) ?? '');
  const shown =
    bodyOf(passage).trim() ||
    passages
      .slice(passages.indexOf(passage))
      .map(bodyOf)
      .find((body) => body.trim());
  const hidden: string = redact(shown ?? '', known);
  const text = hidden.replace(/\s+/g, ' ');
  const telling =
    best(hidden.split('\n'), (each) => countIn(each, terms))
      ?.replace(/\s+/g, ' ')
      .trim() ?? '';
  const word = wordsOf(telling).find((each) => terms.has(termOf(each))) ?? '';
  const around = Math.max(text.indexOf(telling), 0) + telling.indexOf(word);
  const snippet = excerpt(text, around, SNIPPET_LENGTH);
  // With no space to cut at, as in Chinese, nothing is left. The text is redacted already, so any cut is safe.
  const isEmpty = !/[^…]/.test(snippet);
  return { line, heading: passage.heading, snippet: isEmpty ? text.slice(around, around + SNIPPET_LENGTH) : snippet };
}

export async function rank(
  documents: readonly SearchedDocument[],
  query: string,
  { limit, known, signal }: { limit: number; known: KnownSecrets; signal?: AbortSignal },
): Promise<SearchResult[]> {
  const asked = wordsOf(query);
  const telling = asked.filter((word) => !FILLERS.has(word.toLowerCase()));
  const words = telling.length > 0 ? telling : asked;
  const wanted = words.map(termOf);
  const allowsPrefix = (term: string) => term.length > 3;
  const index = new MiniSearch({
    fields: ['title', 'headings', 'body'],
    // Secrets are hidden before indexing, so that a search cannot confirm a guess at one.
    tokenize: (text) => wordsOf(redact(text, known).replace(MARKER, ' ')),
    // The index serves one query, so other terms count only towards a document's length.
    processTerm: (word) => {
      const term = termOf(word);
      return wanted.some((each) => (allowsPrefix(each) ? term.startsWith(each) : term === each)) && term;
    },
    searchOptions: { boost: { title: 3, headings: 2 }, prefix: allowsPrefix, tokenize: wordsOf },
  });
  const pause = pacer(signal);
  const parsed = [];
  for (const [id, document] of documents.entries()) {
    const { title = document.path.replace(/^.*\/(?=.)/, ''), passages } = readPassages(document.text);
    parsed.push({ ...document, title, passages });
    index.add({ id, title, headings: passages.map(({ heading }) => heading).join('\n'), body: document.text });
    await pause();
  }
  const found = [];
  for (const { id, score, terms } of index.search(words.join(' '))) {
    const document = parsed[id as number];
    if (document) found.push({ document, terms, score: Number(score.toPrecision(4)) });
  }
  return found
    .sort((a, b) => b.score - a.score || compareText(a.document.path, b.document.path))
    .slice(0, limit)
    .map(({ document: { kind, path, title, passages, hasLines }, terms, score }) => {
      const { line, heading, snippet } = quote(passages, new Set(terms), known);
      return { kind, path, line: hasLines ? line : 1, title, heading, snippet, score };
    });
}
