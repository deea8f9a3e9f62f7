const UNSEEN = new Set(['script', 'style', 'template', 'svg', 'nav', 'footer', 'noscript']);
const BREAKS = /^(p|div|br|li|tr|td|th|dt|dd|pre|section|article|main|header|blockquote|table|ul|ol)$/;
const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' }));

function decodeEntity(entity: string, name: string): string {
  if (!name.startsWith('#')) return ENTITIES.get(name) ?? entity;
  const code = Number(name.replace('#', '0'));
  return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : entity;
}

/** The words of a web page as Markdown that has only headings and paragraphs, which is enough to index it. */
export function htmlToMarkdown(html: string): string {
  const markup = /<!--|<(\/?)([a-z][a-z\d]*)\b[^<>]*>|<[!?][^<>]*>/gi;
  const blocks: { lead: string; text: string }[] = [{ lead: '', text: '' }];
  let copied = 0;
  const copyUpTo = (end: number) => {
    const last = blocks.at(-1);
    if (last) last.text += html.slice(copied, end);
  };
  for (let tag = markup.exec(html); tag; tag = markup.exec(html)) {
    copyUpTo(tag.index);
    const [whole, closes, written = ''] = tag;
    const name = written.toLowerCase();
    if (whole === '<!--' || (!closes && UNSEEN.has(name) && !whole.endsWith('/>'))) {
      const closer = new RegExp(name ? `</${name}\\s*>` : '-->', 'gi');
      closer.lastIndex = markup.lastIndex;
      markup.lastIndex = closer.test(html) ? closer.lastIndex : html.length;
    } else if (/^(h[1-6]|title)$/.test(name)) {
      blocks.push({ lead: closes ? '' : `${'#'.repeat(Number(name[1]) || 1)} `, text: '' });
    } else if (BREAKS.test(name) && !blocks.at(-1)?.lead) blocks.push({ lead: '', text: '' });
    copied = markup.lastIndex;
  }
  copyUpTo(html.length);
  return blocks
    .map(({ lead, text }) => ({
      lead,
      text: text
        .replace(/&(#?\w{1,8});/g, decodeEntity)
        .replace(/\s+/g, ' ')
        .trim(),
    }))
    .filter(({ text }) => text !== '')
    .map(({ lead, text }) => lead + text.replace(/^[#`~<>-]/, '\\$&'))
    .join('\n\n');
}
