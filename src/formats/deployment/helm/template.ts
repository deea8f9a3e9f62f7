import { BrokenTemplate, readAction, readPipeline, type Pipeline, type Token } from './actions';
import type { Traced } from './traced';

export interface Block {
  kind: 'if' | 'with' | 'range';
  pipeline: Pipeline;
  body: TemplateNode[];
  otherwise: TemplateNode[];
}

export type TemplateNode =
  | { kind: 'text'; text: Traced }
  /** `startsLine`: it is first on its line, and has trimmed the line break before it. */
  | { kind: 'print'; pipeline: Pipeline; startsLine: boolean }
  | Block;

export interface Template {
  nodes: TemplateNode[];
  definitions: Map<string, TemplateNode[]>;
}

interface Open {
  /** Where the nodes that follow go. */
  nodes: TemplateNode[];
  block?: Block;
  /** An `else if`, which ends with the block that it continues. */
  isChained?: boolean;
}

const MOST_NESTING = 128;
const MOST_TOKENS = 2000;

const isBlockKind = (word: string | undefined): word is Block['kind'] =>
  word === 'if' || word === 'with' || word === 'range';

class Parser {
  readonly template: Template = { nodes: [], definitions: new Map() };
  private readonly open: Open[] = [{ nodes: this.template.nodes }];

  constructor(private readonly source: Traced) {}

  parse(): Template {
    const { text } = this.source;
    let at = 0;
    let trimsAfter = false;
    while (at < text.length) {
      const found = text.indexOf('{{', at);
      const start = found === -1 ? text.length : found;
      const trimsBefore = /^\{\{-\s/.test(text.slice(start, start + 4));
      const between = text.slice(at, start);
      const from = trimsAfter ? start - between.trimStart().length : at;
      const to = trimsBefore ? at + between.trimEnd().length : start;
      if (to > from) this.add({ kind: 'text', text: this.source.slice(from, to) });
      if (found === -1) break;
      const action = readAction(text, start + (trimsBefore ? 3 : 2));
      this.action(action.tokens, text.slice(to, start).includes('\n'));
      ({ end: at, trimsAfter } = action);
    }
    if (this.open.length !== 1) throw new BrokenTemplate();
    return this.template;
  }

  private add(node: TemplateNode): void {
    this.open.at(-1)?.nodes.push(node);
  }

  private action(tokens: Token[], startsLine: boolean): void {
    if (tokens.length > MOST_TOKENS || this.open.length > MOST_NESTING) throw new BrokenTemplate();
    const [keyword, second] = tokens.map(({ text }) => text);
    if (keyword === undefined) return;
    if (isBlockKind(keyword)) {
      this.openBlock(keyword, tokens.slice(1), false);
    } else if (keyword === 'define' || keyword === 'block') {
      const nodes: TemplateNode[] = [];
      this.template.definitions.set(second?.slice(1, -1) ?? '', nodes);
      if (keyword === 'block') this.add({ kind: 'print', pipeline: readPipeline(tokens, this.source), startsLine });
      this.open.push({ nodes });
    } else if (keyword === 'else') {
      const current = this.open.at(-1);
      if (!current?.block) throw new BrokenTemplate();
      current.nodes = current.block.otherwise;
      if (isBlockKind(second)) this.openBlock(second, tokens.slice(2), true);
    } else if (keyword === 'end') {
      while (this.open.at(-1)?.isChained) this.open.pop();
      this.open.pop();
      if (this.open.length === 0) throw new BrokenTemplate();
    } else {
      this.add({ kind: 'print', pipeline: readPipeline(tokens, this.source), startsLine });
    }
  }

  private openBlock(kind: Block['kind'], tokens: Token[], isChained: boolean): void {
    const block: Block = { kind, pipeline: readPipeline(tokens, this.source), body: [], otherwise: [] };
    this.add(block);
    this.open.push({ nodes: block.body, block, isChained });
  }
}

/** Undefined for a text that is not a valid Go template. */
export function parseTemplate(source: Traced): Template | undefined {
  try {
    return new Parser(source).parse();
  } catch (error) {
    if (error instanceof BrokenTemplate) return undefined;
    throw error;
  }
}
