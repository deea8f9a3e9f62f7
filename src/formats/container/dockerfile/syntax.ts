import type { Span } from '../../../contract/positions';

export const KEYWORDS: readonly string[] = [
  'ADD',
  'ARG',
  'CMD',
  'COPY',
  'ENTRYPOINT',
  'ENV',
  'EXPOSE',
  'FROM',
  'HEALTHCHECK',
  'LABEL',
  'MAINTAINER',
  'ONBUILD',
  'RUN',
  'SHELL',
  'STOPSIGNAL',
  'USER',
  'VOLUME',
  'WORKDIR',
];

/** Text with continuations joined, and the span of the source that it came from. */
export interface Word extends Span {
  text: string;
}

/** One pair of ENV or LABEL, quotes still in place. */
export interface Pair {
  key: Word;
  value: Word;
  /** The old `ENV key value` form. */
  legacy: boolean;
}

export interface Heredoc {
  name: string;
  body: Word;
}

export interface Instruction extends Span {
  /** Upper case; `written` has the author's case. */
  keyword: string;
  written: Word;
  flags: Word[];
  /** Everything after the flags. */
  rest: Word;
  /** The source span of a part of `rest.text`. */
  locate: (start: number, end: number) => Span;
  /** JSON items or words; for a shell command and for one-value instructions, the whole text. */
  args: Word[];
  isJson: boolean;
  pairs: Pair[];
  heredocs: Heredoc[];
  /** What an ONBUILD defers. */
  trigger: Instruction | null;
  /** The builder rejects it; a problem says why. */
  isBroken: boolean;
  line: number;
  endLine: number;
  /** The comment lines above it, without `#`. */
  comments: string[];
  emptyContinuationAt: Span | null;
}

export interface SyntaxProblem extends Span {
  message: string;
}

export interface Dockerfile {
  directives: { syntax?: string; escape?: string; check?: string };
  escape: string;
  instructions: Instruction[];
  problems: SyntaxProblem[];
}

export const findFlag = (instruction: Instruction, name: string): Word | undefined =>
  instruction.flags.find((flag) => flag.text.startsWith(`--${name}=`));

export const flagValue = (flag: Word): string => flag.text.slice(flag.text.indexOf('=') + 1);
