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

const position = z.strictObject({ line: lineNumber, column: lineNumber });

export const range = z.strictObject({ start: position, end: position });
