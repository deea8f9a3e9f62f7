import { textField } from '../front-matter';
import { label, titleOf, type Block, type Markdown } from '../markdown';
import { adrNumber, stemOf } from './file-name';
import { readStatus, type AdrStatus } from './status';

export interface Adr {
  id: string;
  title: string;
  short_title: string;
  status: AdrStatus;
  status_text: string | null;
  line: number;
}

const MOST_STATUS_LINES = 12;
const STATUS_LABEL = /^[^\p{L}]{0,8}(?:(?:adr|decision|current) )?(?:status|state) ?(?:[:：\t]|[-–—=] |$)\s*(.*)$/iu;
const FIELD_AFTER = /\s[|·•]\s+\p{L}[\p{L} ]{0,20}:.*$/u;
const BODY_HEADING = /^[^\p{L}]*(context|decision|consequences|problem|considered|options)/iu;
const DECISION_HEADING = /^[^\p{L}]*(decision|decision outcome|considered options):?$/iu;

const linesOf = ({ text }: Block) => text.split('\n').map((line) => line.trim().slice(0, 1000));

/** What follows a "Status" that stands alone, up to the next heading. */
function linesAfter(blocks: readonly Block[], index: number): string[] {
  const following = blocks.slice(index + 1, index + 1 + MOST_STATUS_LINES);
  const end = following.findIndex(({ level }) => level > 0);
  return following.slice(0, end === -1 ? undefined : end).flatMap(linesOf);
}

/** In a table, the value is beside its label, or below it when the labels are the header. */
function tableStatus(blocks: readonly Block[], index: number): string | undefined {
  const cells = blocks[index]?.text.split('\t') ?? [];
  const column = cells.findIndex((cell) => /^status:?$/i.test(cell));
  if (column === -1) return undefined;
  const beside = cells[column + 1] ?? '';
  const below = blocks[index + 1]?.text.split('\t')[column] ?? '';
  if (readStatus([beside]).status !== 'unknown') return beside;
  // A table with more rows lists other things, each with a status of its own.
  const hasOneRow = !blocks[index + 2]?.text.includes('\t');
  return (hasOneRow && readStatus([below]).status !== 'unknown' ? below : column === 0 && beside) || undefined;
}

function statusLines({ blocks, frontMatter }: Markdown): string[] {
  const declared = textField(frontMatter, 'status');
  if (declared) return [declared.slice(0, 1000).replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')];
  let isInBody = false;
  for (const [index, block] of blocks.entries()) {
    isInBody ||= block.level > 1 && BODY_HEADING.test(block.text);
    if (block.text.includes('\t')) {
      const cell = isInBody ? undefined : tableStatus(blocks, index);
      if (cell) return [cell];
      if (cell === undefined && !/:\t/.test(block.text)) continue;
    }
    const lines = linesOf(block);
    for (const [at, line] of lines.entries()) {
      const value = line
        .split(/ [|·•] (?=status:)/i)
        .map((part) => STATUS_LABEL.exec(part)?.[1])
        .find((part) => part !== undefined);
      if (value === undefined) continue;
      const alone = [...lines.slice(at + 1), ...linesAfter(blocks, index)].filter(Boolean);
      const found = value
        ? [value.replace(FIELD_AFTER, '')]
        : alone.map((each) => STATUS_LABEL.exec(each)?.[1] || each);
      // Further down, "Status: 404" or a "State" heading is about something else.
      const isDoubtful = /state/i.test(line.slice(0, 20)) || (isInBody && block.level === 0);
      if (!isDoubtful || readStatus(found.slice(0, 1)).status !== 'unknown') return found;
    }
  }
  return [];
}

function withoutNumber(title: string, id: string): string {
  const [prefix = '', word, number] = /^\[?(adr[-_ #]{0,2})?(\d*)\]?(?:\s*[.:–—-]\s+|\s+|:)/i.exec(title) ?? [];
  const isOwnNumber = number ? word !== undefined || Number(number) === Number(id) : /^adr\s*[:–—-]/i.test(prefix);
  return (isOwnNumber && title.slice(prefix.length)) || title;
}

export function readAdr(path: string, document: Markdown): Adr {
  const id = adrNumber(path) ?? stemOf(path);
  const { text: title = '', line = 1 } = titleOf(document) ?? {};
  const { status, lines } = readStatus(statusLines(document));
  return {
    id,
    title,
    short_title: withoutNumber(title || stemOf(path).replace(/[-_]/g, ' '), id),
    status,
    status_text: label(lines.join('; '), 200) || null,
    line,
  };
}

/** For a folder that also holds other documents: overviews and numbered chapters are not decisions. */
export function readsAsAdr(path: string, { blocks }: Markdown, { title, status, status_text }: Adr): boolean {
  const number = adrNumber(path);
  const decides = blocks.some(({ level, text }) => level > 1 && DECISION_HEADING.test(text));
  if (/^adr[-_ #]{0,2}\d/i.test(title) || (number !== undefined && /^(adr|0\d{3})/i.test(stemOf(path)))) return true;
  if (status === 'unknown') return decides && (number !== undefined || /(^|\/)(adrs?|decisions)\//i.test(path));
  return decides || /^(proposed|accepted|rejected|deprecated|super[sc])/i.test(status_text ?? '');
}
