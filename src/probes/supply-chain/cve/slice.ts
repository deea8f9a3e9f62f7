import { z } from 'zod';
import { count, lineNumber } from '../../../contract/measures';
import { scannerOutcome } from '../../../contract/outcome';

const text = z.string();

/** grype's severities, gravest first. */
export const GRADES = ['critical', 'high', 'medium', 'low', 'negligible', 'unknown'] as const;
export const grade = z.enum(GRADES);

const advisory = z.strictObject({
  id: text,
  aliases: z.array(text),
  severity: grade,
  summary: text,
  url: text.nullable(),
  fixed_version: text.nullable(),
  fix_state: text.describe('fixed, not-fixed, wont-fix or unknown.'),
  epss: z.number().nullable().describe('The estimated chance, from 0 to 1, that it is exploited within 30 days.'),
  kev: z.boolean().describe("Whether the database lists it among CISA's known exploited vulnerabilities."),
});
export type Advisory = z.infer<typeof advisory>;

const vulnerability = advisory.extend({
  package: text,
  version: text,
  purl: text,
  manifest: text.nullable().describe('The manifest or lock file that lists it; null when only the image holds it.'),
  in_image: z.boolean(),
  is_development: z.boolean(),
  path: text.describe('With `line`, where the package is brought in.'),
  line: lineNumber,
  finding_id: text,
});
export type Vulnerability = z.infer<typeof vulnerability>;

export const cveSlice = z.strictObject({
  outcome: scannerOutcome,
  database_built: text.nullable(),
  total: count.describe('Distinct pairs of an advisory and a package.'),
  by_severity: z.strictObject(Object.fromEntries(GRADES.map((each) => [each, count]))),
  findings_detail: z.array(vulnerability).describe('One for each advisory, package and place.'),
});
export type CveSlice = z.infer<typeof cveSlice>;

/** The name that people know it by. */
export const commonId = ({ id, aliases }: Pick<Advisory, 'id' | 'aliases'>): string =>
  [id, ...aliases].find((name) => name.startsWith('CVE-')) ?? id;
