import { UserError } from '../../contract/errors';
import { redact, type Redacted } from '../redaction';
import type { Bucket } from './cache';

interface Conditions<T> {
  isCurrent?: (cached: T) => boolean;
  isWorthKeeping?: (computed: T) => boolean;
}

/** One probe's view of the cache, which counts what it had to compute and enforces `--cache-only`. */
export class ProbeCache {
  filesScanned = 0;
  /** Set when a result was not worth keeping, so that another run may give another. */
  isTransient = false;
  private hits = 0;
  private misses = 0;

  constructor(
    private readonly probe: string,
    private readonly bucket: Bucket,
    private readonly isCacheOnly: boolean,
  ) {}

  get use(): 'hit' | 'partial' | 'miss' {
    if (this.misses === 0) return 'hit';
    return this.hits > 0 ? 'partial' : 'miss';
  }

  get(name: string, version: string): unknown {
    const value = this.bucket.get(name, version);
    if (value !== undefined) this.hits++;
    return value;
  }

  set(name: string, version: string, value: Redacted<unknown>): void {
    this.bucket.set(name, version, value);
  }

  isMarked(mark: string): boolean {
    const isMarked = this.bucket.isMarked(mark);
    if (isMarked) this.hits++;
    return isMarked;
  }

  mark(mark: string): void {
    this.bucket.mark(mark);
  }

  noteScan(files: number): void {
    if (this.isCacheOnly)
      throw new UserError(`--cache-only: the cache has no result of ${this.probe} for the current files.`);
    this.misses++;
    this.filesScanned += files;
  }

  async remember<T>(name: string, version: string, compute: () => Promise<T>, conditions: Conditions<T>): Promise<T> {
    const cached = this.bucket.get(name, version) as T | undefined;
    if (cached !== undefined && (conditions.isCurrent?.(cached) ?? true)) {
      this.hits++;
      return cached;
    }
    this.noteScan(0);
    const value = redact(await compute());
    if (conditions.isWorthKeeping?.(value) ?? true) this.set(name, version, value);
    else this.isTransient = true;
    return value;
  }
}
