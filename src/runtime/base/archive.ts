// The files of a tar archive, read in place: nothing is unpacked, and only headers are kept in memory.
import type { FileHandle } from 'node:fs/promises';
import path from 'node:path';

const BLOCK = 512;
const MOST_ENTRIES = 1_000_000;
const MOST_TEXT_BYTES = 1024 * 1024;
const MOST_PATH_LENGTH = 4096;
/** As many as Linux follows. */
const MOST_LINKS = 40;

export interface Entry {
  kind: 'file' | 'folder' | 'link' | 'other';
  mode: number;
  owner: number;
  size: number;
  offset: number;
  /** Where a link leads. */
  target: string;
}

const HARD_LINK = '1';
const EXTENDED_HEADER = 'x';
const KINDS: Record<string, Entry['kind'] | undefined> = { '': 'file', 0: 'file', 2: 'link', 5: 'folder' };
/** For a folder that the archive names only in the paths of its files. */
const IMPLIED_FOLDER: Entry = { kind: 'folder', mode: 0o755, owner: 0, size: 0, offset: 0, target: '' };

const absolute = (name: string) => path.posix.resolve('/', name);

function readHeader(block: Buffer) {
  const textAt = (start: number, length: number) => block.toString('utf8', start, start + length).split('\0')[0] ?? '';
  const numberAt = (start: number, length: number) => parseInt(textAt(start, length).trim() || '0', 8);
  const isUstar = textAt(257, 6) === 'ustar';
  if (!isUstar) throw new Error('the archive is damaged, or is not in the POSIX tar format');
  return {
    name: `${textAt(345, 155)}/${textAt(0, 100)}`,
    mode: numberAt(100, 8),
    owner: numberAt(108, 8),
    size: numberAt(124, 12),
    type: textAt(156, 1),
    target: textAt(157, 100),
  };
}

/** Each record of an extended header is `<length> <key>=<value>\n`. */
function readRecords(bytes: Buffer): Map<string, string> {
  const records = new Map<string, string>();
  for (let start = 0; start < bytes.length;) {
    const length = parseInt(bytes.toString('latin1', start, start + 10));
    if (!(length > 0)) throw new Error('the archive has a damaged header');
    const [, key = '', value = ''] = /^\d+ ([^=]*)=(.*)\n$/s.exec(bytes.toString('utf8', start, start + length)) ?? [];
    records.set(key, value);
    start += length;
  }
  return records;
}

export class Archive {
  /** By absolute path. */
  readonly entries = new Map<string, Entry>([['/', IMPLIED_FOLDER]]);

  private constructor(private readonly file: FileHandle) {}

  /** Throws unless it reaches the archive's end, since a part of a listing proves nothing. */
  static async list(file: FileHandle, signal: AbortSignal): Promise<Archive> {
    const archive = new Archive(file);
    let extended = new Map<string, string>();
    for (let position = 0; ;) {
      signal.throwIfAborted();
      const block = await archive.bytesAt(position, BLOCK);
      if (block.every((byte) => byte === 0)) return archive;
      const { name, type, mode, ...header } = readHeader(block);
      const offset = position + BLOCK;
      const size = Number(extended.get('size') ?? header.size);
      const owner = Number(extended.get('uid') ?? header.owner);
      if (!Number.isSafeInteger(size) || size < 0 || !Number.isSafeInteger(owner))
        throw new Error('the archive has a damaged header');
      position = offset + Math.ceil(size / BLOCK) * BLOCK;
      if (type === EXTENDED_HEADER) {
        extended = readRecords(await archive.bytesAt(offset, Math.min(size, MOST_TEXT_BYTES)));
        continue;
      }
      const target = extended.get('linkpath') ?? header.target;
      const twin = type === HARD_LINK ? archive.entries.get(absolute(target)) : undefined;
      const entry = twin ?? { kind: KINDS[type] ?? 'other', mode, owner, size, offset, target };
      archive.add(absolute(extended.get('path') ?? name), entry);
      extended = new Map();
    }
  }

  /** The path with every link followed, as inside the image. Undefined when nothing is there. */
  realPath(written: string): string | undefined {
    const ahead = written.split('/').reverse();
    let reached = '/';
    let links = 0;
    for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
      const next = path.posix.resolve(reached, name);
      const entry = this.entries.get(next);
      if (!entry || links > MOST_LINKS) return undefined;
      if (entry.kind === 'link') {
        links++;
        ahead.push(...entry.target.split('/').reverse());
        if (entry.target.startsWith('/')) reached = '/';
      } else {
        reached = next;
      }
    }
    return reached;
  }

  find(written: string): Entry | undefined {
    return this.entries.get(this.realPath(written) ?? '');
  }

  /** Empty when there is no such file, and null when it is too large. */
  async text(written: string): Promise<string | null> {
    const entry = this.find(written);
    if (entry?.kind !== 'file') return '';
    return entry.size > MOST_TEXT_BYTES ? null : (await this.bytesAt(entry.offset, entry.size)).toString();
  }

  private add(name: string, entry: Entry): void {
    if (this.entries.size > MOST_ENTRIES) throw new Error(`it holds more than ${MOST_ENTRIES} files`);
    if (Math.max(name.length, entry.target.length) > MOST_PATH_LENGTH) throw new Error('it holds too long a path');
    this.entries.set(name, entry);
    for (let folder = path.posix.dirname(name); !this.entries.has(folder); folder = path.posix.dirname(folder))
      this.entries.set(folder, IMPLIED_FOLDER);
  }

  private async bytesAt(position: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.file.read(Buffer.alloc(length), 0, length, position);
    if (bytesRead < length) throw new Error('the archive is cut short');
    return buffer;
  }
}
