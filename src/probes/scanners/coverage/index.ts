import { z } from 'zod';
import { NotRun } from '../../../contract/errors';
import { confidenceOf, count, lineNumber } from '../../../contract/measures';
import { RAN, scannerOutcome } from '../../../contract/outcome';
import { defineProbe } from '../../../contract/probe';
import { failed } from '../../../engine/tools/failure';
import { listSome, plural } from '../../../formats/text';
import { findReports, formatOf, mapReports, options, parseReport } from './reports';
import { coverageStaleness, describedSources, reportFacts } from './staleness';

const detail = z.strictObject({
  test_file: z.string().nullable().describe('Null unless the report names a test file of the repository.'),
  test_name: z.string().nullable(),
  source_file: z.string(),
  lines_covered: z.array(lineNumber),
  lines_uncovered: z.array(lineNumber),
});

const MAKE_A_REPORT = 'Run the tests with a reporter that writes coverage/lcov.info or coverage/coverage-final.json.';

export const testCoverageMapping = defineProbe({
  name: 'test_coverage_mapping',
  layer: 'G',
  description: 'Which lines the tests ran, from the lcov or istanbul reports that are already there.',
  isScanner: true,
  heaviness: 'medium',
  cache: 'per-file',
  slice: z.strictObject({
    outcome: scannerOutcome,
    format: reportFacts.shape.format.nullable().describe('Of the first report.'),
    files_seen: count,
    reports: z.array(reportFacts),
    findings_detail: z.array(detail),
  }),
  options,
  inputs: findReports,
  freshness: ({ slice, repository }) => coverageStaleness(slice.reports, repository),
  emptySlice: (outcome) => ({ outcome, format: null, files_seen: 0, reports: [], findings_detail: [] }),
  async run({ files, repository, previous, scanFiles }) {
    if (files.length === 0)
      throw new NotRun(
        { kind: 'skipped', reason: 'upstream_unavailable' },
        'there is no coverage report',
        MAKE_A_REPORT,
      );
    const { details: parsed, warnings: unread } = await scanFiles((batch) => batch.map(parseReport), { batchSize: 1 });
    if (parsed.length === 0) {
      const remedy = files.some(({ isTooLarge }) => isTooLarge)
        ? 'Raise coverage_max_mb in .codegenie/config.yaml.'
        : MAKE_A_REPORT;
      throw new NotRun(failed(0, unread.join('\n')), unread.join('; '), remedy);
    }
    const { mapped, details } = mapReports(parsed, repository);
    const reports = files.flatMap((file) =>
      mapped
        .filter(({ path }) => path === file.path)
        .map(({ path, sources }) => ({
          path,
          format: formatOf(path),
          digest: file.digest,
          sources: describedSources(file, sources, repository, previous?.reports),
        })),
    );
    const warnings = [
      ...unread,
      ...mapped.flatMap(({ path, sources, strangers }) => {
        if (strangers.length > 0)
          return [
            `${path}: ${plural(strangers.length, 'file')} in it could not be placed in the repository: ${listSome(strangers)}`,
          ];
        return sources.length === 0 ? [`${path}: the report is empty`] : [];
      }),
    ];
    const files_seen = new Set(details.map(({ source_file }) => source_file)).size;
    return {
      slice: { outcome: RAN, format: reports[0]?.format ?? null, files_seen, reports, findings_detail: details },
      confidence: files_seen === 0 ? 'low' : confidenceOf(warnings.length, files_seen),
      warnings,
    };
  },
});
