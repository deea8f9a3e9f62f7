import { label, readMarkdown, titleOf } from './markdown';

/** A heading and the source text below it, up to the next heading. */
export interface Passage {
  heading: string;
  line: number;
  /** Starts with the heading's own line. */
  text: string;
}

export function readPassages(text: string): { title: string | undefined; passages: Passage[] } {
  const document = readMarkdown(text);
  const lines = text.split('\n');
  const starts = [{ text: '', line: 1 }, ...document.blocks.filter(({ level }) => level > 0)];
  const passages = starts.map(({ text: heading, line }, index) => ({
    heading: label(heading),
    line,
    text: lines.slice(line - 1, (starts[index + 1]?.line ?? Infinity) - 1).join('\n'),
  }));
  return { title: titleOf(document)?.text, passages: passages.filter((passage) => passage.text.trim() !== '') };
}

const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu;

/** Runs of letters and digits. Scripts that are written without spaces give one term for each character. */
export const wordsOf = (text: string): string[] => text.replace(UNSPACED, ' $& ').match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];

/** Letter case, accents and an English plural do not count. */
export function termOf(word: string): string {
  const plain = word
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '');
  return plain.length > 3 ? plain.replace(/ies$/, 'y').replace(/(?<![su])s$/, '') : plain;
}
