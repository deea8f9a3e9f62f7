import { z } from 'zod';
import { lineNumber, severity, type Severity } from './measures';
import { range, type Span } from './positions';

/** `breaks`: the image, as it is built or run, fails. `housekeeping`: upkeep, such as a mistake in a file that is read. */
export const CATEGORIES = [
  'breaks',
  'secret',
  'code',
  'dependency',
  'hardening',
  'convention',
  'housekeeping',
] as const;
export const category = z.enum(CATEGORIES);
export type Category = z.infer<typeof category>;

const fix = z.strictObject({
  title: z.string(),
  range,
  text: z.string().describe('What replaces the range.'),
  check: z.string().describe('An FNV-1a hash of the text in the range, to tell that the fix still applies.'),
  line_ends: z
    .literal('lf')
    .optional()
    .describe("It also converts the file's line ends. The range and text may then be empty."),
});
export type Fix = z.infer<typeof fix>;

const sighting = z.strictObject({
  id: z.string().regex(/^[\da-f]{16}$/),
  probe: z.string(),
  rule: z.string(),
  severity,
  category: category.optional().describe('Absent only in a context that version 0.2 or earlier wrote.'),
  message: z.string(),
  path: z.string(),
  range,
  fix: fix.optional(),
  topic: z.string().nullable().describe('The kind of problem. Overlapping reports on one topic are one finding.'),
  help_url: z
    .string()
    .regex(/^https?:\/\//)
    .nullable(),
});

/** One probe's report of one problem. */
export type Sighting = z.infer<typeof sighting>;

export const coveringException = z.strictObject({
  task: z.string().nullable(),
  reason: z.string(),
  expires: z.string().describe('Its last day, UTC.'),
  approver: z.string().nullable(),
  source: z.string().describe('The exceptions.yaml that holds it.'),
  line: lineNumber,
});

export const finding = sighting.extend({
  seen_by: z.array(z.string()).describe('The probes that reported it.'),
  merged: z
    .array(sighting)
    .describe("Each probe's own report, when there was more than one or other evidence changed it."),
  owners: z.array(z.string()),
  ships_in: z.array(z.string()),
  exception: coveringException.nullable(),
  priority: z.number().optional().describe('Orders findings of one severity, highest first. Absent counts as 0.'),
});
export type Finding = z.infer<typeof finding>;

/** The rule of a finding that names a line in a legacy code page. */
export const NOT_UTF8 = 'file_not_utf8';

export interface FixDraft {
  title: string;
  span: Span;
  text: string;
  /** Also converts the file's line ends. The span and text may then be empty. */
  line_ends?: 'lf';
}

export interface Draft {
  rule: string;
  severity: Severity;
  /** When it is not the probe's usual one. */
  category?: Category;
  message: string;
  span: Span;
  topic?: string | null;
  helpUrl?: string | null;
  fix?: FixDraft;
}

/** Undoes the merge, so that one probe can be gathered again while the others' findings stay. */
export const sightingsOf = (stored: Finding): Sighting[] =>
  stored.merged.length > 0 ? stored.merged : [z.object(sighting.shape).parse(stored)];
