import { distance } from 'fastest-levenshtein';

export const ADR_STATUSES = ['proposed', 'accepted', 'rejected', 'deprecated', 'superseded', 'unknown'] as const;
export type AdrStatus = (typeof ADR_STATUSES)[number];

const SPELLINGS: [AdrStatus, RegExp][] = [
  ['proposed', /^(propos(ed|al|e)|draft(ed)?|pending|wip|rfc|open|(in|under) (review|discussion|progress)|not yet)\b/],
  ['accepted', /^(accept(ed)?|approved|adopted|agreed|decided|implemented|active|final|done|completed?|amended)\b/],
  ['rejected', /^(reject(ed)?|declined|withdrawn|abandoned|cancell?ed|not (accepted|approved|adopted))\b/],
  ['deprecated', /^(deprecated|obsoleted?|retired|reverted|revoked|outdated|no longer)\b/],
  ['superseded', /^(supersed?ed|replaced)\b/],
];

/** A decision only ever moves on to a later stage. */
const STAGE: Record<AdrStatus, number> = {
  unknown: 0,
  proposed: 1,
  accepted: 2,
  rejected: 2,
  deprecated: 3,
  superseded: 4,
};

const QUALIFIER = /^(partially|partly|mostly|fully|conditionally|provisionally|tentatively|now|later|then) /;
const IN_PART = /\b(partially|partly|in part)\b/;
/** "Deprecated since v2" tells a status; "Deprecated APIs will go" does not. */
const TELLS_A_STATUS = /^\p{L}+( (by|in|on|as|at|since|with|see|adr)\b|[^\p{L}]*$| ?[\d:])/u;

function misspelt(word: string): AdrStatus | undefined {
  // "Supersedes 3" is about the other record.
  if (word.endsWith('s')) return undefined;
  const letters = (text: string) => text.split('').sort().join('');
  return ADR_STATUSES.find(
    (status) => distance(word, status) <= (status.length > 8 ? 2 : 1) || letters(word) === letters(status),
  );
}

function statusOf(statement: string): AdrStatus {
  const rest = statement.replace(QUALIFIER, '');
  const spelt = SPELLINGS.find(([, spelling]) => spelling.test(rest))?.[0];
  return spelt ?? misspelt(/^\p{L}*/u.exec(rest)?.[0] ?? '') ?? 'unknown';
}

/** Without the dates, emoji and ticks that lead it. */
const bare = (statement: string) => statement.replace(/^(\[x\]|:\w+:|[^\p{L}])*/u, '').trim();

/** A template's list of choices, left as it was. */
const offersChoices = (line: string) =>
  new Set(line.split(/[|/]/).map((part) => statusOf(bare(part)))).size > 2 || /^\[ \]/.test(line);

/**
 * What the lines under "Status" amount to, and the lines that say so. The first statement counts, unless a later one
 * moves it on: "Accepted. Amended by 9" is accepted, and "Accepted. Superseded by 9" is superseded.
 */
export function readStatus(lines: readonly string[]): { status: AdrStatus; lines: string[] } {
  let status: AdrStatus = 'unknown';
  const telling = new Set<string>();
  for (const line of lines) {
    const lower = line.toLowerCase().slice(0, 400);
    if (offersChoices(lower)) continue;
    for (const statement of lower.split(/[.,;(]|→|[-=]>| [-–—] | and | but /).map(bare)) {
      const next = statusOf(statement);
      const isFirst = status === 'unknown';
      const isClear = TELLS_A_STATUS.test(statement.replace(QUALIFIER, ''));
      if (STAGE[next] <= STAGE[status]) continue;
      if (isFirst ? line !== lines[0] && !isClear : !isClear || IN_PART.test(statement)) continue;
      status = next;
      telling.add(line);
    }
  }
  return { status, lines: telling.size > 0 ? [...telling] : lines.slice(0, 1) };
}
