import type { ProbeContext } from '../../../contract/probe';
import { digestOfValue } from '../../../engine/platform/digest';
import { excerpt } from '../../../engine/redaction';
import { plainLine } from '../../../formats/text';
import type { Triaged } from './slice';

const MOST_COMMITS = 3;

/** Whole ids, so that CVE-2020-1234 is not found in CVE-2020-12345. */
const ADVISORY_ID = /\bGHSA(?:-\w{4}){3}\b|\b[A-Z]{2,12}-(?:\d+[-:])?\d+\b/gi;

/** The commits whose messages name some advisories. Undefined when git could not tell. */
export async function searchHistory(
  { repository: { git, commit: head }, remember }: Pick<ProbeContext<unknown, undefined>, 'repository' | 'remember'>,
  ids: readonly string[],
): Promise<((names: readonly string[]) => Triaged['commits']) | undefined> {
  if (git === null || head === null) return () => [];
  // Asking for each id's prefix keeps the command short, and the answer good for the next database.
  const prefixes = [...new Set(ids.map((id) => id.slice(0, id.indexOf('-') + 1 || undefined)))].sort();
  const search = async () =>
    (await git.commitsMentioning(prefixes))?.flatMap(({ commit, date, message }) => {
      const named = [...new Set(message.toUpperCase().match(ADVISORY_ID))];
      const subject = plainLine(excerpt(message.split('\n', 1)[0] ?? '', 0, 120));
      return named.length > 0 ? [{ named, summary: { commit, date, subject } }] : [];
    }) ?? null;
  const commits = await remember(`commits ${digestOfValue(head, prefixes)}`, search, (found) => found !== null);
  if (commits === null) return undefined;
  const everNamed = new Set(commits.flatMap(({ named }) => named));
  return (names) => {
    const wanted = names.map((name) => name.toUpperCase()).filter((name) => everNamed.has(name));
    const naming =
      wanted.length === 0 ? [] : commits.filter(({ named }) => wanted.some((name) => named.includes(name)));
    return naming.slice(0, MOST_COMMITS).map(({ summary }) => summary);
  };
}
