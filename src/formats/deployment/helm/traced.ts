import type { Span } from '../../../contract/positions';

/** Stands in rendered text for what only a real installation could tell. */
export const HOLE = '\ue000';

const MOST_CHARACTERS = 1024 * 1024;
const MOST_PIECES = 50_000;

/** A template asks for more work or text than any real chart does. */
export class TooMuchWork extends Error {}

export interface Origin extends Span {
  path: string;
}

export interface Piece {
  text: string;
  origin?: Origin;
  /** Its characters are those at `origin`, one for one. */
  isVerbatim?: boolean;
  /** It is there only if a condition holds that could not be decided. */
  isDoubtful?: boolean;
}

function cut(piece: Piece, start: number, end: number): Piece {
  const text = piece.text.slice(start, end);
  const { origin, isVerbatim } = piece;
  if (!origin || !isVerbatim) return { ...piece, text };
  return {
    ...piece,
    text,
    origin: { ...origin, start: origin.start + start, end: origin.start + start + text.length },
  };
}

/** Text that knows where each part of it was written. */
export class Traced {
  readonly text: string;

  constructor(readonly pieces: readonly Piece[]) {
    const length = pieces.reduce((sum, { text }) => sum + text.length, 0);
    if (length > MOST_CHARACTERS || pieces.length > MOST_PIECES) throw new TooMuchWork();
    this.text = pieces.map(({ text }) => text).join('');
  }

  static of(text: string, origin?: Origin): Traced {
    return new Traced([{ text, origin }]);
  }

  static ofFile(path: string, text: string): Traced {
    return new Traced([{ text, origin: { path, start: 0, end: text.length }, isVerbatim: true }]);
  }

  static join(parts: readonly (Traced | string)[]): Traced {
    const pieces: Piece[] = [];
    for (const part of parts) {
      if (typeof part === 'string') pieces.push({ text: part });
      else for (const piece of part.pieces) pieces.push(piece);
      if (pieces.length > MOST_PIECES) throw new TooMuchWork();
    }
    return new Traced(pieces);
  }

  get isCertain(): boolean {
    return !this.text.includes(HOLE) && !this.pieces.some(({ isDoubtful }) => isDoubtful);
  }

  slice(start: number, end = this.text.length): Traced {
    const kept: Piece[] = [];
    let at = 0;
    for (const piece of this.pieces) {
      if (at >= end) break;
      if (at + piece.text.length > start) kept.push(cut(piece, Math.max(start - at, 0), end - at));
      at += piece.text.length;
    }
    return new Traced(kept);
  }

  trim(): Traced {
    return this.slice(this.text.length - this.text.trimStart().length, this.text.trimEnd().length);
  }

  /** Within each piece. A replacement takes the origin of the piece that it is in. */
  replaceAll(search: string, replacement: string): Traced {
    if (search === '' || !this.text.includes(search)) return this;
    if ((this.text.split(search).length - 1) * replacement.length > MOST_CHARACTERS) throw new TooMuchWork();
    const pieces = this.pieces.flatMap((piece) => {
      const parts: Piece[] = [];
      let at = 0;
      for (let found = piece.text.indexOf(search); found !== -1; found = piece.text.indexOf(search, at)) {
        const replaced = cut(piece, found, found + search.length);
        parts.push(cut(piece, at, found), { ...replaced, text: replacement, isVerbatim: false });
        at = found + search.length;
      }
      return at === 0 ? piece : [...parts, cut(piece, at, piece.text.length)];
    });
    return new Traced(pieces);
  }

  asDoubtful(): Traced {
    return new Traced(this.pieces.map((piece) => ({ ...piece, isDoubtful: true })));
  }
}
