import { z } from 'zod';
import type { Span } from '../../contract/positions';
import { readDate } from '../text/dates';
import { readEntries, readFields, requiredText, type EntryProblem } from '../text/yaml-entries';

const entrySchema = z.strictObject({
  reason: requiredText().describe('Why this is accepted for now.'),
  expires: requiredText().describe('The last day on which it holds, UTC, as YYYY-MM-DD.'),
  rule: requiredText().optional().describe('Covers the findings of this rule, such as js-eval.'),
  path: requiredText().optional().describe('Covers the findings in this file, folder or glob, such as "legacy/**".'),
  finding: requiredText().optional().describe('Covers the one finding with this id.'),
  repo_glob: requiredText()
    .optional()
    .describe('The repositories that it applies to, by folder name and case-sensitively. Default: "*".'),
  task: z.string().optional().describe('The work or ticket that it belongs to.'),
  approver: z.string().optional().describe('Who agreed to it.'),
});

export const exceptionsFileSchema = z
  .strictObject({
    exceptions: z
      .array(
        entrySchema.describe(
          'With several of rule, path and finding, all must match. With none, it covers no finding.',
        ),
      )
      .nullish()
      .describe('Accepted risks. A covered finding leaves the Problems list and --fail-on until the entry expires.'),
  })
  .meta({ title: 'Codegenie exceptions' });

/** `expires` is an ISO day. */
export type ExceptionEntry = z.infer<typeof entrySchema> & { span: Span; expiresSpan: Span };

export interface ExceptionProblem extends Omit<EntryProblem, 'kind'> {
  kind: EntryProblem['kind'] | 'date';
}

export function readExceptions(text: string): { exceptions: ExceptionEntry[]; problems: ExceptionProblem[] } {
  const read = readEntries(text, 'exceptions');
  const problems: ExceptionProblem[] = read.problems;
  const exceptions = read.entries.flatMap((entry) => {
    const { fields, problem } = readFields(text, entry, entrySchema);
    if (problem) {
      problems.push(problem);
      return [];
    }
    // Dropping a blank condition would make the entry cover more than its author meant.
    const blank = ['rule', 'path', 'finding'].find((key) => (entry.value as Record<string, unknown>)[key] === null);
    if (blank) {
      const message = `This entry is ignored: "${blank}" is empty. Fill it in or remove it.`;
      problems.push({ kind: 'entry', message, span: entry.keySpanOf([blank]) });
      return [];
    }
    const date = readDate(fields.expires);
    const expiresSpan = entry.spanOf(['expires']);
    if (date.day !== undefined) return [{ ...fields, expires: date.day, span: entry.spanOf(), expiresSpan }];
    problems.push({ kind: 'date', message: `${date.problem} Until then this entry is ignored.`, span: expiresSpan });
    return [];
  });
  return { exceptions, problems };
}
