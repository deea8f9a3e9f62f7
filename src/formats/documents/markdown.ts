import MarkdownIt, { type Token } from 'markdown-it';
import { readFrontMatter, textField, type FrontMatter } from './front-matter';

/** A heading, a paragraph or a table row, as it reads without markup. Code blocks and comments give none. */
export interface Block {
  line: number;
  /** 1 to 6 for a heading, else 0. */
  level: number;
  /** Line breaks are kept, struck-out text is not, and a table's cells are parted by tabs. */
  text: string;
}

export interface Markdown {
  frontMatter: FrontMatter;
  blocks: Block[];
  /** The targets of its links and images, as written. */
  links: string[];
  codeSpans: string[];
}

const LONGEST_HEADING = 300;

const parser = new MarkdownIt({ html: true });
parser.normalizeLink = (url) => url;

function inlineText(tokens: readonly Token[], found: Pick<Markdown, 'links' | 'codeSpans'>): string {
  let text = '';
  let struck = 0;
  for (const token of tokens) {
    const target = token.attrGet('href') ?? token.attrGet('src');
    if (target) found.links.push(String(target));
    if (token.type === 'code_inline') found.codeSpans.push(token.content);
    if (token.tag === 's') struck += token.nesting;
    if (struck > 0) continue;
    if (token.type.endsWith('break') || (token.type === 'html_inline' && /^<br\b/i.test(token.content))) text += '\n';
    else if (token.type !== 'html_inline') text += token.content;
  }
  return text.trim();
}

function htmlHeading({ content }: Token): Omit<Block, 'line'> | undefined {
  const [, level, inner] = /^\s*<h([1-6])\b[^<>]*>(.*?)<\/h\1>/is.exec(content.slice(0, 2000)) ?? [];
  return inner === undefined ? undefined : { level: Number(level), text: inner.replace(/<[^<>]*>/g, '').trim() };
}

export function readMarkdown(text: string): Markdown {
  const frontMatter = readFrontMatter(text);
  const document: Markdown = { frontMatter, blocks: [], links: [], codeSpans: [] };
  let open = { line: frontMatter.bodyLine, level: 0 };
  let cells: string[] | undefined;
  for (const token of parser.parse(text.slice(frontMatter.bodyOffset), {})) {
    if (token.map && token.type !== 'inline') {
      const level = token.type === 'heading_open' ? Number(token.tag.slice(1)) : 0;
      open = { line: token.map[0] + frontMatter.bodyLine, level };
    }
    if (token.type === 'tr_open') cells = [];
    else if (token.type === 'tr_close') {
      document.blocks.push({ ...open, text: (cells ?? []).join('\t') });
      cells = undefined;
    } else if (token.type === 'html_block') {
      const heading = htmlHeading(token);
      if (heading) document.blocks.push({ ...open, ...heading });
    } else if (token.type === 'inline') {
      const content = inlineText(token.children ?? [], document);
      if (cells) cells.push(content);
      else document.blocks.push({ ...open, text: content });
    }
  }
  return document;
}

/** One line. It is cut between words, because half of a secret would no longer be recognised as one. */
export function label(text: string, longest = LONGEST_HEADING): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length <= longest ? line : `${line.slice(0, Math.max(line.lastIndexOf(' ', longest), 0))}…`;
}

export const headingsOf = ({ blocks }: Markdown): string[] =>
  blocks.filter(({ level, text }) => level > 0 && text !== '').map(({ text }) => label(text));

/** Its first level-1 heading, else the title in its front matter. */
export function titleOf({ blocks, frontMatter }: Markdown): { text: string; line: number } | undefined {
  const heading = blocks.find(({ level, text }) => level === 1 && text !== '');
  const text = heading?.text ?? textField(frontMatter, 'title');
  return text === undefined ? undefined : { text: label(text), line: heading?.line ?? 1 };
}
