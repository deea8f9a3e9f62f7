import type { Lines, Position, Range, Span } from '../../contract/positions';

export const comparePositions = (a: Position, b: Position): number => a.line - b.line || a.column - b.column;

/** The index of the last of `sorted` that is at most `value`. */
export function lastAtMost(sorted: readonly number[], value: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((sorted[middle] ?? 0) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

function byteStartsOf(lines: Lines): number[] {
  let total = 0;
  return lines.starts.map((_, index) => {
    const start = total;
    total += Buffer.byteLength(lines.lineText(index + 1)) + 1;
    return start;
  });
}

export class LineIndex implements Lines {
  readonly starts: readonly number[];
  private byteStarts?: number[];

  constructor(readonly text: string) {
    const starts = [0];
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
    this.starts = starts;
  }

  positionAt(offset: number): Position {
    const index = lastAtMost(this.starts, offset);
    return { line: index + 1, column: offset - (this.starts[index] ?? 0) + 1 };
  }

  offsetAt({ line, column }: Position): number {
    return this.lineSpan(line).start + column - 1;
  }

  rangeOf(span: Span): Range {
    return { start: this.positionAt(span.start), end: this.positionAt(span.end) };
  }

  textIn(range: Range): string {
    return this.text.slice(this.offsetAt(range.start), this.offsetAt(range.end));
  }

  lineSpan(line: number): Span {
    const start = this.starts[Math.max(line, 1) - 1] ?? this.text.length;
    const next = this.starts[Math.max(line, 1)];
    return { start, end: next === undefined ? this.text.length : next - 1 };
  }

  lineText(line: number): string {
    const { start, end } = this.lineSpan(line);
    return this.text.slice(start, end);
  }

  offsetOfByte(byteOffset: number): number {
    this.byteStarts ??= byteStartsOf(this);
    const index = lastAtMost(this.byteStarts, byteOffset);
    const bytesIntoLine = byteOffset - (this.byteStarts[index] ?? 0);
    const before = Buffer.from(this.lineText(index + 1)).subarray(0, Math.max(bytesIntoLine, 0));
    return (this.starts[index] ?? 0) + before.toString().length;
  }

  spanOfBytes(bytes: Span): Span {
    return { start: this.offsetOfByte(bytes.start), end: this.offsetOfByte(bytes.end) };
  }
}
