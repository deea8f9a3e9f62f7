import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';

const text = z.string();

/** In the order in which they are listed. */
export const NEED_KINDS = [
  'shell',
  'package_manager',
  'binary',
  'shared_library',
  'certificates',
  'data',
  'permissions',
  'environment',
  'signals',
] as const;
export type NeedKind = (typeof NEED_KINDS)[number];

const place = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('file'), path: text, line: lineNumber }),
  z.strictObject({ kind: z.literal('scenario'), scenario: text }),
]);
export type SeenAt = z.infer<typeof place>;

const need = z.strictObject({
  kind: z.enum(NEED_KINDS),
  cause: text.describe('In a few words: "curl", "time zone data", "a start script".'),
  replacement: text,
  seen: z.array(z.strictObject({ what: text, at: place })),
  more_places: count.describe('How many more there are than `seen` lists.'),
});
/** Something that the suggested base lacks. */
export type Need = z.infer<typeof need>;

export const VERDICTS = ['minimal', 'ready', 'needs_changes', 'unsuited', 'unknown'] as const;

export const readiness = z.strictObject({
  verdict: z.enum(VERDICTS),
  suggested_base: text.nullable(),
  reason: text.describe('Why, in a sentence. It never calls a move safe.'),
  note: text.nullable().describe('What to know about the suggested base, such as another version of the runtime.'),
  basis: z.enum(['static', 'trace']).describe('Whether a trace is stale is told by the status of `runtime_trace`.'),
  needs: z.array(need),
  more_needs: count,
  unread: z.array(text).describe('What could not be read, and so makes the verdict `unknown`.'),
  not_exercised: z.array(text).describe('What the evidence says nothing about.'),
});
export type Readiness = z.infer<typeof readiness>;

/** One sight of a need, before those with one cause are grouped. */
export interface Sign extends Pick<Need, 'kind' | 'cause' | 'replacement'> {
  what: string;
  at: SeenAt;
}

export const atLine = ({ path, line }: { path: string; line: number }): SeenAt => ({ kind: 'file', path, line });
