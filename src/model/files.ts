import type { Span } from '../contract/positions';
import { LineIndex } from '../formats/text/positions';

/** The repository, as the model asks about it. Paths are from its top, with forward slashes. */
export interface Files {
  /** Undefined when it is missing, binary or too large. Line ends are `\n`. */
  text(path: string): string | undefined;
  /** `unlisted`: it is excluded from the gather, so nothing is known of it. */
  kindOf(path: string): 'file' | 'folder' | 'absent' | 'unlisted';
  /** Whether a listed file or folder fits a pattern in COPY's syntax. */
  hasMatch(pattern: string): boolean;
  /** The names of the listed files directly in a folder. */
  namesIn(folder: string): readonly string[];
  /** Of its first line. Decoding hides this and the next two, but builders and kernels read the bytes. */
  hasCarriageReturns(path: string): boolean;
  isUtf16(path: string): boolean;
  hasByteOrderMark(path: string): boolean;
  /** Whether a day, such as 2026-04-30, is over. */
  hasPassed(day: string): boolean;
}

/** A place in a file of the repository. */
export interface Site {
  path: string;
  line: number;
  span: Span;
}

/** What is wrong or could not be told at a line, as a clause. */
export interface Remark {
  path: string;
  line: number;
  message: string;
}

/** Turns spans of one text into sites, each cut to its first line. */
export function sitesIn(path: string, text: string): (span: Span) => Site {
  const lines = new LineIndex(text);
  return ({ start, end }) => {
    const { line } = lines.positionAt(start);
    return { path, line, span: { start, end: Math.min(end, lines.lineSpan(line).end) } };
  };
}

/** Each different remark once, as `path:line: message`. */
export const describeRemarks = (remarks: readonly Remark[]): string[] => [
  ...new Set(remarks.map(({ path, line, message }) => `${path}:${line}: ${message}`)),
];
