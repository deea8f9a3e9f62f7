import type { Span } from '../../../contract/positions';
import { withinTimeLimit } from '../../../engine/running/time-limit';
import { compilePattern } from '../../../formats/text/user-pattern';

export const SECONDS_PER_BATCH = 2;

type Search = (text: string, most: number) => Span[];

function nativeSearch(pattern: string): Search {
  const expression = compilePattern(pattern);
  return (text, most) => {
    const spans: Span[] = [];
    for (const { index, 0: matched } of text.matchAll(expression)) {
      if (spans.push({ start: index, end: index + matched.length }) >= most) break;
    }
    return spans;
  };
}

/** Undefined for a pattern with lookahead or a back-reference, which RE2 does not have. */
async function linearSearch(pattern: string): Promise<Search | undefined> {
  const { RE2JS } = await import('re2js');
  try {
    const expression = RE2JS.compile(pattern, RE2JS.MULTILINE);
    return (text, most) => {
      const matcher = expression.matcher(text);
      const spans: Span[] = [];
      while (spans.length < most && matcher.find()) spans.push({ start: matcher.start(), end: matcher.end() });
      return spans;
    };
  } catch {
    return undefined;
  }
}

/** Runs a pattern that a user wrote. One that backtracks too long moves to RE2, which is slower but never does. */
export class Matcher {
  private search: Search | undefined;
  private hasFallback = true;

  constructor(private readonly pattern: string) {
    this.search = nativeSearch(pattern);
  }

  get hasGivenUp(): boolean {
    return this.search === undefined;
  }

  /** The first matches in each text; undefined once neither engine can finish in time. */
  async find(texts: readonly string[], most: number): Promise<Span[][] | undefined> {
    while (this.search) {
      const { search } = this;
      try {
        return withinTimeLimit(SECONDS_PER_BATCH, () => texts.map((text) => search(text, most)));
      } catch {
        this.search = this.hasFallback ? await linearSearch(this.pattern) : undefined;
        this.hasFallback = false;
      }
    }
    return undefined;
  }
}
