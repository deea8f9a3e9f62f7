import { z } from 'zod';
import type { CoverageRecord } from './report';

const MOST_LINES = 1_000_000;
const position = z.object({ line: z.number().int().min(0).max(MOST_LINES), column: z.number().nullish() });
const fileCoverage = z.object({
  path: z.string().optional(),
  statementMap: z.record(z.string(), z.object({ start: position, end: position })),
  s: z.record(z.string(), z.number().nullable()),
});
// Some versions of nyc wrap each file in `data`.
const report = z.record(
  z.string(),
  z.union([fileCoverage, z.object({ data: fileCoverage }).transform(({ data }) => data)]),
);

/**
 * A statement covers every line that it spans, unless a statement inside it says otherwise: the body of an `if` that
 * never ran is uncovered although the function around it ran. As in istanbul's own reports, a line on which several
 * statements start is covered when any of them ran.
 */
function statementLines({ statementMap, s: hits }: z.infer<typeof fileCoverage>): Map<number, boolean> {
  const statements = Object.entries(statementMap)
    .map(([id, { start, end }]) => ({ first: Math.max(start.line, 1), last: end.line, ran: (hits[id] ?? 0) > 0 }))
    .sort((a, b) => b.last - b.first - (a.last - a.first));
  const lines = new Map<number, boolean>();
  for (const { first, last, ran } of statements) {
    for (let line = first; line <= Math.max(first, last); line++) lines.set(line, ran);
  }
  for (const { first, ran } of statements) if (ran) lines.set(first, true);
  return lines;
}

/** Reads istanbul's `coverage-final.json`. Throws when it is cut short or has another shape. */
export function parseIstanbul(text: string): CoverageRecord[] {
  if (text.trim() === '') return [];
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new Error('truncated or not valid JSON');
  }
  const parsed = report.safeParse(json);
  if (!parsed.success) throw new Error('not an istanbul report: a file entry lacks statementMap or s');
  return Object.entries(parsed.data).map(([key, file]) => ({
    source: file.path ?? key,
    test: null,
    lines: statementLines(file),
  }));
}
