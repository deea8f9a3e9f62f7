import type { Span } from '../../contract/positions';
import { Wildcard } from '../text/wildcards';

export type Dialect = 'github' | 'gitlab';

export interface OwnerRule {
  /** As written, without the `!` of an exclusion. */
  pattern: string;
  owners: string[];
  line: number;
  /** GitLab's section, spelt as where it first appears. */
  section: string | null;
  excludes: boolean;
}

export interface OwnerSection {
  name: string;
  line: number;
  optional: boolean;
  approvals: number;
}

export interface Codeowners {
  rules: OwnerRule[];
  sections: OwnerSection[];
  problems: { message: string; span: Span }[];
}

const EMAIL = String.raw`[^\s@,]+@[\w-]+(\.[\w-]+)+`;
const GITHUB_OWNER = new RegExp(String.raw`^(@[\w-]+(\[bot\]|/[\w.-]+)?|${EMAIL})$`);
const GITLAB_OWNER = new RegExp(String.raw`^(@@(developer|maintainer|owner)s?|@\w[\w.-]*(/\w[\w.-]*)*|${EMAIL})$`, 'i');
const SECTION = /^(\^?)\[([^\]]*)\](?:\[([^\]]*)\])?(.*)/s;
const LONGEST_OWNER = 512;

const isOwner = (word: string, shape: RegExp) => word.length <= LONGEST_OWNER && shape.test(word);

/** The pattern ends at the first space that no backslash escapes. */
function splitEntry(line: string): [pattern: string, rest: string] {
  const end = line.search(/(?<!\\)\s|$/);
  return [line.slice(0, end), line.slice(end).trim()];
}

class Reader {
  readonly result: Codeowners = { rules: [], sections: [], problems: [] };
  private readonly sections = new Map<string, OwnerSection>();
  private section: string | null = null;
  private defaultOwners: string[] = [];
  private line = 0;
  private span: Span = { start: 0, end: -1 };

  read(written: string, dialect: Dialect): void {
    this.line++;
    this.span = { start: this.span.end + 1, end: this.span.end + 1 + written.length };
    const text = written.trim();
    if (text === '' || text.startsWith('#')) return;
    if (dialect === 'github') this.readGitHub(text);
    else this.readGitLab(text);
  }

  private report(message: string): void {
    this.result.problems.push({ message, span: this.span });
  }

  private add(pattern: string, owners: string[], excludes = false): void {
    this.result.rules.push({ pattern, owners: [...new Set(owners)], line: this.line, section: this.section, excludes });
  }

