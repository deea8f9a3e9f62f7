import path from 'node:path';
import { digestOfValue } from '../platform/digest';
import { redact, type KnownSecrets, type Redacted } from '../redaction';
import { evict, markUsed, readCacheFile, writeCacheFile } from './files';

const MAX_BYTES = 256 * 1024 * 1024;
export const MARK_LENGTH = 20;

/**
 * `secretSources` are the files, with their digests, whose secrets were hidden in the value.
 * Once one of them changes, that text may no longer be a secret, and the entry is a miss.
 */
type Entry = [name: string, version: string, value: unknown, secretSources?: Record<string, string | undefined>];

interface Stored {
  key: string;
  /** Which known secrets the entries have been searched for. */
  secrets: string;
  entries: Entry[];
  /** Digests that are worth remembering with no value, such as those of clean files, end to end. */
  marks: string;
}

type DigestOfPath = (path: string) => string | undefined;

/** Named entries that share one key and one file, so that a warm gather opens a few files, not one per source file. */
export class Bucket {
  private readonly storedSecrets?: string;
  /** Whether each is still wanted. */
  private readonly marks = new Map<string, boolean>();
  private hasNewMarks = false;
  private readonly previous: Map<string, Entry>;
  private readonly current = new Map<string, Entry>();
  private readonly added = new Set<string>();
  /** Set after a failure, when entries that were never asked for may still be wanted. */
  keepsUnused = false;

  constructor(
    private readonly file: string | null,
    private readonly key: string,
    private readonly digestOfPath: DigestOfPath,
  ) {
    const stored = file === null ? undefined : (readCacheFile(file) as Stored | undefined);
    const { secrets, entries = [], marks = '' } = stored?.key === key ? stored : {};
    this.storedSecrets = secrets;
    this.previous = new Map(entries.map((entry) => [entry[0], entry]));
    for (let at = 0; at < marks.length; at += MARK_LENGTH) this.marks.set(marks.slice(at, at + MARK_LENGTH), false);
  }

  isMarked(mark: string): boolean {
    if (!this.marks.has(mark)) return false;
    this.marks.set(mark, true);
    return true;
  }

  mark(mark: string): void {
    this.marks.set(mark, true);
    this.hasNewMarks = true;
  }

  get(name: string, version: string): unknown {
    const entry = this.current.get(name) ?? this.previous.get(name);
    if (entry?.[1] !== version) return undefined;
    if (entry[3] && Object.entries(entry[3]).some(([source, digest]) => this.digestOfPath(source) !== digest))
      return undefined;
    this.current.set(name, entry);
    return entry[2];
  }

  set(name: string, version: string, value: Redacted<unknown>): void {
    this.current.set(name, [name, version, value]);
    this.added.add(name);
  }

  forget(): void {
    for (const map of [this.previous, this.current, this.added, this.marks]) map.clear();
  }

  /** Returns whether it wrote. */
  save(known: KnownSecrets): boolean {
    if (this.file === null) return false;
    const entries = [...(this.keepsUnused ? new Map([...this.previous, ...this.current]) : this.current).values()];
    const secrets = known.digest;
    const marks = [...this.marks.keys()].filter((mark) => this.keepsUnused || this.marks.get(mark));
    const hasNewSecrets = this.storedSecrets !== undefined && this.storedSecrets !== secrets;
    const hasNews = this.added.size > 0 || this.hasNewMarks || hasNewSecrets;
    if (!hasNews && entries.length === this.previous.size && marks.length === this.marks.size) {
      markUsed(this.file);
      return false;
    }
    const hidden = entries.map((entry) =>
      hasNewSecrets || this.added.has(entry[0]) ? this.hideSecrets(entry, known) : entry,
    );
    writeCacheFile(this.file, { key: this.key, secrets, entries: hidden, marks: marks.join('') } satisfies Stored);
    return true;
  }

  private hideSecrets([name, version, value, earlier]: Entry, known: KnownSecrets): Entry {
    const used = new Set<string>();
    const [safeName, safeValue] = redact([name, value] as const, known, used);
    if (used.size === 0 && !earlier) return [safeName, version, safeValue];
    const sources = Object.fromEntries([...used].map((source) => [source, this.digestOfPath(source)]));
    return [safeName, version, safeValue, { ...earlier, ...sources }];
  }
}

/** Nothing reaches the disk before `save`, by when every scanner has said what the repository's secrets are. */
export class Cache {
  private readonly buckets = new Map<string, Bucket>();
  digestOfPath: DigestOfPath = () => undefined;
  /** For a gather of something other than the files on the disk, whose results must not displace theirs. */
  isReadOnly = false;

  /** With no folder, nothing is read or kept. `build` keeps builds from reading each other's entries. */
  constructor(
    private readonly folder: string | null,
    private readonly build: string,
    private readonly maxBytes = MAX_BYTES,
  ) {}

  /** A bucket whose stored key differs starts empty. */
  bucket(identity: readonly string[], key: string): Bucket {
    const name = `${digestOfValue(this.build, identity)}.json`;
    const file = this.folder === null ? null : path.join(this.folder, name);
    // With its name in the key, a file that holds another bucket's content is a miss too.
    const bucket = this.buckets.get(name) ?? new Bucket(file, name + key, (source) => this.digestOfPath(source));
    this.buckets.set(name, bucket);
    return bucket;
  }

  /** Frees the memory of a cache that has been saved. */
  release(): void {
    for (const bucket of this.buckets.values()) bucket.forget();
    this.buckets.clear();
  }

  save(known: KnownSecrets): void {
    if (this.isReadOnly) return;
    const wrote = [...this.buckets.values()].map((bucket) => bucket.save(known));
    if (this.folder !== null && wrote.includes(true)) evict(this.folder, this.maxBytes);
  }
}
