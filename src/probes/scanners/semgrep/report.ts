import { z } from 'zod';
import { count, lineNumber } from '../../../contract/measures';
import type { RunResult } from '../../../contract/tools';
import { excerpt } from '../../../engine/redaction';
import { toolFailure } from '../../../engine/tools/failure';
import { plainLine } from '../../../formats/text';
import { parseReport } from '../scanning';

const point = z.object({ line: lineNumber, col: count, offset: count });

/** `lines` and `fingerprint` are left out: logged out, they are placeholders. */
const result = z.object({
  check_id: z.string(),
  path: z.string(),
  start: point,
  end: point,
  extra: z.object({
    message: z.string(),
    severity: z.string(),
    fix: z.string().nullish(),
    metadata: z.record(z.string(), z.unknown()).nullish(),
  }),
});
export type Result = z.infer<typeof result>;

const problem = z.object({
  level: z.string().optional(),
  type: z.union([z.string(), z.tuple([z.string()], z.unknown()).transform(([name]) => name)]),
  path: z.string().optional(),
  rule_id: z.string().optional(),
  message: z.string().optional(),
  short_msg: z.string().optional(),
  long_msg: z.string().optional(),
  spans: z.array(z.object({ file: z.string(), start: z.object({ line: z.number() }) })).nullish(),
});
export type Problem = z.infer<typeof problem>;

const report = z.object({
  results: z.array(result),
  errors: z.array(problem),
  paths: z.object({ scanned: z.array(z.string()) }),
});
export type Report = z.infer<typeof report>;

export function describeProblem({ type, message, short_msg, long_msg }: Problem): string {
  const said = type === 'UnknownLanguageError' ? short_msg : (long_msg ?? message);
  return plainLine(excerpt((said ?? type).split('\n----- pattern')[0] ?? ''));
}

/** What semgrep put in its report before giving up; with --quiet that is the only place it says why. */
export function reportedProblems({ stdout }: RunResult): Problem[] {
  try {
    return report.pick({ errors: true }).parse(JSON.parse(stdout)).errors;
  } catch {
    return [];
  }
}

/** Exits 0 and 1 are success. */
export function classifySemgrep(run: RunResult): Report {
  if (run.ending !== 'exited' || (run.exitCode !== 0 && run.exitCode !== 1)) {
    throw toolFailure('semgrep', {
      ...run,
      stderr: [run.stderr, ...reportedProblems(run).slice(0, 1).map(describeProblem)].join('\n').trim(),
    });
  }
  // Python also exits 1 on a traceback.
  if (run.exitCode === 1 && run.stdout.trim() === '') throw toolFailure('semgrep', run);
  return parseReport('semgrep', run, report);
}
