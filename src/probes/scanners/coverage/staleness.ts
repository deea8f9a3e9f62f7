import { z } from 'zod';
import type { Staleness } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import { listSome } from '../../../formats/text';

/** A checkout or a copy writes the report and its sources moments apart, in any order. */
const SAME_MOMENT_MS = 2000;

export const reportFacts = z.strictObject({
  path: z.string(),
  format: z.enum(['lcov', 'istanbul']),
  digest: z.string(),
  sources: z
    .array(z.strictObject({ path: z.string(), digest: z.string().nullable() }))
    .describe('The content that the report describes; null for a file that was edited after it before any gather.'),
});
export type ReportFacts = z.infer<typeof reportFacts>;

/**
 * A report holds no trace of the content that it measured, so file times decide at first sight. The digests are then
 * carried from gather to gather, so that a file which is merely touched, or changed and changed back, stays fresh.
 */
export function describedSources(
  report: RepoFile,
  sources: readonly string[],
  repository: Repository,
  previous: readonly ReportFacts[] = [],
) {
  const before = previous.find(({ path, digest }) => path === report.path && digest === report.digest);
  const known = new Map(before?.sources.map(({ path, digest }) => [path, digest]));
  return sources.map((path) => {
    const file = repository.get(path);
    const newerBy = (file?.modifiedMs ?? Infinity) - report.modifiedMs;
    if (newerBy > 0 && known.has(path)) return { path, digest: known.get(path) ?? null };
    return { path, digest: file && newerBy <= SAME_MOMENT_MS ? file.digest : null };
  });
}

export function coverageStaleness(reports: readonly ReportFacts[], repository: Repository): Staleness | undefined {
  const sources = reports.flatMap((report) => report.sources);
  const changed = [
    ...new Set(sources.filter(({ path, digest }) => repository.get(path)?.digest !== digest).map(({ path }) => path)),
  ];
  if (changed.length === 0) return undefined;
  const total = new Set(sources.map(({ path }) => path)).size;
  return {
    reason: { kind: 'coverage_gap', files_indexed: total - changed.length, files_in_repo: total },
    detail: `${changed.length} of ${total} covered files changed after the report was made: ${listSome(changed)}`,
    remedy: 'Run the tests with coverage, then gather again.',
  };
}
