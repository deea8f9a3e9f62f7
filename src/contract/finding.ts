import { z } from 'zod';
import { lineNumber, severity, type Severity } from './measures';
import { range, type Span } from './positions';

const fix = z.strictObject({
  title: z.string(),
  range,
  text: z.string().describe('What replaces the range.'),
  check: z.string().describe('An FNV-1a hash of the text in the range, to tell that the fix still applies.'),
});
export type Fix = z.infer<typeof fix>;

const sighting = z.strictObject({
  id: z.string().regex(/^[\da-f]{16}$/),
  probe: z.string(),
  rule: z.string(),
  severity,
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

export interface FixDraft {
  title: string;
  span: Span;
  text: string;
}

export interface Draft {
  rule: string;
  severity: Severity;
  message: string;
  span: Span;
  topic?: string | null;
  helpUrl?: string | null;
  fix?: FixDraft;
}

/** Undoes the merge, so that one probe can be gathered again while the others' findings stay. */
export const sightingsOf = (stored: Finding): Sighting[] =>
  stored.merged.length > 0 ? stored.merged : [z.object(sighting.shape).parse(stored)];