  private readGitHub(text: string): void {
    const [pattern, rest] = splitEntry(text);
    const owners = rest.replace(/#.*/s, '').split(/\s+/).filter(Boolean);
    const stray = owners.find((word) => !isOwner(word, GITHUB_OWNER));
    if (pattern.startsWith('!'))
      this.report(
        'GitHub has no "!" here, and skips this line. To leave files unowned, list their pattern with no owner.',
      );
    else if (pattern.startsWith('\\#'))
      this.report('GitHub cannot escape a leading "#", and skips this line. Start the pattern with "/" or "**/".');
    else if (/(?<!\\)\[(\w-\w|[A-Z][a-z]\])/.test(pattern))
      this.report(
        'GitHub has no character ranges here, so this line matches nothing. Write one line for each spelling.',
      );
    else if (stray !== undefined)
      this.report(
        `GitHub skips this line: "${stray.slice(0, 80)}" is not a @user, an @org/team or an email address. Separate owners with spaces, and escape a space in a path.`,
      );
    else this.add(pattern, owners);
  }

  private readGitLab(text: string): void {
    const [, caret, name, approvals, defaults = ''] = SECTION.exec(text) ?? [];
    if (name !== undefined) {
      if (name.trim() === '') this.report('A section needs a name between its brackets.');
      this.openSection({
        name,
        line: this.line,
        optional: caret === '^',
        approvals: Math.max(1, Number(/^\s*\d{1,6}\s*$/.exec(approvals ?? ''))),
      });
      this.defaultOwners = this.gitLabOwners(defaults);
      return;
    }
    const [pattern, rest] = splitEntry(text);
    if (/^\^?\[/.test(text)) {
      this.report(
        'This section heading lacks its "]", so GitLab reads it as a path and adds what follows to the section above.',
      );
      this.add(pattern, []);
    } else if (pattern.startsWith('!')) this.add(pattern.slice(1), [], true);
    else this.add(pattern, rest === '' ? this.defaultOwners : this.gitLabOwners(rest));
  }

  /** Sections of one name are one section, which is optional only if every heading says so. */
  private openSection(heading: OwnerSection): void {
    const known = this.sections.get(heading.name.toLowerCase());
    if (known) known.optional &&= heading.optional;
    else this.result.sections.push(heading);
    this.sections.set(heading.name.toLowerCase(), known ?? heading);
    this.section = (known ?? heading).name;
  }

  /** GitLab picks the owners out of whatever follows the pattern, a trailing comment included. */
  private gitLabOwners(rest: string): string[] {
    const wordsOf = (text: string) => text.split(/[\s,]+/).filter(Boolean);
    const stray = wordsOf(rest.replace(/#.*/s, '')).find((word) => !isOwner(word, GITLAB_OWNER));
    if (stray !== undefined)
      this.report(
        `GitLab ignores "${stray.slice(0, 80)}": it is not a @user, a @group, a @@role or an email address. Escape a space in a path with a backslash.`,
      );
    return wordsOf(rest).filter((word) => isOwner(word, GITLAB_OWNER));
  }
}

export function readCodeowners(text: string, dialect: Dialect): Codeowners {
  const reader = new Reader();
  for (const line of text.split('\n')) reader.read(line, dialect);
  return reader.result;
}

/** `certain`: it has sections or roles. `likely`: exclusions or subgroups, which on GitHub would be mistakes. */
export function gitLabSyntaxIn(text: string): 'certain' | 'likely' | 'none' {
  const lines = text.split('\n').flatMap((line) => line.replace(/#.*/s, '').trim() || []);
  if (lines.some((line) => /^\^?\[[^\]]+\](\[\d*\])?(\s|$)|\s@@\w/.test(line))) return 'certain';
  return lines.some((line) => /^!|\s@[\w.-]+\/[\w.-]+\/\w/.test(line)) ? 'likely' : 'none';
}

/** As in .gitignore, a slash anchors the pattern and a folder brings all below it. But `docs/*` stops at one level. */
function gitHubMatcher(pattern: string): (path: string) => boolean {
  const anchored = pattern.slice(0, -1).includes('/') ? pattern.replace(/^\//, '') : `**/${pattern}`;
  const wildcard = new Wildcard(anchored.replace(/\/$/, '/**'), { setNegators: null, globstar: 'folders-and-rest' });
  return pattern.endsWith('/*') ? (path) => wildcard.matches(path) : (path) => wildcard.matchedPart(path) !== undefined;
}

/** Only a leading slash anchors the pattern, and only a trailing one makes it a folder. */
function gitLabMatcher(pattern: string): (path: string) => boolean {
  const whole = pattern.replace(/\/$/, '/**/*');
  const anchored = whole.startsWith('/') ? whole.slice(1) : `**/${whole}`;
  const wildcard = new Wildcard(anchored, { setNegators: '!^', globstar: 'folders' });
  return (path) => wildcard.matches(path);
}

/** The rules that decide a file's owners: in each section, an exclusion that matches, else the last rule that does. */
export function decidingRules(rules: readonly OwnerRule[], dialect: Dialect): (path: string) => OwnerRule[] {
  const sections = new Map<string | null, { rule: OwnerRule; matches: (path: string) => boolean }[]>();
  for (const rule of rules) {
    const section = sections.get(rule.section) ?? [];
    section.push({ rule, matches: (dialect === 'github' ? gitHubMatcher : gitLabMatcher)(rule.pattern) });
    sections.set(rule.section, section);
  }
  const byPrecedence = [...sections.values()].map((section) =>
    section.reverse().sort((a, b) => Number(b.rule.excludes) - Number(a.rule.excludes)),
  );
  return (path) => byPrecedence.flatMap((section) => section.find(({ matches }) => matches(path))?.rule ?? []);
}
