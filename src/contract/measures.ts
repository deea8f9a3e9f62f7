import { z } from 'zod';

export const SEVERITIES = ['info', 'low', 'medium', 'high', 'critical'] as const;
export const severity = z.enum(SEVERITIES);
export type Severity = z.infer<typeof severity>;
export const severityRank = (level: Severity): number => SEVERITIES.indexOf(level);

export const confidence = z.enum(['high', 'medium', 'low']);
export type Confidence = z.infer<typeof confidence>;

/** High with no problems, medium with some items and some problems, low with problems alone. */
export function confidenceOf(problemCount: number, itemCount: number): Confidence {
  if (problemCount === 0) return 'high';
  return itemCount > 0 ? 'medium' : 'low';
}

/** For a slice that may have had nothing to go on. */
export const confidenceOrNone = z.enum([...confidence.options, 'unavailable']);

export const count = z.int().min(0);
export const lineNumber = z.int().min(1);
