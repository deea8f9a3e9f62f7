import { z } from 'zod';
import { lineNumber } from './measures';

/** UTF-16 offsets into a text; the end is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** Lines and columns count from 1, columns in UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** Converts between offsets, positions and the UTF-8 byte offsets that scanners report. */
export interface Lines {
  readonly text: string;
  /** The offset at which each line starts. */
  readonly starts: readonly number[];
  positionAt(offset: number): Position;
  offsetAt(position: Position): number;
  rangeOf(span: Span): Range;
  textIn(range: Range): string;
  /** Without its line end. */
  lineSpan(line: number): Span;
  lineText(line: number): string;
  offsetOfByte(byteOffset: number): number;
  spanOfBytes(bytes: Span): Span;
}

const position = z.strictObject({ line: lineNumber, column: lineNumber });

export const range = z.strictObject({ start: position, end: position });
