import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { digestOf } from '../platform/digest';
import { removeAbandoned, replaceFiles } from '../store/atomic';

const OUR_FILE = /^[\da-f]{32}\.json$/;

/** The value in a cache file; undefined when it is missing or its checksum does not match. */
export function readCacheFile(file: string): unknown {
  try {
    const bytes = readFileSync(file);
    const [head, checksum] = /^\{"checksum":"(\w+)","value":/.exec(bytes.toString('latin1', 0, 64)) ?? [];
    const body = bytes.subarray(head?.length, -1);
    return digestOf(body) === checksum ? JSON.parse(body.toString()) : undefined;
  } catch {
    return undefined;
  }
}

export function writeCacheFile(file: string, value: unknown): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const body = JSON.stringify(value);
  replaceFiles([[file, `{"checksum":"${digestOf(body)}","value":${body}}`]]);
}

export function markUsed(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // Evicted meanwhile, or a read-only cache, which still serves.
  }
}

/** Removes the least recently used files until the rest fit. Files that are not the cache's own are left alone. */
export function evict(folder: string, maxBytes: number): void {
  removeAbandoned(folder);
  const newestFirst = readdirSync(folder)
    .filter((name) => OUR_FILE.test(name))
    .map((name) => ({ name, stats: statSync(path.join(folder, name), { throwIfNoEntry: false }) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let total = 0;
  for (const { name, stats } of newestFirst) {
    total += stats?.size ?? 0;
    if (total > maxBytes) rmSync(path.join(folder, name), { force: true });
  }
}
