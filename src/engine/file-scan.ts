import { LineIndex, type Span } from '../formats/positions';
import { findSecretCandidates } from '../formats/secrets/detect';
import type { ProbeCache } from './cache/probe-cache';
import { describeError } from './errors';
import type { Sighting } from './findings';
import { pacer } from './pacer';
import type { SecretLocation } from './probe';
import { KnownSecrets, redact } from './redaction';
import type { RepoFile } from './repository/file';
import { withinTimeLimit } from './time-limit';
import { severityRank } from './unions';

const BATCH_CHARACTERS = 8 * 1024 * 1024;
const SMALL_FILE_CHARACTERS = 16 * 1024;
const SECONDS_PER_FILE = 10;
const MOST_FINDINGS_PER_FILE = 500;

export class SourceText {
  private index?: LineIndex;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  get lines(): LineIndex {
    return (this.index ??= new LineIndex(this.text));
  }
}

/** What a scanner has to say about one file. */
export interface FileScan<Detail> {
  details?: Detail[];
  findings?: Sighting[];
  raw?: unknown[];
  secrets?: Span[];
  warnings?: string[];
  /** The tool did not read the file. */
  isUnscanned?: boolean;
  /** Another try might give another result, so this one is not cached. */
  isTransient?: boolean;
}

export interface Scanned<Detail> {
  details: Detail[];
  findings: Sighting[];
  raw: unknown[];
  secrets: SecretLocation[];
  warnings: string[];
  filesScanned: number;
}

/** Gives a result for each file of the batch, in order. */
export type BatchScanner<Detail> = (batch: SourceText[]) => Promise<FileScan<Detail>[]> | FileScan<Detail>[];

export interface ScanOptions {
  /** Finished batches stay cached when a later one times out, so the next gather goes on from there. */
  batchSize?: number;
  /** Anything else that the results depend on. */
  variant?: string;
}

export type ScanFiles = <Detail>(scan: BatchScanner<Detail>, options?: ScanOptions) => Promise<Scanned<Detail>>;

/** Scans in this process. A file that makes `examine` crash or run on and on costs only itself. */
export const fileByFile =
  <Detail>(examine: (source: SourceText) => FileScan<Detail>): BatchScanner<Detail> =>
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

/** A quoted line can lose the context that shows it to be a secret, so the whole file is consulted. */
function redactWithin<Detail>(source: SourceText, scan: FileScan<Detail>) {
  const compact = Object.entries(scan).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  if (compact.length === 0) return redact<FileScan<Detail>>({});
  const known = new KnownSecrets();
  const evident = findSecretCandidates(source.text).filter(({ certainty }) => certainty !== 'unlikely');
  for (const { start, end } of [...evident, ...(scan.secrets ?? [])])
    known.learn(source.text.slice(start, end), source.path);
  return redact<FileScan<Detail>>(Object.fromEntries(compact), known);
}

function combine<Detail>(files: readonly RepoFile[], results: Map<RepoFile, FileScan<Detail>>): Scanned<Detail> {
  const scans = files.map((file) => ({ path: file.path, ...results.get(file) }));
  return {
    details: scans.flatMap(({ details = [] }) => details),
    findings: scans.flatMap(({ findings = [] }) => findings),
    raw: scans.flatMap(({ raw = [] }) => raw),
    secrets: scans.flatMap(({ path, secrets = [] }) => secrets.map(({ start, end }) => ({ path, start, end }))),
    warnings: scans.flatMap(({ path, warnings = [] }) => warnings.map((warning) => `${path}: ${warning}`)),
    filesScanned: scans.filter(({ isUnscanned }) => !isUnscanned).length,
  };
}

export function fileScanner(files: readonly RepoFile[], cache: ProbeCache, signal: AbortSignal): ScanFiles {
  return async <Detail>(scan: BatchScanner<Detail>, { batchSize = 2000, variant = '' }: ScanOptions = {}) => {
    const results = new Map<RepoFile, FileScan<Detail>>();
    const pause = pacer(signal);
    let batch: { file: RepoFile; source: SourceText }[] = [];
    let characters = 0;

    const scanBatch = async () => {
      cache.noteScan(batch.length);
      const scans = await scan(batch.map(({ source }) => source));
      for (const [index, { file, source }] of batch.entries()) {
        const result = redactWithin(source, withGravestFindings(scans[index] ?? {}));
        results.set(file, result);
        if (!result.isTransient && !file.changedSinceListed())
          cache.set(`file ${file.path}`, file.digest + variant, result);
        await pause();
      }
      batch = [];
      characters = 0;
    };

    for (const file of files) {
      const cached = cache.get(`file ${file.path}`, file.digest + variant) as FileScan<Detail> | undefined;
      if (cached) {
        results.set(file, cached);
        continue;
      }
      try {
        const source = new SourceText(file.path, file.text());
        batch.push({ file, source });
        characters += source.text.length;
      } catch (error) {
        results.set(file, { isUnscanned: true, warnings: [`not scanned, ${describeError(error)}`] });
      }
      if (batch.length >= batchSize || characters >= BATCH_CHARACTERS) await scanBatch();
      await pause();
    }
    if (batch.length > 0) await scanBatch();
    return combine(files, results);
  };
}
