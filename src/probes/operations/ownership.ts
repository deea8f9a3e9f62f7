import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { RepoFile, Repository } from '../../contract/repository';
import { describeLimit, MEGABYTE } from '../../engine/repository/file';
import {
  decidingRules,
  gitLabSyntaxIn,
  readCodeowners,
  type Dialect,
  type OwnerRule,
} from '../../formats/documents/codeowners';
import { FileProblems } from '../file-problems';

export type { OwnerRule };

const NAME = 'ownership';
/** GitHub looks in the first three and GitLab in the last three, each in this order. */
const LOCATIONS = ['.github/codeowners', 'codeowners', 'docs/codeowners', '.gitlab/codeowners'];
const GITHUB_MAX_BYTES = 3 * MEGABYTE;
const MOST_PROBLEMS = 100;

const ownershipSlice = z.strictObject({
  source: z.string().nullable().describe('The CODEOWNERS file that counts.'),
  dialect: z.enum(['github', 'gitlab']).nullable(),
  rules: z.array(
    z.strictObject({
      pattern: z.string(),
      owners: z.array(z.string()).describe("Its own, else its section's default owners."),
      line: lineNumber,
      section: z.string().nullable(),
      excludes: z.boolean().describe("GitLab's `!`: the section names no owner for these files."),
    }),
  ),
  sections: z.array(z.strictObject({ name: z.string(), line: lineNumber, optional: z.boolean(), approvals: count })),
  unused_files: z.array(z.string()).describe('CODEOWNERS files in later locations.'),
  per_file_errors: z.array(z.string()),
});
export type OwnershipSlice = z.infer<typeof ownershipSlice>;

const NOTHING: OwnershipSlice = {
  source: null,
  dialect: null,
  rules: [],
  sections: [],
  unused_files: [],
  per_file_errors: [],
};

/** The rules that decide a file's owners, one for each section that speaks of it. Their lines are in `slice.source`. */
export const ownerRulesResolver = ({ rules, dialect }: OwnershipSlice): ((path: string) => OwnerRule[]) =>
  decidingRules(rules, dialect ?? 'github');

/** A file's owners, in the order written. It remembers its answers. */
export function ownersResolver(slice: OwnershipSlice): (path: string) => string[] {
  const rulesFor = ownerRulesResolver(slice);
  const answers = new Map<string, string[]>();
  return (path) => {
    const owners = answers.get(path) ?? [...new Set(rulesFor(path).flatMap((rule) => rule.owners))];
    answers.set(path, owners);
    return [...owners];
  };
}

const codeownersAmong = (files: readonly RepoFile[]) =>
  LOCATIONS.flatMap((location) => files.filter(({ path }) => path.toLowerCase() === location));

const isGitHubFile = ({ path }: RepoFile) => path.startsWith('.github/');
const isGitLabFile = ({ path }: RepoFile) => path.startsWith('.gitlab/') || path === '.gitlab-ci.yml';

/** The CODEOWNERS files and, where their place leaves the host open, one file that shows each host to be in use. */
function inputs({ files }: Repository): RepoFile[] {
  const found = codeownersAmong(files.filter(({ path }) => /codeowners$/i.test(path)));
  if (!found[0] || isGitHubFile(found[0]) || isGitLabFile(found[0])) return found;
  return [...new Set([...found, ...[isGitHubFile, isGitLabFile].flatMap((shows) => files.find(shows) ?? [])])];
}

function dialectOf(file: RepoFile, text: string, files: readonly RepoFile[]): Dialect {
  if (isGitHubFile(file)) return 'github';
  const syntax = gitLabSyntaxIn(text);
  if (isGitLabFile(file) || syntax === 'certain') return 'gitlab';
  const onGitHub = files.some(isGitHubFile);
  const onGitLab = files.some(isGitLabFile);
  return (onGitHub === onGitLab ? syntax === 'likely' : onGitLab) ? 'gitlab' : 'github';
}

export const ownership = defineProbe({
  name: NAME,
  layer: 'E',
  description: "Who owns which files, from GitHub's or GitLab's CODEOWNERS. Fills `owners` on every finding.",
  cache: 'whole',
  describesEveryFinding: true,
  slice: ownershipSlice,
  inputs,
  emptySlice: () => NOTHING,
  annotate(slice) {
    const ownersOf = ownersResolver(slice);
    return (finding) => ({ ...finding, owners: ownersOf(finding.path) });
  },
  run({ files }) {
    const problems = new FileProblems(NAME);
    const [file, ...unused] = codeownersAmong(files);
    if (!file) problems.absent('codeowners_absent');
    const source = file && problems.read(file, 'codeowners_read_failed');
    if (!file || !source) return { slice: { ...NOTHING, per_file_errors: problems.codes }, ...problems.result(0) };
    const dialect = dialectOf(file, source.text, files);
    if (dialect === 'github' && file.size > GITHUB_MAX_BYTES) {
      const message = `GitHub does not load this file: it is ${describeLimit(GITHUB_MAX_BYTES)}. Join its lines with wildcards.`;
      problems.add(source, 'codeowners_exceeds_cap', message);
    }
    const { rules, sections, problems: mistakes } = readCodeowners(source.text, dialect);
    for (const { message, span } of mistakes.slice(0, MOST_PROBLEMS))
      problems.add(source, 'codeowners_invalid_line', message, span);
    const unused_files = unused.map(({ path }) => path);
    return {
      slice: { source: file.path, dialect, rules, sections, unused_files, per_file_errors: problems.codes },
      ...problems.result(rules.length),
    };
  },
});
