import { z } from 'zod';
import type { Span } from '../../contract/positions';
import { compilePattern } from '../text/user-pattern';
import { readEntries, readFields, requiredText, type EntryProblem } from '../text/yaml-entries';

export const CONVENTION_KINDS = [
  'dockerfile_pattern',
  'dockerfile_pattern_inverted',
  'file_pattern',
  'file_pattern_inverted',
  'missing_file',
] as const;
export type ConventionKind = (typeof CONVENTION_KINDS)[number];

const NEEDS: Record<ConventionKind, ('pattern' | 'file_glob')[]> = {
  dockerfile_pattern: ['pattern'],
  dockerfile_pattern_inverted: ['pattern'],
  file_pattern: ['file_glob', 'pattern'],
  file_pattern_inverted: ['file_glob', 'pattern'],
  missing_file: ['file_glob'],
};

const ruleSchema = z.strictObject({
  id: requiredText().describe('Names the rule in findings, exceptions and config.yaml, such as non-root-user.'),
  kind: z
    .enum(CONVENTION_KINDS)
    .describe(
      'dockerfile_pattern: every Dockerfile must match the pattern. file_pattern: every file of file_glob must. ' +
        'With _inverted, none may. missing_file: fails when no file matches file_glob.',
    ),
  description: requiredText().optional().describe('What the rule asks for, and why. A failure shows this.'),
  pattern: z
    .string()
    .min(1)
    .max(4096)
    .optional()
    .describe(
      'A regular expression, best in single quotes. ^ and $ match at each line; (?i) at the start ignores case.',
    ),
  file_glob: z
    .union([requiredText(), z.array(requiredText()).min(1).max(100)])
    .optional()
    .describe(
      'The files, from the root, such as "src/**/*.ts". In a list, a glob that starts with ! leaves files out.',
    ),
  severity: z.enum(['info', 'low', 'medium', 'high', 'critical']).optional().describe('Of a failure. Default: medium.'),
});

const needsByKind = Object.entries(NEEDS).map(([kind, required]) => ({
  if: { properties: { kind: { const: kind } }, required: ['kind'] },
  then: { required },
}));

export const conventionsFileSchema = z
  .strictObject({
    rules: z
      .array(ruleSchema.meta({ allOf: needsByKind }))
      .nullish()
      .describe('Conventions that every gather checks. A failure is a finding.'),
  })
  .meta({ title: 'Codegenie conventions' });

export type Convention = z.infer<typeof ruleSchema>;

export interface PlacedConvention {
  rule: Convention;
  idSpan: Span;
  patternSpan: Span;
}

export interface ConventionProblem extends Omit<EntryProblem, 'kind'> {
  kind: EntryProblem['kind'] | 'pattern';
}

function patternProblem(pattern: string): string | undefined {
  // In double quotes YAML turns \b into a backspace, and the rule would quietly never match.
  if (pattern.includes('\b')) return 'in double quotes \\b is a backspace, so use single quotes';
  try {
    compilePattern(pattern);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export function readConventions(text: string): { conventions: PlacedConvention[]; problems: ConventionProblem[] } {
  const read = readEntries(text, 'rules');
  const problems: ConventionProblem[] = read.problems;
  const conventions = read.entries.flatMap((entry) => {
    const refuse = (problem: ConventionProblem) => {
      problems.push(problem);
      return [];
    };
    const { fields: rule, problem } = readFields(text, entry, ruleSchema);
    if (problem) return refuse(problem);
    const missing = NEEDS[rule.kind].find((key) => rule[key] === undefined);
    if (missing) {
      const message = `This entry is ignored: a ${rule.kind} rule needs "${missing}".`;
      return refuse({ kind: 'entry', message, span: entry.spanOf(['kind']) });
    }
    const patternSpan = entry.spanOf(['pattern']);
    // A block scalar ends with a line break that its author did not mean.
    if (rule.pattern && /[|>]/.test(text.charAt(patternSpan.start))) rule.pattern = rule.pattern.replace(/\n$/, '');
    const cause = rule.pattern && patternProblem(rule.pattern);
    if (!cause) return [{ rule, idSpan: entry.spanOf(['id']), patternSpan }];
    return refuse({
      kind: 'pattern',
      message: `This rule is ignored: its pattern is not valid: ${cause}.`,
      span: patternSpan,
    });
  });
  return { conventions, problems };
}
