import { isAlias, isMap, isNode, isScalar, isSeq, visit, type Alias, type Node } from 'yaml';
import type { Range, Span } from '../../contract/positions';
import type { YamlDocument, YamlPath } from '../text/yaml';

/** Where a setting is written, within one line. */
export interface Place {
  path: string;
  range: Range;
}

export interface Placed<T> {
  value: T;
  at: Place;
}

export interface WrittenCommand {
  argv: string[];
  /** A `${NAME}` in it is filled in before it runs. */
  hasUnknownParts: boolean;
  at: Place;
}

interface Entry {
  key?: unknown;
  value: unknown;
}

const MOST_MERGE_DEPTH = 32;
const BLOCK_SCALAR_HEADER = /^[|>].*\n\s*/;

const isMergeKey = (key: unknown) => isScalar(key) && key.source === '<<';

/** Finds where the values of a document are written, through aliases and merge keys. */
export class WrittenYaml {
  private anchored?: Map<Alias, Node | undefined>;

  constructor(
    private readonly document: YamlDocument,
    private readonly text: string,
  ) {}

  /** The first line of a value; for one that is absent or empty, of its key or nearest ancestor. */
  valueSpan(path: YamlPath): Span {
    const { key, value } = this.nearest(path);
    return this.firstLine(value) ?? this.firstLine(key) ?? { start: 0, end: 0 };
  }

  keySpan(path: YamlPath): Span {
    return this.firstLine(this.nearest(path).key) ?? this.valueSpan(path);
  }

  tag(path: YamlPath): string | undefined {
    const value = this.trail(path)[path.length]?.value;
    return isNode(value) ? value.tag : undefined;
  }

  private nearest(path: YamlPath): Entry {
    return this.trail(path).at(-1) ?? { value: undefined };
  }

  /** The entries from the top of the document down the path, as far as it exists. */
  private trail(path: YamlPath): Entry[] {
    const trail: Entry[] = [{ value: this.document.syntax.contents }];
    for (const step of path) {
      const node = trail.at(-1)?.value;
      const entry = isSeq(node) ? { value: node.items[Number(step)] } : this.member(node, String(step), 0);
      if (entry?.value === undefined) break;
      trail.push({ key: entry.key, value: this.resolve(entry.value) });
    }
    return trail;
  }

  /** A mapping's own entry wins over a merged one, and an earlier merge over a later one. */
  private member(node: unknown, name: string, depth: number): Entry | undefined {
    if (!isMap(node) || depth > MOST_MERGE_DEPTH) return undefined;
    const own = node.items.find(({ key }) => isScalar(key) && String(key.value) === name);
    if (own) return own;
    for (const { value } of node.items.filter(({ key }) => isMergeKey(key))) {
      const merged = this.resolve(value);
      for (const source of isSeq(merged) ? merged.items : [merged]) {
        const found = this.member(this.resolve(source), name, depth + 1);
        if (found) return found;
      }
    }
    return undefined;
  }

  private resolve(node: unknown): unknown {
    return isAlias(node) ? (this.anchored ??= this.findAnchors()).get(node) : node;
  }

  /** The library's own `resolve` walks the whole document for each alias. */
  private findAnchors(): Map<Alias, Node | undefined> {
    const latest = new Map<string, Node>();
    const anchored = new Map<Alias, Node | undefined>();
    visit(this.document.syntax, {
      Node(_key, node) {
        if (isAlias(node)) anchored.set(node, latest.get(node.source));
        else if (node.anchor) latest.set(node.anchor, node);
      },
    });
    return anchored;
  }

  private firstLine(node: unknown): Span | undefined {
    if (!isNode(node) || !node.range) return undefined;
    const written = this.text.slice(node.range[0], node.range[1]);
    const skipped = BLOCK_SCALAR_HEADER.exec(written)?.[0].length ?? 0;
    const [line = ''] = written.slice(skipped).split('\n', 1);
    const start = node.range[0] + skipped;
    return line.trim() === '' ? undefined : { start, end: start + line.trimEnd().length };
  }
}

/** Of a command, the whole when it is on one line, and otherwise the item that names the program. */
export function commandSpan(whole: Span, program: Span, last: Span): Span {
  const isOnOneLine = last.end < whole.end && program.start >= whole.start;
  return isOnOneLine ? whole : program;
}
