import { z } from 'zod';
import { count, lineNumber, severity } from '../../../contract/measures';
import { CONVENTION_KINDS } from '../../../formats/documents/conventions';
import { globMatcher } from '../../../formats/text/glob';
import { perFileErrors } from '../shared';

const place = z.strictObject({ path: z.string(), line: lineNumber });

const result = z.strictObject({
  rule_id: z.string(),
  kind: z.enum(['pass', 'fail', 'not_applicable']),
  evidence: z.string().describe('Why, in plain words.'),
  rule_kind: z.enum(CONVENTION_KINDS),
  description: z.string(),
  severity,
  path: z.string().describe('The file that defines the rule.'),
  line: lineNumber,
  file_glob: z.array(z.string()),
  files_checked: count,
  failures: z.array(place).describe('Where its findings are.'),
  passed: z.array(z.string()).nullable().describe('The files that meet it; null when they are too many to list.'),
  unchecked: z.array(z.string()).describe('Files that it applies to, but that could not be checked.'),
});
export type ConventionResult = z.infer<typeof result>;

export const conventionsSlice = z.strictObject({
  catalog_version: z.string().nullable().describe("A digest of the rules' content."),
  results: z.array(result),
  per_file_errors: perFileErrors,
});
export type ConventionsSlice = z.infer<typeof conventionsSlice>;

export interface FileConvention extends Pick<ConventionResult, 'rule_id' | 'kind' | 'description' | 'path' | 'line'> {
  /** The lines of the file on which it fails. */
  failing_lines: number[];
}

/** The conventions that apply to a file, each with its result for that file. `path` and `line` are the rule's own. */
export function conventionsFor(slice: ConventionsSlice | undefined, file: string): FileConvention[] {
  return (slice?.results ?? []).flatMap(
    ({ rule_id, description, path, line, failures, passed, unchecked, file_glob }) => {
      const failing_lines = failures.filter((failure) => failure.path === file).map((failure) => failure.line);
      const withoutFailures = unchecked.includes(file) ? 'not_applicable' : 'pass';
      const kind = failing_lines.length > 0 ? 'fail' : withoutFailures;
      const applies = kind !== 'pass' || (passed?.includes(file) ?? globMatcher(file_glob)(file));
      return applies ? [{ rule_id, kind, description, path, line, failing_lines }] : [];
    },
  );
}
