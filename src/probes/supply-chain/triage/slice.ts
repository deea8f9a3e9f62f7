import { z } from 'zod';
import { lineNumber } from '../../../contract/measures';
import { scannerOutcome } from '../../../contract/outcome';
import { grade } from '../cve';

const text = z.string();

const sourceLine = z.strictObject({ path: text, line: lineNumber });
export type SourceLine = z.infer<typeof sourceLine>;

const triaged = z.strictObject({
  id: text,
  aliases: z.array(text),
  severity: grade,
  package: text,
  version: text,
  finding_id: text,
  fixed_version: text.nullable(),
  epss: z.number().nullable(),
  kev: z.boolean(),
  usage: z
    .enum(['loaded', 'imported', 'unknown'])
    .describe('Of the package, not of the vulnerable function. No evidence is `unknown`: it does not mean unused.'),
  loaded_file: text.nullable().describe('One of its files that the trace saw run or read.'),
  imported_at: sourceLine.nullable(),
  via: text.nullable().describe('For a transitive dependency: a direct one that brings it in.'),
  via_imported_at: sourceLine.nullable(),
  commits: z
    .array(z.strictObject({ commit: text, date: text, subject: text }))
    .describe('The latest commits whose message names it.'),
  priority: z.number().describe('Orders vulnerabilities of one severity, highest first.'),
});
export type Triaged = z.infer<typeof triaged>;

export const triageSlice = z.strictObject({
  outcome: scannerOutcome,
  vulnerabilities: z.array(triaged).describe('Gravest first, then by priority.'),
  sources: z
    .strictObject({ languages: z.array(text), digest: text })
    .nullable()
    .describe('The source files whose imports were read; null when none had to be.'),
});
export type TriageSlice = z.infer<typeof triageSlice>;
