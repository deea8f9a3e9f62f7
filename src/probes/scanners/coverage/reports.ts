import path from 'node:path';
import { z } from 'zod';
import { describeError } from '../../../contract/errors';
import type { RepoFile, Repository } from '../../../contract/repository';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import { MEGABYTE } from '../../../engine/repository/file';
import { parseIstanbul } from '../../../formats/coverage/istanbul';
import { parseLcov } from '../../../formats/coverage/lcov';
import { addLines } from '../../../formats/coverage/report';
import { compareText } from '../../../formats/text';
import { SourceResolver } from './paths';

const DEFAULT_MAX_MEGABYTES = 50;

export const options = z.object({
  coverage_max_mb: z
    .number()
    .positive()
    .max(500)
    .nullish()
    .describe(`The largest coverage report that is read; ${DEFAULT_MAX_MEGABYTES} by default.`),
});

export const formatOf = (report: string) => (report.endsWith('.json') ? ('istanbul' as const) : ('lcov' as const));

/** The package that a report belongs to: '' or a path ending in a slash. */
const packageOf = (report: string) => report.slice(0, report.lastIndexOf('coverage/'));

/** Reports are usually ignored by git, so they are looked for beside every folder that the inventory has. */
export function findReports(repository: Repository): RepoFile[] {
  const { user, repository: own } = repository.config;
  const megabytes = options.parse(own).coverage_max_mb ?? options.parse(user).coverage_max_mb ?? DEFAULT_MAX_MEGABYTES;
  const folders = new Set(['.']);
  for (const file of repository.files) {
    for (let folder = path.posix.dirname(file.path); !folders.has(folder); folder = path.posix.dirname(folder))
      folders.add(folder);
  }
  const open = (folder: string, name: string) =>
    repository.open(path.posix.join(folder, 'coverage', name), megabytes * MEGABYTE);
  return [...folders]
    .filter((folder) => repository.outside.exists(path.join(repository.root, folder, 'coverage')))
    .sort(compareText)
    .flatMap((folder) => open(folder, 'lcov.info') ?? open(folder, 'coverage-final.json') ?? []);
}

interface Lines {
  covered: number[];
  uncovered: number[];
}

export interface ParsedReport {
  path: string;
  records: ({ source: string; test: string | null } & Lines)[];
}

function splitLines(lines: Map<number, boolean>): Lines {
  const sorted = [...lines.keys()].sort((a, b) => a - b);
  return { covered: sorted.filter((line) => lines.get(line)), uncovered: sorted.filter((line) => !lines.get(line)) };
}

export function parseReport({ path: report, text }: IndexedText): FileScan<ParsedReport> {
  try {
    const records = (formatOf(report) === 'lcov' ? parseLcov : parseIstanbul)(text);
    return {
      details: [
        { path: report, records: records.map(({ source, test, lines }) => ({ source, test, ...splitLines(lines) })) },
      ],
    };
  } catch (error) {
    return { warnings: [describeError(error)], isTransient: true };
  }
}

export interface MappedReport {
  path: string;
  /** Source files of the repository that it covers. */
  sources: string[];
  /** The names of those that are not in the repository. */
  strangers: string[];
}

/** One row per test and source file, with repeated records merged across all reports. */
export function mapReports(reports: readonly ParsedReport[], repository: Repository) {
  const resolver = new SourceResolver(repository.files.map((file) => file.path));
  const rows = new Map<
    string,
    { source_file: string; test_file: string | null; test_name: string | null; lines: Map<number, boolean> }
  >();
  const mapped = reports.map(({ path: report, records }): MappedReport => {
    const sources = resolver.resolveAll(
      records.map(({ source }) => source),
      packageOf(report),
    );
    const tests = resolver.resolveAll(
      records.flatMap(({ test }) => test ?? []),
      packageOf(report),
    );
    const strangers = new Set<string>();
    for (const { source, test, covered, uncovered } of records) {
      const source_file = sources.get(source);
      if (source_file === undefined) {
        strangers.add(source);
        continue;
      }
      const test_file = tests.get(test ?? '') ?? null;
      const test_name = test_file === null && test !== null ? path.win32.basename(test) : null;
      const key = [source_file, test_file, test_name].join('\0');
      const row = rows.get(key) ?? { source_file, test_file, test_name, lines: new Map<number, boolean>() };
      rows.set(key, row);
      addLines(row.lines, [
        ...uncovered.map((line) => [line, false] as const),
        ...covered.map((line) => [line, true] as const),
      ]);
    }
    return {
      path: report,
      sources: [...new Set(sources.values())].sort(compareText),
      strangers: [...strangers].map((source) => path.win32.basename(source)),
    };
  });
  const details = [...rows]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, { lines, ...row }]) => {
      const { covered, uncovered } = splitLines(lines);
      return { ...row, lines_covered: covered, lines_uncovered: uncovered };
    });
  return { mapped, details };
}
