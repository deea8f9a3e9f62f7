import { z } from 'zod';
import { count, lineNumber, type Severity } from '../../../contract/measures';
import { RAN, scannerOutcome } from '../../../contract/outcome';
import { defineProbe } from '../../../contract/probe';
import type { Repository } from '../../../contract/repository';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import { placeFindings } from '../../../engine/findings/place';
import { rulesChanged } from '../../../engine/freshness/assess';
import { excerpt } from '../../../engine/redaction';
import { ignoreRules } from '../../../engine/repository/walk';
import { languageOf } from '../../../formats/source/languages';
import { compareText } from '../../../formats/text';
import { fileRole } from '../../../model/file-role';
import { rankBundled, ruleFix } from '../code-findings';
import { brokenRules, ruleMetadata } from '../rule-files';
import { groupByPath, handWrittenFiles, reportedPath, scannedName, scanResult, underScannedNames } from '../scanning';
import { checkRules, invoke, OFFLINE, type RuleCheck } from './invoke';
import { classifySemgrep, describeProblem, type Problem, type Report, type Result } from './report';
import { loadRules, nameOf, options, rulesIn, type RuleSource, type SemgrepRules } from './rules';

const NAME = 'semgrep';
const HUGE_FILE_CHARACTERS = 100_000;

const detail = z.strictObject({
  check_id: z.string(),
  path: z.string(),
  line: lineNumber,
  severity: z.string(),
  message: z.string(),
});
type Detail = z.infer<typeof detail>;

const SEVERITY: Record<string, Severity | undefined> = {
  CRITICAL: 'critical',
  ERROR: 'high',
  HIGH: 'high',
  WARNING: 'medium',
  MEDIUM: 'medium',
  LOW: 'low',
  INFO: 'low',
};
const links = z.object({ source: z.string().optional(), references: z.array(z.string()).optional() }).catch({});

const isBundled = (source: RuleSource) => typeof source !== 'string' && source.isBundled;
const isSyntaxProblem = ({ type }: Problem) => /pars|syntax|lexical/i.test(type);

function targets(repository: Repository, { languages }: SemgrepRules) {
  const ignoreFile = repository.get('.semgrepignore');
  const ignored = ignoreRules(ignoreFile?.kind === 'text' ? ignoreFile.text() : '');
  return handWrittenFiles(repository).filter(
    ({ path }) =>
      (languages?.has(languageOf(path)) ?? true) &&
      // Copied libraries would take most of semgrep's time. This leaves out more than its own default list.
      fileRole(path) !== 'vendored' &&
      !ignored.ignores(path) &&
      !/(^|\/)\.semgrepignore$/.test(path),
  );
}

function describe(
  source: IndexedText,
  results: Result[],
  problems: Problem[],
  bundledIds: Set<string>,
): FileScan<Detail> {
  const found = results
    .map((result) => ({
      ...result,
      path: source.path,
      extra: { ...result.extra, message: excerpt(result.extra.message, 0, 500) },
    }))
    .sort(
      (a, b) => a.start.offset - b.start.offset || a.end.offset - b.end.offset || compareText(a.check_id, b.check_id),
    );
  const drafts = found.map(({ check_id: rule, start, end, extra }) => {
    const { topic, severity = SEVERITY[extra.severity] ?? 'info' } = ruleMetadata.parse(extra.metadata);
    const { source: page, references } = links.parse(extra.metadata);
    const span = source.lines.spanOfBytes({ start: start.offset, end: end.offset });
    // semgrep ends a template literal early when its last part is a substitution.
    if (source.text[span.start] === '`' && source.text.startsWith('}`', span.end)) span.end += 2;
    const draft = {
      rule,
      severity,
      message: extra.message,
      span,
      topic,
      helpUrl: page ?? references?.[0],
      fix: ruleFix(rule, extra.fix, span),
    };
    return bundledIds.has(rule) ? rankBundled(draft, source) : draft;
  });
  // A syntax message quotes source, cut anywhere, so only its line is passed on.
  const warnings = problems.map((problem) => {
    const line = problem.spans?.[0]?.start.line;
    return `only partly scanned, ${isSyntaxProblem(problem) ? `semgrep could not parse ${line ? `line ${line}` : 'it'}` : `semgrep reported: ${problem.type}`}`;
  });
  return {
    details: found.map(({ check_id, path, start, extra }) => ({
      check_id,
      path,
      line: start.line,
      severity: extra.severity,
      message: extra.message,
    })),
    findings: found.length > 0 ? placeFindings(NAME, source, drafts) : [],
    raw: found.map((result) => ({ ...result, extra: { ...result.extra, fix: undefined } })),
    warnings: [...new Set(warnings)],
    // On a huge file a timeout would come back in every gather; on an ordinary one the machine was merely busy.
    isTransient: !problems.every(isSyntaxProblem) && source.text.length < HUGE_FILE_CHARACTERS,
  };
}

