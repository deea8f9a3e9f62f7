import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readFileSync, readSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { describeError } from '../../contract/errors';
import type { RepoFile } from '../../contract/repository';
import { looksMinified } from '../../formats/source/generated';
import { decodeText, looksBinary, savedFormOf, withLineFeeds } from '../../formats/text';
import { MARK_LENGTH } from '../cache/cache';
import { digestOf } from '../platform/digest';
import { isInside } from '../platform/locations';
import { isSameStat, statOf, type StatFacts } from './observations';

export const MEGABYTE = 1024 * 1024;
export const SOURCE_MAX_BYTES = 5 * MEGABYTE;

export const describeLimit = (bytes: number): string => `larger than the limit of ${bytes / MEGABYTE} MB`;

/** The real location of a repository path. Throws when it is missing or a symbolic link leads outside. */
export function resolveInside(root: string, relative: string): string {
  const real = realpathSync.native(path.resolve(root, relative));
  if (!isInside(root, real)) throw new Error('it leads outside the repository');
  return real;
}

export type FileFacts = Pick<RepoFile, 'kind' | 'digest' | 'isTooLarge' | 'hasLostCharacters'>;

function readHead(location: string, length = 8192): Uint8Array {
  const descriptor = openSync(location, 'r');
  try {
    const head = Buffer.alloc(length);
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

const factsOfText = (text: string): FileFacts => ({
  kind: looksMinified(text) ? 'minified' : 'text',
  digest: digestOf(text),
});

const tooLarge = (maxBytes: number): FileFacts => ({
  kind: 'refused',
  digest: describeLimit(maxBytes),
  isTooLarge: true,
});

export function examine(location: string, size: number, maxBytes: number): FileFacts {
  try {
    if (size > 64 * 1024 && looksBinary(readHead(location))) return { kind: 'binary', digest: 'binary' };
    if (size > maxBytes) return tooLarge(maxBytes);
    const bytes = readFileSync(location);
    const text = decodeText(bytes);
    if (text === null) return { kind: 'binary', digest: 'binary' };
    return { ...factsOfText(text), ...(text.includes('\ufffd') && !isUtf8(bytes) && { hasLostCharacters: true }) };
  } catch (error) {
    return { kind: 'refused', digest: describeError(error) };
  }
}

/** A regular file, inside the repository unless the user named it. */
export class DiskFile implements RepoFile {
  readonly kind: FileFacts['kind'];
  readonly digest: string;
  readonly isTooLarge?: true;
  readonly hasLostCharacters?: true;
  private ownMark?: string;

  constructor(
    readonly path: string,
    private readonly location: string,
    readonly stats: StatFacts,
    facts: FileFacts,
    readonly linkTarget: string | null,
    private readonly unsaved?: string,
  ) {
    this.kind = facts.kind;
    this.digest = facts.digest;
    this.isTooLarge = facts.isTooLarge;
    this.hasLostCharacters = facts.hasLostCharacters;
  }

  get mark(): string {
    return (this.ownMark ??= digestOf(`${this.path}\0${this.digest}`).slice(0, MARK_LENGTH));
  }

  get modifiedMs(): number {
    return this.stats.mtimeMs;
  }

  get size(): number {
    return this.stats.size;
  }

  text(): string {
    if (this.kind === 'refused') throw new Error(this.digest);
    if (this.unsaved !== undefined) return withLineFeeds(this.unsaved);
    const text = this.kind === 'binary' ? null : decodeText(readFileSync(this.location));
    if (text === null) throw new Error('it is not a text file');
    return text;
  }

  /** The same file as an editor holds it. */
  withText(text: string): DiskFile {
    const facts: FileFacts =
      text.length > SOURCE_MAX_BYTES ? tooLarge(SOURCE_MAX_BYTES) : factsOfText(withLineFeeds(text));
    return new DiskFile(this.path, this.location, this.stats, facts, this.linkTarget, text);
  }

  bytes(most: number): Uint8Array {
    const saved = readHead(this.location, Math.min(most, this.size));
    // An editor saves text in the encoding that it found, with the line ends that it now holds.
    return this.unsaved === undefined || savedFormOf(saved).isUtf16
      ? saved
      : Buffer.from(this.unsaved.slice(0, most)).subarray(0, most);
  }

  changedSinceListed(): boolean {
    const stats = statOf(this.location);
    return !stats || !isSameStat(stats, this.stats);
  }
}
