export type DateReading = { day: string; problem?: undefined } | { day?: undefined; problem: string };

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const LONGEST_DATE = 64;

const TIME = /[t ]\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?(z|utc|[ap]m|[+-]\d\d(:?\d\d)?)?$/;
const YEAR_FIRST = /^(?<year>\d{4})[-/. ](?<month>\d\d?|[a-z]+)[-/. ](?<day>\d\d?)$/;
const COMPACT = /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/;
const DAY_AND_NAME = /^(?<day>\d\d?)(st|nd|rd|th)?[-/. ]+(?<month>[a-z]+)[-/., ]+(?<year>\d{4})$/;
const NAME_AND_DAY = /^(?<month>[a-z]+)[-/. ]+(?<day>\d\d?)(st|nd|rd|th)?[-/., ]+(?<year>\d{4})$/;
const YEAR_LAST = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$/;

function monthNumber(month: string): number {
  if (/^\d/.test(month)) return Number(month);
  return month.length < 3 ? 0 : MONTHS.findIndex((name) => name.startsWith(month)) + 1;
}

function calendarDay(year: string, month: string, day: string): string | undefined {
  const twoDigits = (value: number) => String(value).padStart(2, '0');
  const written = `${year}-${twoDigits(monthNumber(month))}-${twoDigits(Number(day))}`;
  const date = new Date(`${written}T00:00:00Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(written) ? written : undefined;
}

/** Every day that the text could mean; undefined when it has no date's shape. */
function readings(text: string): (string | undefined)[] | undefined {
  for (const shape of [YEAR_FIRST, COMPACT, DAY_AND_NAME, NAME_AND_DAY]) {
    const { year, month, day } = shape.exec(text)?.groups ?? {};
    if (year && month && day) return [calendarDay(year, month, day)];
  }
  const [, first, second, year] = YEAR_LAST.exec(text) ?? [];
  return first && second && year ? [calendarDay(year, second, first), calendarDay(year, first, second)] : undefined;
}

/** A day as people type it, as 2026-09-01. A time after it is dropped. What could be either of two days is refused. */
export function readDate(text: string): DateReading {
  const written = text.trim().slice(0, LONGEST_DATE);
  if (written === '') return { problem: 'The date is missing. Write it as YYYY-MM-DD.' };
  const plain = written
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(TIME, '');
  const candidates = readings(plain);
  if (!candidates) return { problem: `"${written}" is not a date. Write it as YYYY-MM-DD.` };
  const [day, other] = new Set(candidates.filter((each) => each !== undefined));
  if (day === undefined) return { problem: `"${written}" is not a day of the calendar. Write it as YYYY-MM-DD.` };
  if (other === undefined) return { day };
  return { problem: `"${written}" is ambiguous: the day or the month could come first. Write ${day} or ${other}.` };
}
