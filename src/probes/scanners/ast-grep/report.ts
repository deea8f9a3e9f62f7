import { z } from 'zod';
import { count } from '../../../contract/measures';
import type { RunResult } from '../../../contract/tools';
import { toolFailure } from '../../../engine/tools/failure';
import { parseReportLines } from '../scanning';

const point = z.object({ line: count, column: count });

/** The parts that are kept. The rest repeats the source, cut at places where a secret would not be recognised. */
const match = z.object({
  ruleId: z.string(),
  file: z.string(),
  severity: z.string(),
  message: z.string(),
  note: z.string().nullish(),
  replacement: z.string().nullish(),
  replacementOffsets: z.object({ start: count, end: count }).nullish(),
  language: z.string().optional(),
  range: z.object({ byteOffset: z.object({ start: count, end: count }), start: point, end: point }),
});
export type Match = z.infer<typeof match>;

/** Exit 1 also means that an error-level rule matched, so it is a failure only when nothing did. */
export function classifyAstGrep(result: RunResult): Match[] {
  if (result.ending !== 'exited' || (result.exitCode !== 0 && result.exitCode !== 1))
    throw toolFailure('ast-grep', result);
  const matches = parseReportLines('ast-grep', result, match);
  if (result.exitCode === 1 && !matches.some(({ severity }) => severity === 'error'))
    throw toolFailure('ast-grep', result);
  return matches;
}

/** Why ast-grep refused a set of rules: its innermost cause, else its headline. */
export function refusalCause(stderr: string): string {
  const causes = [...stderr.matchAll(/^╰▻ (.*)/gm)].map(([, cause]) => cause);
  return causes.at(-1) ?? /^Error: (.*)/m.exec(stderr)?.[1] ?? 'ast-grep gave no reason';
}
