import { describeError } from '../../contract/errors';
import { severityRank } from '../../contract/measures';
import type { RepoFile } from '../../contract/repository';
import type { BatchScanner, FileScan, IndexedText, ScanFiles, Scanned, ScanOptions } from '../../contract/scanning';
import { findSecretCandidates } from '../../formats/secrets/detect';
import { LineIndex } from '../../formats/text/positions';
import { MARK_LENGTH } from '../cache/cache';
import type { ProbeCache } from '../cache/probe-cache';
import { digestOf } from '../platform/digest';
import { pacer } from '../platform/pacer';
import { KnownSecrets, redact, type Redacted } from '../redaction';
import { withinTimeLimit } from './time-limit';

const BATCH_CHARACTERS = 8 * 1024 * 1024;
const SMALL_FILE_CHARACTERS = 64 * 1024;
const SECONDS_PER_FILE = 10;
const MOST_FINDINGS_PER_FILE = 500;

export class SourceText implements IndexedText {
  private index?: LineIndex;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  get lines(): LineIndex {
    return (this.index ??= new LineIndex(this.text));
  }
}

/** Scans in this process. A file that makes `examine` crash or run on and on costs only itself. */
export const fileByFile =
  <Detail>(examine: (source: IndexedText) => FileScan<Detail>): BatchScanner<Detail> =>
  (batch) =>
    batch.map((source) => {
      try {
        // The watchdog is a thread, too costly to start for every small file.
        return source.text.length < SMALL_FILE_CHARACTERS
          ? examine(source)
          : withinTimeLimit(SECONDS_PER_FILE, () => examine(source));
      } catch (error) {
        return { isUnscanned: true, isTransient: true, warnings: [`not scanned, ${describeError(error)}`] };
      }
    });

function withGravestFindings<Detail>(scan: FileScan<Detail>): FileScan<Detail> {
  const { findings = [], warnings = [] } = scan;
  if (findings.length <= MOST_FINDINGS_PER_FILE) return scan;
  return {
    ...scan,
    findings: findings
      .toSorted((a, b) => severityRank(b.severity) - severityRank(a.severity))
      .slice(0, MOST_FINDINGS_PER_FILE),
    warnings: [...warnings, `only ${MOST_FINDINGS_PER_FILE} of its ${findings.length} findings are listed`],
  };
}

/** Undefined for a clean file. A quoted line can lose the context that shows it to be a secret, so the whole file is consulted. */
function redactWithin<Detail>(source: SourceText, scan: FileScan<Detail>) {
  const compact = Object.entries(scan).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  if (compact.length === 0) return undefined;
  const known = new KnownSecrets();
  const evident = findSecretCandidates(source.text).filter(({ certainty }) => certainty !== 'unlikely');
  for (const { start, end } of [...evident, ...(scan.secrets ?? [])])
    known.learn(source.text.slice(start, end), source.path);
  return redact<FileScan<Detail>>(Object.fromEntries(compact), known);
}

function combine<Detail>(files: readonly RepoFile[], results: Map<RepoFile, FileScan<Detail>>): Scanned<Detail> {
  const scans = files.filter((file) => results.has(file)).map((file) => ({ path: file.path, ...results.get(file) }));
  return {
    details: scans.flatMap(({ details = [] }) => details),
    findings: scans.flatMap(({ findings = [] }) => findings),
    raw: scans.flatMap(({ raw = [] }) => raw),
    secrets: scans.flatMap(({ path, secrets = [] }) => secrets.map(({ start, end }) => ({ path, start, end }))),
    warnings: scans.flatMap(({ path, warnings = [] }) => warnings.map((warning) => `${path}: ${warning}`)),
    garbledFiles: scans.filter(({ isGarbled }) => isGarbled).map(({ path }) => path),
    filesScanned: files.length - scans.filter(({ isUnscanned }) => isUnscanned).length,
  };
}

export function fileScanner(inputs: readonly RepoFile[], cache: ProbeCache, signal: AbortSignal): ScanFiles {
  return async <Detail>(scan: BatchScanner<Detail>, options: ScanOptions = {}) => {
    const { files = inputs, batchSize = 2000, variant = '', pass = 'file', mayMatch, provesTool } = options;
    /** Clean files, which are most, have no entry. */
    const results = new Map<RepoFile, FileScan<Detail>>();
    const pause = pacer(signal);
    const markOf = (file: RepoFile) =>
      variant === '' ? file.mark : digestOf(file.mark + variant).slice(0, MARK_LENGTH);
    let batch: { file: RepoFile; source: SourceText }[] = [];
    let characters = 0;
    let passedOver: SourceText | undefined;
    let isProven = false;

    const keep = (file: RepoFile, result: Redacted<FileScan<Detail>> | undefined) => {
      if (result) results.set(file, result);
      if (result?.isTransient || file.changedSinceListed()) cache.isTransient = true;
      else if (result) cache.set(`${pass} ${file.path}`, file.digest + variant, result);
      else cache.mark(markOf(file));
    };

    const scanBatch = async () => {
      const scans = await scan(batch.map(({ source }) => source));
      for (const [index, { file, source }] of batch.entries()) {
        keep(file, redactWithin(source, withGravestFindings(scans[index] ?? {})));
        await pause();
      }
      batch = [];
      characters = 0;
      isProven = true;
    };

    const unanswered = files.filter((file) => {
      if (cache.isMarked(markOf(file))) return false;
      const cached = cache.get(`${pass} ${file.path}`, file.digest + variant) as FileScan<Detail> | undefined;
      if (cached) results.set(file, cached);
      return !cached;
    });
    const clean: RepoFile[] = [];
    for (const file of unanswered) {
      let source: SourceText;
      try {
        source = new SourceText(file.path, file.text());
      } catch (error) {
        results.set(file, { isUnscanned: true, warnings: [`not scanned, ${describeError(error)}`] });
        continue;
      }
      cache.noteScan(1);
      if (mayMatch?.(source) ?? true) {
        batch.push({ file, source });
        characters += source.text.length;
      } else {
        clean.push(file);
        passedOver ??= source;
      }
      if (batch.length >= batchSize || characters >= BATCH_CHARACTERS) await scanBatch();
      await pause();
    }
    if (batch.length > 0) await scanBatch();
    if (provesTool && passedOver && !(isProven as boolean) && cache.use === 'miss') await scan([passedOver]);
    for (const file of clean) keep(file, undefined);
    return combine(files, results);
  };
}
