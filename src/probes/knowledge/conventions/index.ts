import type { Sighting } from '../../../contract/finding';
import { defineProbe } from '../../../contract/probe';
import type { Repository } from '../../../contract/repository';
import { rulesChanged } from '../../../engine/freshness/assess';
import { conventionsFileSchema } from '../../../formats/documents/conventions';
import { listSome, plural } from '../../../formats/text';
import { placeOnEntries } from '../shared';
import { isAboutDockerfiles, loadCatalog, NAME, type CatalogRule } from './catalog';
import { checkFiles, failure, type Outcome } from './check';
import { SECONDS_PER_BATCH } from './matcher';
import { conventionsSlice, type ConventionResult } from './slice';

export * from './slice';

const MOST_LISTED = 500;

const globsOf = ({ rule }: CatalogRule) => [rule.file_glob ?? []].flat();

type Verdict = Pick<ConventionResult, 'kind' | 'evidence' | 'files_checked' | 'failures' | 'unchecked'> & {
  passed: string[];
};

function toResult(entry: CatalogRule, verdict: Verdict): ConventionResult {
  const { rule, source, idSpan } = entry;
  return {
    ...verdict,
    rule_id: rule.id,
    rule_kind: rule.kind,
    description: rule.description ?? '',
    severity: rule.severity ?? 'medium',
    path: source.path,
    line: source.lines.positionAt(idSpan.start).line,
    file_glob: globsOf(entry),
    passed: verdict.passed.length <= MOST_LISTED || isAboutDockerfiles(rule) ? verdict.passed : null,
  };
}

function judgePresence(entry: CatalogRule, repository: Repository): { verdict: Verdict; findings: Sighting[] } {
  const passed = [...entry.targets.keys()];
  const evidence = passed.length > 0 ? `Found ${listSome(passed)}.` : `No file matches ${globsOf(entry).join(', ')}.`;
  const drafts = passed.length > 0 ? [] : [failure(entry.rule, evidence, entry.idSpan)];
  const findings = placeOnEntries(NAME, repository, entry.source, drafts);
  const failures = findings.map(({ path, range }) => ({ path, line: range.start.line }));
  const kind = passed.length > 0 ? 'pass' : 'fail';
  return { verdict: { kind, evidence, files_checked: passed.length, failures, passed, unchecked: [] }, findings };
}

function judgePattern(entry: CatalogRule, outcomes: Map<string, Outcome> | undefined): Verdict {
  const { rule, targets } = entry;
  const passed: string[] = [];
  const failed: string[] = [];
  const unchecked: string[] = [];
  const failures: Verdict['failures'] = [];
  for (const { path, kind } of targets.values()) {
    const outcome = kind === 'refused' ? 'unchecked' : outcomes?.get(path);
    if (outcome === undefined) passed.push(path);
    else if (outcome === 'unchecked') unchecked.push(path);
    else if (outcome !== 'not_applicable') {
      failed.push(path);
      failures.push(...outcome.map((line) => ({ path, line })));
    }
  }
  const facts = { files_checked: passed.length + failed.length, failures, passed, unchecked };
  const noun = isAboutDockerfiles(rule) ? 'Dockerfile' : 'file';
  const checked = plural(facts.files_checked, noun);
  if (failed.length > 0)
    return { ...facts, kind: 'fail', evidence: `Fails in ${failed.length} of ${checked}: ${listSome(failed)}.` };
  if (unchecked.length > 0 && passed.length === 0)
    return { ...facts, kind: 'not_applicable', evidence: `Could not be checked in ${listSome(unchecked)}.` };
  const rest = unchecked.length > 0 ? `; could not be checked in ${listSome(unchecked)}` : '';
  if (passed.length > 0) return { ...facts, kind: 'pass', evidence: `Holds in ${checked}${rest}.` };
  const evidence = rule.file_glob ? `No ${noun} matches ${globsOf(entry).join(', ')}.` : 'There is no Dockerfile.';
  return { ...facts, kind: 'not_applicable', evidence };
}

export const conventions = defineProbe({
  name: NAME,
  layer: 'D',
  description: "Whether the repository meets the team's own rules for Dockerfiles and other files.",
  category: 'convention',
  categoryOfRule: (rule, slice) => (slice?.per_file_errors.includes(rule) ? 'housekeeping' : undefined),
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: conventionsSlice,
  fileSchemas: { 'conventions-file': conventionsFileSchema },
  rules: loadCatalog,
  inputs(_, { files, rules }) {
    // One file is enough to show that a missing_file rule holds.
    const read = rules.flatMap(({ rule, targets }) =>
      [...targets.values()].slice(0, rule.kind === 'missing_file' ? 1 : undefined),
    );
    return [...new Map([...read, ...files].map((file) => [file.path, file])).values()];
  },
  freshness({ slice, baseline, ...context }) {
    const pack = ({ catalog_version }: typeof slice) => ({ rule_pack_version: catalog_version });
    return rulesChanged({ ...context, slice: pack(slice), baseline: baseline && pack(baseline) });
  },
  emptySlice: () => ({ catalog_version: null, results: [], per_file_errors: [] }),
  async run({ repository, rules: { version, rules, problems, notices }, scanFiles }) {
    const { findings, outcomes, abandoned } = await checkFiles(rules, scanFiles);
    const results = rules.map((entry) => {
      const { rule, source, patternSpan } = entry;
      if (rule.kind === 'missing_file') {
        const presence = judgePresence(entry, repository);
        findings.push(...presence.findings);
        return toResult(entry, presence.verdict);
      }
      const verdict = judgePattern(entry, outcomes.get(rule.id));
      if (abandoned.has(rule.id)) {
        const message = `This pattern was stopped after ${SECONDS_PER_BATCH} s, so the rule ${rule.id} was not checked. Avoid a repetition inside a repetition, such as (a+)+.`;
        problems.add(source, 'conventions_pattern_timeout', message, patternSpan);
      } else if (verdict.unchecked.length > 0) {
        const message = `The rule ${rule.id} was not checked in what is too large or unreadable: ${listSome(verdict.unchecked)}.`;
        problems.warn(
          'conventions_file_unchecked',
          `${source.path}:${source.lines.positionAt(entry.idSpan.start).line}`,
          message,
        );
      }
      return toResult(entry, verdict);
    });
    const reported = problems.result(results.length);
    return {
      ...reported,
      warnings: [...reported.warnings, ...notices],
      findings: [...reported.findings, ...findings],
      slice: { catalog_version: version, results, per_file_errors: problems.codes },
    };
  },
});