export const semgrep = defineProbe({
  name: NAME,
  layer: 'G',
  description: 'Request data that reaches eval, a shell, SQL or a file path, plus local semgrep rules.',
  category: 'code',
  isScanner: true,
  heaviness: 'heavy',
  languages: ['javascript', 'typescript', 'python'],
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: z.strictObject({
    outcome: scannerOutcome,
    rule_pack_version: z.string().nullable(),
    rules_run: count.describe('Bundled and local rules; those of registry packs are not counted.'),
    files_scanned: count,
    findings_detail: z.array(detail),
  }),
  tool: {
    name: 'semgrep',
    versionArgs: ['--version', '--disable-version-check'],
    minVersion: '1.100.0',
    env: OFFLINE,
    install:
      'Install or update it with "pipx install semgrep" or "brew install semgrep", or set codegenie.semgrepPath.',
  },
  options,
  rules: loadRules,
  inputs: targets,
  freshness: rulesChanged,
  emptySlice: (outcome) => ({ outcome, rule_pack_version: null, rules_run: 0, files_scanned: 0, findings_detail: [] }),
  async run(context) {
    const { rules, scanFiles, remember } = context;
    const local = rules.sources.filter((source) => !isBundled(source));
    const packs = local.filter((source) => typeof source === 'string');
    // A registry pack can change under its name, and one that failed to download may succeed next time.
    const day = packs.length > 0 ? context.repository.today : '';
    const reachedPacks = ({ refused }: RuleCheck) => !refused.some(([name]) => packs.includes(name));
    const { refused, passedOver } =
      local.length > 0
        ? await remember(`rule check ${day}`, () => checkRules(context, local), reachedPacks)
        : { refused: [], passedOver: [] };
    const usable = rules.sources.filter((source) => !refused.some(([name]) => name === nameOf(source)));
    const bundledIds = new Set(
      rules.sources
        .filter(isBundled)
        .flatMap(rulesIn)
        .map(({ id }) => id),
    );
    const otherProblems = new Set<string>();

    const describeBatch = (batch: IndexedText[], report: Report) => {
      const resultsIn = groupByPath(report.results, ({ path }) => path);
      const problemsIn = groupByPath(report.errors, ({ path }) => path ?? '');
      const read = new Set(report.paths.scanned.map(reportedPath));
      const unplaced = problemsIn('')
        .map(describeProblem)
        .filter((cause) => !passedOver.some(([, known]) => known === cause));
      for (const cause of unplaced) otherProblems.add(`semgrep reported: ${cause}`);
      return batch.map((source) => {
        const name = scannedName(source.path);
        const scan = describe(source, resultsIn(name), problemsIn(name), bundledIds);
        return { ...scan, isUnscanned: !read.has(name), isTransient: scan.isTransient === true || unplaced.length > 0 };
      });
    };
    const scanned = await scanFiles(
      async (batch) => describeBatch(batch, classifySemgrep(await invoke(context, usable, underScannedNames(batch)))),
      {
        batchSize: 500,
        mayMatch: rules.prefilter.mayMatch,
        provesTool: true,
        variant: day + refused.map(([name]) => name).join(),
      },
    );

    const problems = [
      ...rules.problems,
      ...refused.map(([name, cause]) => brokenRules(name, cause)),
      ...passedOver.map(([name, cause]) => `${name}: one rule did not run, ${cause}`),
      ...otherProblems,
    ];
    const rules_run = usable.flatMap(rulesIn).length - passedOver.length;
    return {
      ...scanResult(scanned, problems),
      raw: { results: scanned.raw },
      slice: {
        outcome: RAN,
        rule_pack_version: rules.version,
        rules_run,
        files_scanned: scanned.filesScanned,
        findings_detail: scanned.details,
      },
    };
  },
});
