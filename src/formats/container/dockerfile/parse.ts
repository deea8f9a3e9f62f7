import type { Span } from '../../../contract/positions';
import { parseInstruction } from './instruction';
import { JoinedLine } from './joined-line';
import type { Dockerfile, Instruction, Word } from './syntax';
import { quotedWords, unquote } from './words';

const isComment = (line: Word) => line.text.trimStart().startsWith('#');
const isBlank = (line: Word) => line.text.trim() === '';

function physicalLines(source: string): Word[] {
  let start = source.startsWith('\ufeff') ? 1 : 0;
  const pieces = source.slice(start).split('\n');
  if (pieces.at(-1) === '') pieces.pop();
  return pieces.map((piece) => {
    let length = piece.length;
    while (piece[length - 1] === '\r') length--;
    const line = { text: piece.slice(0, length), start, end: start + length };
    start += piece.length + 1;
    return line;
  });
}

/** The line without its continuation mark, or undefined when the instruction ends on it. */
function withoutContinuation(text: string, escape: string): string | undefined {
  const trimmed = text.trimEnd();
  // An escaped escape character does not continue the line.
  return trimmed.endsWith(escape) && !trimmed.endsWith(escape + escape) ? trimmed.slice(0, -1) : undefined;
}

function heredocOpeners({ keyword, isJson, rest }: Instruction): { name: string; stripsTabs: boolean }[] {
  if (!['RUN', 'COPY', 'ADD'].includes(keyword) || isJson || !rest.text.includes('<<')) return [];
  const words = quotedWords(rest.text, 0, '\\').map(({ start, end }) => rest.text.slice(start, end));
  return words.flatMap((word, index) => {
    const [, dash, attached] = /^\d*<<(-?)([^<]*)$/.exec(word) ?? [];
    // `<< EOF` names its terminator in the next word; `<<- EOF` is no heredoc to the builder.
    const name = attached === '' && dash === '' ? words[index + 1] : attached;
    return name && !name.includes('<') ? [{ name: unquote(name, '\\'), stripsTabs: dash === '-' }] : [];
  });
}

class Reader {
  private readonly lines: Word[];
  private next = 0;
  private comments: string[] = [];
  private readonly result: Dockerfile = { directives: {}, escape: '\\', instructions: [], problems: [] };

  constructor(private readonly source: string) {
    this.lines = physicalLines(source);
  }

  read(): Dockerfile {
    this.readDirectives();
    for (let line = this.lines[this.next]; line; line = this.lines[this.next]) {
      if (isComment(line)) this.noteComment(line);
      if (isComment(line) || isBlank(line)) this.next++;
      else this.readInstruction();
    }
    return this.result;
  }

  private report({ start, end }: Span, message: string): void {
    this.result.problems.push({ start, end, message });
  }

  private noteComment(line: Word): void {
    const comment = line.text.trim().slice(1).trim();
    if (comment === '') this.comments = [];
    else this.comments.push(comment);
  }

  private readDirectives(): void {
    for (const line of this.lines) {
      const [, written, value] = /^#\s*(syntax|escape|check)\s*=\s*(\S.*)$/i.exec(line.text.trim()) ?? [];
      if (!written || !value) return;
      const name = written.toLowerCase() as keyof Dockerfile['directives'];
      this.next++;
      if (name in this.result.directives) {
        this.report(line, `The ${name} directive may appear only once. Remove this one.`);
        continue;
      }
      this.result.directives[name] = value;
      if (name !== 'escape') continue;
      if (value === '\\' || value === '`') this.result.escape = value;
      else this.report(line, 'The escape directive takes a backslash or a backtick.');
    }
  }

  private joinLines(): { joined: JoinedLine; emptyContinuationAt: Span | null } {
    const joined = new JoinedLine();
    let emptyContinuationAt: Span | null = null;
    let mark: Span | null = null;
    for (let line = this.lines[this.next]; line; line = this.lines[this.next]) {
      this.next++;
      if (isBlank(line)) emptyContinuationAt ??= mark;
      if (isBlank(line) || isComment(line)) continue;
      const continued = withoutContinuation(line.text, this.result.escape);
      joined.append(continued ?? line.text, line.start);
      if (continued === undefined) break;
      mark = { start: line.start + continued.length, end: line.start + continued.length + 1 };
    }
    return { joined, emptyContinuationAt };
  }

  /** Returns the name of a heredoc that never ends. The lines after its opener are then read as instructions. */
  private readHeredocs(instruction: Instruction): string | undefined {
    for (const { name, stripsTabs } of heredocOpeners(instruction)) {
      const ends = (line: Word) => (stripsTabs ? line.text.replace(/^\t+/, '') : line.text) === name;
      const start = this.lines[this.next]?.start ?? this.source.length;
      let at = this.next;
      let terminator = this.lines[at];
      while (terminator && !ends(terminator)) terminator = this.lines[++at];
      if (!terminator) return name;
      const body = { text: this.source.slice(start, terminator.start), start, end: terminator.start };
      instruction.heredocs.push({ name, body });
      this.next = at + 1;
    }
    return undefined;
  }

  private readInstruction(): void {
    const line = this.next + 1;
    const { joined, emptyContinuationAt } = this.joinLines();
    if (joined.text.trim() === '') return;
    const { instruction, error } = parseInstruction(joined, this.result.escape);
    const unterminated = this.readHeredocs(instruction.trigger ?? instruction);
    const problem =
      unterminated === undefined ? error : `The heredoc never ends. Add a line holding only ${unterminated}.`;
    if (problem) this.report(instruction, problem);
    const placed = { line, endLine: this.next, comments: this.comments, emptyContinuationAt };
    this.result.instructions.push({ ...instruction, ...placed, isBroken: problem !== undefined });
    this.comments = [];
  }
}

/** Reads a Dockerfile as BuildKit does, but never throws: a broken line is a problem, and the rest still parses. */
export const parseDockerfile = (source: string): Dockerfile => new Reader(source).read();
