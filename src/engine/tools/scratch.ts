import { mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Scratch, TextFile } from '../../contract/tools';
import { pacer } from '../platform/pacer';
import { removeAbandoned, temporaryName } from '../store/atomic';

export class ScratchFolder implements Scratch {
  private root?: string;
  private readonly made: string[] = [];

  constructor(private readonly signal: AbortSignal) {}

  /** Longest first, for taking them out of messages. */
  get folders(): string[] {
    return this.root === undefined ? [] : [...this.made.toReversed(), this.root];
  }

  async write(files: readonly TextFile[]): Promise<string> {
    this.signal.throwIfAborted();
    this.root ??= this.createRoot();
    const folder = path.join(this.root, `files-${this.made.length}`);
    this.made.push(folder);
    mkdirSync(folder);
    const parents = new Set<string>();
    const pause = pacer(this.signal);
    for (const file of files) {
      const target = path.join(folder, file.path);
      if (!parents.has(path.dirname(target))) mkdirSync(path.dirname(target), { recursive: true });
      parents.add(path.dirname(target));
      writeFileSync(target, file.text);
      await pause();
    }
    return folder;
  }

  async withCopies<T>(files: readonly TextFile[], use: (folder: string) => Promise<T>): Promise<T> {
    const folder = await this.write(files);
    try {
      return await use(folder);
    } finally {
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  remove(): void {
    if (this.root !== undefined) rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }

  private createRoot(): string {
    removeAbandoned(tmpdir());
    const root = path.join(realpathSync.native(tmpdir()), temporaryName());
    mkdirSync(root, { mode: 0o700 });
    return root;
  }
}
