import type { z } from 'zod';
import type { RepoFile, Repository } from '../../contract/repository';
import type { IndexedText, Scanned } from '../../contract/scanning';
import type { RunResult, TextFile } from '../../contract/tools';
import { invalidOutput } from '../../engine/tools/failure';
import { extensionOf, languageOf } from '../../formats/source/languages';
import { groupBy } from '../../formats/text/lists';

/** Refused files are included, so that each scanner says that it did not read them. A link's target is listed itself. */
export const textFiles = ({ files }: Repository): RepoFile[] =>
  files.filter(({ kind, linkTarget }) => kind !== 'binary' && linkTarget === null);

export const handWrittenFiles = (repository: Repository): RepoFile[] =>
  textFiles(repository).filter(({ kind }) => kind !== 'minified');

/** Tools pick a language by a lower-case ending, so `APP.JS` is scanned as `APP.JS.js`. */
export function scannedName(path: string): string {
  const extension = extensionOf(path);
  return languageOf(path) && extension !== extension.toLowerCase() ? `${path}.${extension.toLowerCase()}` : path;
}

export const underScannedNames = (batch: readonly IndexedText[]): TextFile[] =>
  batch.map(({ path, text }) => ({ path: scannedName(path), text }));

/** For rules that do not go by path. Making and removing a tree of folders costs more than the scan. */
export const flatName = (path: string, index: number): string =>
  `${index}.${languageOf(path) ? extensionOf(path).toLowerCase() : 'txt'}`;

export const underFlatNames = (batch: readonly IndexedText[]): TextFile[] =>
  batch.map(({ path, text }, index) => ({ path: flatName(path, index), text }));

/** A path as a tool reported it, in the repository's spelling. */
export const reportedPath = (path: string): string =>
  (process.platform === 'win32' ? path.replaceAll('\\', '/') : path).replace(/^\.\//, '');

export function groupByPath<T>(items: readonly T[], pathOf: (item: T) => string): (path: string) => T[] {
  const groups = groupBy(items, (item) => reportedPath(pathOf(item)));
  return (path) => groups.get(path) ?? [];
}

/** Throws the `invalid_json` outcome unless the text is JSON of the expected shape. */
export function parseReport<T>(tool: string, result: RunResult, schema: z.ZodType<T>, text = result.stdout): T {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw invalidOutput(tool, result);
  }
}

export const parseReportLines = <T>(tool: string, result: RunResult, schema: z.ZodType<T>): T[] =>
  result.stdout.split('\n').flatMap((line) => (line.trim() === '' ? [] : [parseReport(tool, result, schema, line)]));

/** What every scanner returns beside its slice. Any warning means that the scan was partial. */
export function scanResult({ findings, secrets, warnings }: Scanned<unknown>, ruleProblems: readonly string[] = []) {
  const all = [...ruleProblems, ...warnings];
  return { confidence: all.length > 0 ? ('medium' as const) : ('high' as const), findings, secrets, warnings: all };
}
