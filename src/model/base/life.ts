import type { EndOfLife } from './base';
import { wordsOf, type Words } from './catalogue';
import facts from './data/end-of-life.json';
import { compareVersions, shorten } from './versions';

interface LifeTable {
  title: string;
  /** Its page on endoflife.date, for the script that refreshes it. */
  product: string;
  /** How many numbers name a line of releases, where the table's own lines do not show it. */
  numbers: number;
  /** The lines with long support, where only some have it. */
  longTerm?: Words;
  /** As `line=day`, oldest first. A line whose end is not yet set has no day. */
  ends: Words;
}

export interface Line {
  version: string;
  end: string | null;
  isLongTerm: boolean;
}

export const FACTS_DATE: string = facts.date;

const TABLES = new Map(Object.entries<LifeTable>(facts.tables));

const LINES = new Map(
  [...TABLES].map(([name, { ends, longTerm }]) => {
    const lines = wordsOf(ends).map((pair): Line => {
      const [version = '', end = null] = pair.split('=');
      return { version, end, isLongTerm: longTerm === undefined || wordsOf(longTerm).includes(version) };
    });
    return [name, lines];
  }),
);

/** A line that ends sooner than this is not worth moving to. */
const LEAST_DAYS_LEFT = 120;
const DAY = 86_400_000;

const linesOf = (table: string | null | undefined): readonly Line[] => LINES.get(table ?? '') ?? [];

export const titleOf = (table: string): string => TABLES.get(table)?.title ?? table;

export const hasEnded = (end: string | null | undefined, day: string): boolean => Boolean(end && end < day);

export function findLine(table: string | null | undefined, version: string): Line | undefined {
  return linesOf(table).findLast((line) => `${version}.`.startsWith(`${line.version}.`));
}

/** 3.13 for Python 3.13.2; null for Python 3, which moves from line to line. */
export function lineName(table: string | null | undefined, version: string): string | null {
  return findLine(table, version)?.version ?? shorten(version, TABLES.get(table ?? '')?.numbers ?? 2);
}

export function endOf(table: string | null | undefined, version: string | null, of: EndOfLife['of']): EndOfLife[] {
  const line = version === null ? undefined : findLine(table, version);
  return table && line?.end ? [{ subject: `${titleOf(table)} ${line.version}`, of, date: line.end }] : [];
}

/** The oldest line that a tag such as `latest` can stand for. */
export function oldestMaintained(table: string | null | undefined): string | null {
  return linesOf(table).find(({ end }) => !hasEnded(end, FACTS_DATE))?.version ?? null;
}

export function isWorthMovingTo(line: Line | undefined, today: string): boolean {
  return !line?.end || Date.parse(line.end) - Date.parse(today) >= LEAST_DAYS_LEFT * DAY;
}

/** The first line from `version` up that has long support and time left. */
export function nearestMaintained(table: string | null | undefined, version: string, today: string) {
  const later = linesOf(table).filter((line) => compareVersions(line.version, version) >= 0);
  return later.find((line) => line.isLongTerm && isWorthMovingTo(line, today))?.version;
}
