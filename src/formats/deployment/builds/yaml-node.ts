import { entriesAt, listAt, textAt, valueAt } from '../../text/loose-values';
import { LineIndex } from '../../text/positions';
import { readYaml, type YamlDocument, type YamlPath } from '../../text/yaml';
import { UnreadableFile } from './written';

const MOST_VISITS = 500_000;

/** A value of a YAML or JSON file that knows its line. A value of the wrong kind reads as absent. */
export class YamlNode {
  readonly value: unknown;

  constructor(
    private readonly file: { document: YamlDocument; lines: LineIndex; visits: number },
    value: unknown,
    private readonly path: YamlPath = [],
    private readonly ancestors: readonly unknown[] = [],
  ) {
    if (++file.visits > MOST_VISITS) throw new UnreadableFile('it expands past the limit');
    // Through an alias, a value can hold itself.
    this.value = typeof value === 'object' && ancestors.includes(value) ? undefined : value;
  }

  get exists(): boolean {
    return this.value !== undefined;
  }

  get text(): string | undefined {
    // YAML reads `3.10` as the number 3.1.
    if (typeof this.value !== 'number') return textAt(this.value);
    const { start, end } = this.file.document.spanOf(this.path);
    const written = this.file.lines.text.slice(start, end);
    return Number(written) === this.value ? written : String(this.value);
  }

  get line(): number {
    return this.file.lines.positionAt(this.file.document.keySpanOf(this.path).start).line;
  }

  /** Where the lines of a script in this value are. Only a literal block keeps them. */
  get scriptLines(): { line: number; isOnOneLine: boolean } {
    const { start } = this.file.document.spanOf(this.path);
    const style = this.file.lines.text.charAt(start);
    const { line } = this.file.lines.positionAt(start);
    return { line: style === '|' || style === '>' ? line + 1 : line, isOnOneLine: style !== '|' };
  }

  at(...keys: string[]): YamlNode {
    return this.inner(valueAt(this.value, ...keys), keys);
  }

  entries(): [string, YamlNode][] {
    return entriesAt(this.value).map(([key, value]) => [key, this.inner(value, [key])]);
  }

  /** The members of a list. Anything else is a list of one. */
  items(): YamlNode[] {
    if (!Array.isArray(this.value)) return this.exists && this.value !== null ? [this] : [];
    return listAt(this.value).map((value, index) => this.inner(value, [index]));
  }

  /** The lists and mappings directly inside it. */
  children(): YamlNode[] {
    const members = Array.isArray(this.value) ? this.items() : this.entries().map(([, member]) => member);
    return members.filter(({ value }) => typeof value === 'object');
  }

  texts(): string[] {
    return this.items().flatMap((item) => item.text ?? []);
  }

  textEntries(): [string, string][] {
    return this.entries().flatMap(([key, { text }]): [string, string][] => (text === undefined ? [] : [[key, text]]));
  }

  private inner(value: unknown, path: YamlPath): YamlNode {
    return new YamlNode(this.file, value, [...this.path, ...path], [...this.ancestors, this.value]);
  }
}

/** The top of each document that could be read. */
export function readPlacedYaml(text: string): YamlNode[] {
  const lines = new LineIndex(text);
  return readYaml(text).documents.map((document) => new YamlNode({ document, lines, visits: 0 }, document.value));
}
