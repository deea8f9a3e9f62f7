/** One source file's lines as one test, or the whole suite, ran them. */
export interface CoverageRecord {
  /** As the report wrote it. */
  source: string;
  test: string | null;
  /** Line number to whether it ran. */
  lines: Map<number, boolean>;
}

/** Records for the same lines add up: a line that ran in any of them ran. */
export function addLines(into: Map<number, boolean>, lines: Iterable<readonly [number, boolean]>): void {
  for (const [line, ran] of lines) into.set(line, ran || into.get(line) === true);
}
