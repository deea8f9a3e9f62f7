import type { Span } from '../../../contract/positions';
import { lastAtMost } from '../../text/positions';
import type { Word } from './syntax';

/** An instruction's physical lines joined into one, remembering where each piece stands in the source. */
export class JoinedLine {
  text = '';
  private readonly pieceStarts: number[] = [];
  private readonly sourceStarts: number[] = [];

  append(piece: string, sourceStart: number): void {
    if (piece === '') return;
    this.pieceStarts.push(this.text.length);
    this.sourceStarts.push(sourceStart);
    this.text += piece;
  }

  locate(start: number, end: number): Span {
    const first = this.sourceOffset(start);
    return { start: first, end: end > start ? this.sourceOffset(end - 1) + 1 : first };
  }

  word(start: number, end: number, text = this.text.slice(start, end)): Word {
    return { text, ...this.locate(start, end) };
  }

  private sourceOffset(offset: number): number {
    const piece = lastAtMost(this.pieceStarts, offset);
    return (this.sourceStarts[piece] ?? 0) + offset - (this.pieceStarts[piece] ?? 0);
  }
}
