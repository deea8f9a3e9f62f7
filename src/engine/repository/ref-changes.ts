import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import type { RepoFile, Repository } from '../../contract/repository';
import type { Bucket } from '../cache/cache';
import { pacer } from '../platform/pacer';
import { redact } from '../redaction';
import type { GitRef, RefEntry } from './ref';

const SHA1_LENGTH = 40;

export interface Comparison {
  repository: Repository;
  /** An empty private folder, for the earlier versions. */
  folder: string;
  /** Remembers which text is which blob, so that an unchanged file is read once. */
  memory: Bucket;
  /** Binary and oversized files count as unchanged, except these. */
  examined: ReadonlySet<string>;
  signal?: AbortSignal;
}

type Source = RefEntry & { ref: GitRef };

/** `git diff` would tell as much, but it passes working files through the filters that the repository configures. */
function isBlob(file: RepoFile, id: string): boolean {
  const matches = (content: Buffer) =>
    createHash(id.length === SHA1_LENGTH ? 'sha1' : 'sha256')
      .update(`blob ${content.length}\0`)
      .update(content)
      .digest('hex') === id;
  try {
    const content = Buffer.from(file.bytes(file.size));
    return matches(content) || matches(Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1'));
  } catch {
    return false;
  }
}

function isUnchanged(file: RepoFile, source: Source, { memory, examined }: Comparison): boolean {
  if (file.linkTarget !== null || source.kind === 'link') return file.linkTarget !== null && source.kind === 'link';
  if (file.kind === 'binary' || file.kind === 'refused') return !examined.has(file.path) || isBlob(file, source.id);
  const pair = `${file.digest}:${source.id}`;
  if (memory.get(file.path, pair)) return true;
  const isSame = isBlob(file, source.id);
  if (isSame && !file.changedSinceListed()) memory.set(file.path, pair, redact(true));
  return isSame;
}

/** The commit's files, with those of each submodule that is checked out. */
async function sourcesOf(ref: GitRef, repository: Repository, prefix = ''): Promise<[string, Source][]> {
  const sources: [string, Source][][] = [];
  for (const [relative, entry] of await ref.entries()) {
    const full = prefix + relative;
    if (entry.kind !== 'submodule') sources.push([[full, { ...entry, ref }]]);
    else if (repository.open(`${full}/.git`) ?? repository.open(`${full}/.git/HEAD`))
      sources.push(await sourcesOf(ref.submodule(relative, entry), repository, `${full}/`));
  }
  return sources.flat().filter(([relative]) => !repository.isExcluded(relative));
}

/** For each path that differs from the commit: where a copy of its earlier version is, or null if it had none. */
export async function earlierVersions(ref: GitRef, comparison: Comparison): Promise<Map<string, string | null>> {
  const { repository, folder, signal } = comparison;
  const sources = new Map(await sourcesOf(ref, repository));
  const pause = pacer(signal);
  const earlier = new Map<string, string | null>();
  const wanted: [string, Source][] = [];
  for (const file of repository.files) if (!sources.has(file.path)) earlier.set(file.path, null);
  for (const [relative, source] of sources) {
    const file = repository.get(relative);
    if (file && !isUnchanged(file, source, comparison)) earlier.set(relative, null);
    if (source.kind === 'file' && (!file || earlier.has(relative))) wanted.push([relative, source]);
    await pause();
  }

  const copies = new Map<string, string>();
  for (const holder of new Set(wanted.map(([, source]) => source.ref))) {
    const ids = wanted.flatMap(([, source]) => (source.ref === holder ? source.id : []));
    for await (const [id, content] of holder.blobs(ids)) {
      copies.set(id, path.join(folder, id));
      writeFileSync(path.join(folder, id), content);
      await pause();
    }
  }
  for (const [relative, { id }] of wanted) earlier.set(relative, copies.get(id) ?? null);
  for (const { path: link, linkTarget } of repository.files) {
    const target = linkTarget === null || earlier.has(link) ? undefined : earlier.get(linkTarget);
    if (target !== undefined) earlier.set(link, target);
  }
  return earlier;
}
