// What Codegenie says of a pair's repositories. This needs no engine.
import { LineIndex } from '../../../src/formats/text/positions';
import { Repo } from '../repo.js';

export async function breaksIn(files) {
  const { findings } = await new Repo(files).gather();
  return findings.filter(({ category }) => category === 'breaks');
}

/** In the form of a pair's `expected`. */
export const placeOf = ({ rule, severity, path, range }) => ({ rule, severity, path, line: range.start.line });

/** The files after a finding's quick fix. Its range counts lines and columns, so line ends do not move it. */
export function withFix(files, { path, fix }) {
  const text = fix.line_ends === 'lf' ? files[path].replaceAll('\r\n', '\n') : files[path];
  const lines = new LineIndex(text);
  const fixed = text.slice(0, lines.offsetAt(fix.range.start)) + fix.text + text.slice(lines.offsetAt(fix.range.end));
  return { ...files, [path]: fixed };
}
