// Scanning files one by one, with a cached result for each.
import type { Sighting } from './finding';
import type { Lines, Span } from './positions';
import type { RepoFile } from './repository';
import type { TextFile } from './tools';

export interface IndexedText extends TextFile {
  readonly lines: Lines;
}

/** Where a secret stands in a file. The engine hides that text in all output. */
export interface SecretLocation extends Span {
  path: string;
}

/** What a scanner has to say about one file. */
export interface FileScan<Detail> {
  details?: Detail[];
  findings?: Sighting[];
  raw?: unknown[];
  secrets?: Span[];
  warnings?: string[];
  /** One of the warnings says that the file is not UTF-8. */
  isGarbled?: boolean;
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
  garbledFiles: string[];
  filesScanned: number;
}

/** Gives a result for each file of the batch, in order. */
export type BatchScanner<Detail> = (batch: IndexedText[]) => Promise<FileScan<Detail>[]> | FileScan<Detail>[];

export interface ScanOptions {
  /** In place of the declared inputs. The probe's own freshness check must then cover them. */
  files?: readonly RepoFile[];
  /** Finished batches stay cached when a later one times out, so the next gather goes on from there. */
  batchSize?: number;
  /** Anything else that the results depend on. */
  variant?: string;
  /** Names a further scan of the same files, whose results are cached apart. It needs a `variant`. */
  pass?: string;
  /** A file that fails this quick test is clean, and is not handed to the scanner. */
  mayMatch?: (source: IndexedText) => boolean;
  /** A first scan starts the scanner even when no file needs it, so that a broken install shows at once. */
  provesTool?: boolean;
}

export type ScanFiles = <Detail>(scan: BatchScanner<Detail>, options?: ScanOptions) => Promise<Scanned<Detail>>;
