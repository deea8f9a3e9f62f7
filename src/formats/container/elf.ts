/** What a 64-bit, little-endian ELF program needs in order to start. */
export interface Linkage {
  /** Its dynamic loader; null for a static program and for most libraries. */
  interpreter: string | null;
  needed: string[];
  searchPath: string[];
}

const SEGMENT = { load: 1, dynamic: 2, interpreter: 3 };
const TAG = { end: 0, needed: 1, strings: 5, rpath: 15, runpath: 29 };
const MOST_ENTRIES = 1000;
const MOST_NAME_BYTES = 4096;

/** Undefined for anything else, and for a damaged file. */
export function readLinkage(bytes: Uint8Array): Linkage | undefined {
  if (![0x7f, 0x45, 0x4c, 0x46, 2, 1].every((byte, at) => bytes[at] === byte)) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const word = (at: number) => Number(view.getBigUint64(at, true));
  const textAt = (at: number) =>
    new TextDecoder().decode(bytes.subarray(at, at + MOST_NAME_BYTES)).split('\0')[0] ?? '';
  try {
    const segments = Array.from({ length: view.getUint16(0x38, true) }, (_, index) => {
      const at = word(0x20) + index * view.getUint16(0x36, true);
      return { type: view.getUint32(at, true), offset: word(at + 8), address: word(at + 16), size: word(at + 32) };
    });
    const [interpreter, dynamic] = [SEGMENT.interpreter, SEGMENT.dynamic].map((wanted) =>
      segments.find(({ type }) => type === wanted),
    );
    const entries: { tag: number; value: number }[] = [];
    for (let at = dynamic?.offset; at !== undefined && word(at) !== TAG.end && entries.length < MOST_ENTRIES; at += 16)
      entries.push({ tag: word(at), value: word(at + 8) });
    // The table of names is given by its address in memory, not in the file.
    const table = entries.find(({ tag }) => tag === TAG.strings)?.value ?? 0;
    const holder = segments.find(
      ({ type, address, size }) => type === SEGMENT.load && address <= table && table < address + size,
    );
    const names = (...tags: number[]) =>
      entries.flatMap(({ tag, value }) =>
        holder && tags.includes(tag) ? textAt(table - holder.address + holder.offset + value) : [],
      );
    return {
      interpreter: interpreter ? textAt(interpreter.offset) : null,
      needed: names(TAG.needed),
      searchPath: names(TAG.rpath, TAG.runpath).flatMap((list) => list.split(':')),
    };
  } catch {
    return undefined;
  }
}
