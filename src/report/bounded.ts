import { redact } from '../engine/redaction';
import { plainLine } from '../formats/text';

interface Room {
  items: number;
  characters: number;
}

const REDACTION_MARGIN = 2048;
/** The longest list in any answer. */
export const MOST_ITEMS = 50;
const ROOMIEST: Room = { items: MOST_ITEMS, characters: 600 };

/** Each is tried in turn. With no items, an answer is its fixed keys and a few short texts, so the last always fits. */
const ROOMS: Room[] = [
  ROOMIEST,
  ...[30, 20, 15, 12, 10, 8, 6, 5, 4, 3].map((items) => ({ items, characters: 600 })),
  ...[3, 2, 1, 0].map((items) => ({ items, characters: 120 })),
];

/** Secrets are hidden first, because half of one would no longer be recognised. */
function clipped(text: string, most: number): string {
  const line = plainLine(redact(text.slice(0, most + REDACTION_MARGIN)));
  return line.length > most ? `${line.slice(0, most).replace(/[\ud800-\udbff]$/, '')}…` : line;
}

/** A list that is cut gains a count beside it: `findings` and `findings_omitted`. */
function shortened(value: unknown, room: Room): unknown {
  if (typeof value === 'string') return clipped(value, room.characters);
  if (Array.isArray(value)) return value.slice(0, room.items).map((item) => shortened(item, room));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => {
      const omitted = Array.isArray(member) ? member.length - room.items : 0;
      const entry = [key, shortened(member, room)] as const;
      return omitted > 0 ? [entry, [`${key}_omitted`, omitted] as const] : [entry];
    }),
  );
}

/** Redacted JSON of at most so many characters. The keys must be our own: only lists and texts are shortened. */
export function boundedJson(answer: object, most: number, mostItems = MOST_ITEMS): string {
  let json = '';
  for (const room of ROOMS.filter(({ items }) => items <= mostItems)) {
    json = JSON.stringify(shortened(answer, room));
    if (json.length <= most) break;
  }
  return json;
}

/** As many of the items as fit in so many characters of JSON, and at least one. Pages are cut here, never later. */
export function pageOf<Item>(items: readonly Item[], most: number): Item[] {
  let used = 0;
  const end = items.findIndex((item) => (used += JSON.stringify(shortened(item, ROOMIEST)).length + 1) > most);
  return end === -1 ? [...items] : items.slice(0, Math.max(end, 1));
}
