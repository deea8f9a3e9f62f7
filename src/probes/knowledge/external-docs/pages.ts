import type { ProbeContext } from '../../../contract/probe';
import { digestOfValue } from '../../../engine/platform/digest';
import { plural } from '../../../formats/text';
import type { FileProblems } from '../../file-problems';
import { fetchPage, type PageProblem } from './fetch-page';
import { SETTINGS_PLACE, type Settings } from './settings';

const AT_ONCE = 8;
/** No fetch starts later than this; the pages that are left wait for the next gather. */
const BUDGET_MS = 25_000;

export interface PageAccess extends Pick<ProbeContext<unknown, unknown>, 'remember' | 'isTrusted'> {
  today: string;
  signal?: AbortSignal;
}

type Outcome<Kept> = { kept: Kept; problem?: undefined } | { problem: PageProblem };

const POSTPONED: PageProblem = {
  code: 'external_timeout',
  cause: 'the other pages used up the time',
  isTransient: true,
};

/** What `keep` makes of each page. That, or the server's refusal, is remembered until the day ends. */
export async function loadPages<Kept>(
  settings: Settings,
  { remember, isTrusted, today, signal }: PageAccess,
  problems: FileProblems,
  keep: (url: string, markdown: string) => Promise<Kept> | Kept,
): Promise<Kept[]> {
  const { urls, allowedHosts, seconds } = settings;
  if (!isTrusted && urls.length > 0) {
    const message = `Restricted Mode does not fetch the ${plural(urls.length, 'URL')} of external_docs. Trust this workspace.`;
    problems.warn('external_urls_wait_for_trust', SETTINGS_PLACE, message);
    return [];
  }
  const started = performance.now();
  const load = async (url: string): Promise<Outcome<Kept>> => {
    const page = performance.now() - started > BUDGET_MS ? POSTPONED : await fetchPage(url, settings, signal);
    return typeof page === 'string' ? { kept: await keep(url, page) } : { problem: page };
  };
  const outcomes = new Map<string, Outcome<Kept>>();
  const pending = urls.values();
  const work = async () => {
    for (const url of pending) {
      const name = `page ${digestOfValue(today, url, allowedHosts, seconds)}`;
      outcomes.set(
        url,
        await remember(
          name,
          () => load(url),
          ({ problem }) => !problem?.isTransient,
        ),
      );
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return urls.flatMap((url) => {
    const outcome = outcomes.get(url) ?? { problem: POSTPONED };
    if (!outcome.problem) return [outcome.kept];
    problems.warn(outcome.problem.code, url.replace(/\/\/[^/]*@/, '//'), `Not indexed: ${outcome.problem.cause}.`);
    return [];
  });
}
