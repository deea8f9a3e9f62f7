import type { Span } from '../../../contract/positions';
import type { JoinedLine } from './joined-line';
import type { Instruction, Pair, Word } from './syntax';
import { endOfWord, plainWords, quotedWords, skipSpace, unquote } from './words';

interface Source {
  line: JoinedLine;
  /** The joined text without trailing space. */
  text: string;
  escape: string;
  fail: (message: string) => void;
}

type Arguments = Partial<Pick<Instruction, 'args' | 'isJson' | 'pairs' | 'trigger'>>;
type ArgumentReader = (source: Source, from: number) => Arguments;

const toWords = ({ line }: Source, spans: Span[]) => spans.map(({ start, end }) => line.word(start, end));

const endOfPlainWord = (text: string, from: number) => from + text.slice(from).search(/\s|$/);

const wholeText: ArgumentReader = ({ line, text }, from) => ({
  args: from < text.length ? [line.word(from, text.length)] : [],
});

const wordList: ArgumentReader = (source, from) => ({ args: toWords(source, plainWords(source.text, from)) });

function parseJsonArray(text: string): unknown[] | undefined {
  if (!text.startsWith('[')) return undefined;
  try {
    return JSON.parse(text) as unknown[];
  } catch {
    return undefined;
  }
}

const jsonOr =
  (otherwise: ArgumentReader): ArgumentReader =>
  (source, from) => {
    const rest = source.text.slice(from);
    const items = parseJsonArray(rest);
    if (!items) return otherwise(source, from);
    if (!items.every((item) => typeof item === 'string')) {
      source.fail('A JSON array here may hold only strings. Put every item in double quotes.');
      return otherwise(source, from);
    }
    const args = [...rest.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"/g)].map((match, index) =>
      source.line.word(from + match.index, from + match.index + match[0].length, items[index]),
    );
    return { args, isJson: true };
  };

const command = jsonOr(wholeText);

const keyValuePairs: ArgumentReader = ({ line, text, escape, fail }, from) => {
  const words = quotedWords(text, from, escape);
  const [first] = words;
  if (!first) return {};
  if (!text.slice(first.start, first.end).includes('=')) {
    const keyEnd = endOfPlainWord(text, from);
    if (keyEnd === text.length) {
      fail('A value is missing. Write key=value.');
      return {};
    }
    const value = line.word(skipSpace(text, keyEnd), text.length);
    return { pairs: [{ key: line.word(from, keyEnd), value, legacy: true }] };
  }
  const pairs: Pair[] = [];
  for (const { start, end } of words) {
    const equals = text.slice(start, end).indexOf('=');
    if (equals < 1) fail('Every word must be key=value. Quote a value that holds spaces.');
    else
      pairs.push({ key: line.word(start, start + equals), value: line.word(start + equals + 1, end), legacy: false });
  }
  return { pairs };
};

const healthcheck: ArgumentReader = (source, from) => {
  if (from === source.text.length) return {};
  const typeEnd = endOfPlainWord(source.text, from);
  const { args = [], isJson } = command(source, skipSpace(source.text, typeEnd));
  return { args: [source.line.word(from, typeEnd), ...args], isJson };
};

const trigger: ArgumentReader = (source, from) => {
  if (/^onbuild(\s|$)/i.test(source.text.slice(from, from + 8))) source.fail('ONBUILD cannot trigger ONBUILD.');
  else if (from < source.text.length) return { trigger: readInstruction(source, from) };
  return {};
};

const READERS = new Map<string, ArgumentReader>([
  ['ADD', jsonOr(wordList)],
  ['ARG', (source, from) => ({ args: toWords(source, quotedWords(source.text, from, source.escape)) })],
  ['CMD', command],
  ['COPY', jsonOr(wordList)],
  ['ENTRYPOINT', command],
  ['ENV', keyValuePairs],
  ['EXPOSE', wordList],
  ['FROM', wordList],
  ['HEALTHCHECK', healthcheck],
  ['LABEL', keyValuePairs],
  ['MAINTAINER', wholeText],
  ['ONBUILD', trigger],
  ['RUN', command],
  ['SHELL', command],
  ['STOPSIGNAL', wholeText],
  ['USER', wholeText],
  ['VOLUME', jsonOr(wordList)],
  ['WORKDIR', wholeText],
]);

function readFlags({ line, text, escape }: Source, from: number): { flags: Word[]; restStart: number } {
  const flags: Word[] = [];
  let at = skipSpace(text, from);
  while (text.startsWith('--', at)) {
    const end = endOfWord(text, at, escape);
    const flag = line.word(at, end, unquote(text.slice(at, end), escape));
    at = skipSpace(text, end);
    if (flag.text === '--') break;
    flags.push(flag);
  }
  return { flags, restStart: at };
}

function readInstruction(source: Source, from: number): Instruction {
  const { line, text } = source;
  const keywordEnd = endOfPlainWord(text, from);
  const written = line.word(from, keywordEnd);
  const keyword = written.text.toUpperCase();
  const { flags, restStart } = readFlags(source, keywordEnd);
  const read = READERS.get(keyword)?.(source, restStart) ?? {};
  return {
    ...line.locate(from, text.length),
    keyword,
    written,
    flags,
    rest: line.word(restStart, text.length),
    locate: (start, end) => line.locate(restStart + start, restStart + end),
    args: read.args ?? [],
    isJson: read.isJson ?? false,
    pairs: read.pairs ?? [],
    trigger: read.trigger ?? null,
    heredocs: [],
    isBroken: false,
    line: 0,
    endLine: 0,
    comments: [],
    emptyContinuationAt: null,
  };
}

/** Splits one joined line into keyword, flags and arguments. */
export function parseInstruction(line: JoinedLine, escape: string): { instruction: Instruction; error?: string } {
  const errors: string[] = [];
  const text = line.text.trimEnd();
  const instruction = readInstruction(
    { line, text, escape, fail: (message) => errors.push(message) },
    skipSpace(text, 0),
  );
  return { instruction, error: errors[0] };
}
