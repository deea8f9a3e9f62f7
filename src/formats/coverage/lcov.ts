import { addLines, type CoverageRecord } from './report';

/** Reads line coverage from an lcov tracefile. Throws when it is cut short or is not lcov; ignores unknown lines. */
export function parseLcov(text: string): CoverageRecord[] {
  const records: CoverageRecord[] = [];
  let test: string | null = null;
  let open: CoverageRecord | undefined;
  for (const [index, written] of text.split('\n').entries()) {
    const line = written.trim();
    if (line.startsWith('TN:')) {
      test = line.slice(3).trim() || null;
    } else if (line.startsWith('SF:')) {
      if (open) throw new Error(`truncated: the record before line ${index + 1} has no end_of_record`);
      open = { source: line.slice(3).trim(), test, lines: new Map() };
    } else if (open && line.startsWith('DA:')) {
      // A third field is a checksum.
      const [, number, hits] = /^DA:\s*(\d{1,9})\s*,\s*(-?[\d.]+(?:e\+?\d+)?)\s*(?:,|$)/i.exec(line) ?? [];
      if (Number(number) > 0) addLines(open.lines, [[Number(number), Number(hits) > 0]]);
    } else if (open && line === 'end_of_record') {
      records.push(open);
      open = undefined;
    }
  }
  if (open) throw new Error('truncated: the last record has no end_of_record');
  if (records.length === 0 && /^(?!TN:|#)\S/m.test(text)) throw new Error('not an lcov report: it has no SF: record');
  return records;
}
