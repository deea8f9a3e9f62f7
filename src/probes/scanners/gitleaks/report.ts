import { z } from 'zod';
import { count } from '../../../contract/measures';
import type { Lines, Span } from '../../../contract/positions';
import type { RunResult } from '../../../contract/tools';
import { toolFailure } from '../../../engine/tools/failure';
import { parseReport } from '../scanning';

const leak = z.object({
  RuleID: z.string(),
  Description: z.string(),
  File: z.string(),
  StartLine: count,
  EndLine: count,
  StartColumn: z.number(),
  EndColumn: z.number(),
  Match: z.string(),
  Secret: z.string(),
  Entropy: z.number().optional(),
  Tags: z.array(z.string()).nullish(),
  Fingerprint: z.string().optional(),
});
export type Leak = z.infer<typeof leak>;

/** It runs with `--exit-code 0`, because its default exit 1 means either leaks or an error. */
export function classifyGitleaks(result: RunResult): Leak[] {
  if (result.ending !== 'exited' || result.exitCode !== 0) throw toolFailure('gitleaks', result);
  return parseReport('gitleaks', result, z.array(leak));
}

/**
 * Where a leak stands. Its columns count bytes from a place that shifts by line, so they only choose among
 * occurrences. A secret that gitleaks decoded does not occur at all; the encoded text is marked then.
 */
export function locateLeak(lines: Lines, { StartLine, EndLine, StartColumn, Secret }: Leak): Span {
  const first = lines.lineSpan(StartLine);
  const region = lines.text.slice(first.start, lines.lineSpan(Math.max(EndLine, StartLine)).end);
  const column = Buffer.from(region)
    .subarray(0, Math.max(StartColumn - 2, 0))
    .toString()
    .replace(/\ufffd$/, '').length;
  if (Secret !== '') {
    const at = region.includes(Secret, column) ? region.indexOf(Secret, column) : region.lastIndexOf(Secret);
    if (at !== -1) return { start: first.start + at, end: first.start + at + Secret.length };
  }
  const encoded = [...region.matchAll(/[\w+/%\\-]{16,}={0,2}/g)];
  const run = encoded.find((match) => match.index + match[0].length > column + 1) ?? encoded.at(-1);
  return run && Secret !== ''
    ? { start: first.start + run.index, end: first.start + run.index + run[0].length }
    : first;
}
