import { z } from 'zod';
import { coveringException, type Draft, type Finding } from '../../contract/finding';
import { defineProbe } from '../../contract/probe';
import type { IndexedText } from '../../contract/scanning';
import { exceptionsFileSchema, readExceptions, type ExceptionEntry } from '../../formats/documents/exceptions';
import { globMatcher } from '../../formats/text/glob';
import { YAML_MAX_BYTES } from '../../formats/text/yaml';
import { FileProblems } from '../file-problems';
import { perFileErrors, placeOnEntries } from './shared';

const NAME = 'exceptions';
const FILE_NAMES = ['exceptions.yaml', 'exceptions.yml'];
const CODES = {
  syntax: 'exceptions_yaml_malformed',
  shape: 'exceptions_yaml_not_mapping',
  entry: 'exceptions_malformed_entry',
  date: 'expires_not_parseable',
};

const shownOnFinding = z.object(coveringException.shape);

const exception = z.strictObject({
  repo_glob: z.string(),
  ...coveringException.shape,
  rule: z.string().nullable(),
  path: z.string().nullable().describe('A glob of the files whose findings it covers.'),
  finding: z.string().nullable(),
});
export type Exception = z.infer<typeof exception>;

const slice = z.strictObject({
  active: z.array(exception),
  expired: z.array(exception),
  per_file_errors: perFileErrors,
});
export type ExceptionsSlice = z.infer<typeof slice>;

const toException = (entry: ExceptionEntry, source: IndexedText): Exception => ({
  repo_glob: entry.repo_glob ?? '*',
  task: entry.task ?? null,
  reason: entry.reason,
  expires: entry.expires,
  approver: entry.approver ?? null,
  source: source.path,
  line: source.lines.positionAt(entry.span.start).line,
  rule: entry.rule ?? null,
  path: entry.path ?? null,
  finding: entry.finding ?? null,
});

function expiry({ rule, path, finding, task, expires, expiresSpan }: ExceptionEntry): Draft {
  const scope = [finding && `finding ${finding}`, rule, path].filter(Boolean).join(' in ');
  const subject = scope || task ? `The exception for ${scope || task}` : 'This exception';
  const message = `${subject} expired on ${expires}${scope && ', and covers nothing now'}. Renew it or remove it.`;
  return { rule: 'exception-expired', severity: 'low', message, span: expiresSpan, topic: 'exception' };
}

/** Every condition that the entry has must hold. A merged finding answers to each of its reports. */
function coverageOf({ rule, path, finding: id }: Exception): (finding: Finding) => boolean {
  if (rule === null && path === null && id === null) return () => false;
  const isInPath = path === null ? () => true : globMatcher(path);
  return (finding) =>
    [finding, ...finding.merged].some((each) => rule === null || each.rule === rule) &&
    [finding, ...finding.merged].some((each) => id === null || each.id === id) &&
    (finding.path === path || isInPath(finding.path));
}

export const exceptions = defineProbe({
  name: NAME,
  layer: 'D',
  description: 'Accepted risks and when they expire. An active one covers its findings.',
  // The result rests on the date.
  cache: 'none',
  describesEveryFinding: true,
  slice,
  fileSchemas: { 'exceptions-file': exceptionsFileSchema },
  inputs: (repository) =>
    [
      ...FILE_NAMES.map((name) => repository.outside.inUserFolder(name, YAML_MAX_BYTES)),
      ...FILE_NAMES.map((name) => repository.open(`.codegenie/${name}`, YAML_MAX_BYTES)),
    ].filter((file) => file !== undefined),
  freshness({ repository: { today }, slice: { active } }) {
    const lapsed = active.find(({ expires }) => expires < today);
    if (!lapsed) return undefined;
    return {
      reason: { kind: 'digest_mismatch', expected: `active through ${lapsed.expires}`, actual: 'expired' },
      detail: `the exception at ${lapsed.source}:${lapsed.line} expired on ${lapsed.expires}`,
    };
  },
  annotate({ active }, { today }) {
    // The slice may be an earlier day's. Of several entries, the one that lasts longest tells when the finding returns.
    const covers = active
      .filter(({ expires }) => expires >= today)
      .sort((a, b) => Date.parse(b.expires) - Date.parse(a.expires))
      .map((entry) => ({ applies: coverageOf(entry), shown: shownOnFinding.parse(entry) }));
    return (finding) => {
      const cover = covers.find(({ applies }) => applies(finding));
      return cover ? { ...finding, exception: { ...cover.shown } } : finding;
    };
  },
  emptySlice: () => ({ active: [], expired: [], per_file_errors: [] }),
  run({ repository, files }) {
    const problems = new FileProblems(NAME);
    if (files.length === 0) problems.absent('exceptions_files_absent');
    const hasExpired = ({ expires }: { expires: string }) => expires < repository.today;
    const read = files.flatMap((file) => {
      const source = problems.read(file, 'exceptions_read_failed');
      if (!source) return [];
      problems.checkEncoding(source);
      const found = readExceptions(source.text);
      for (const { kind, message, span } of found.problems) problems.add(source, CODES[kind], message, span);
      return {
        source,
        entries: found.exceptions.filter(({ repo_glob = '*' }) => globMatcher(repo_glob)(repository.name)),
      };
    });
    const all = read.flatMap(({ source, entries }) => entries.map((entry) => toException(entry, source)));
    const expiries = read.flatMap(({ source, entries }) =>
      placeOnEntries(NAME, repository, source, entries.filter(hasExpired).map(expiry)),
    );
    const result = problems.result(all.length);
    return {
      ...result,
      findings: [...result.findings, ...expiries],
      slice: {
        active: all.filter((entry) => !hasExpired(entry)),
        expired: all.filter(hasExpired),
        per_file_errors: problems.codes,
      },
    };
  },
});
