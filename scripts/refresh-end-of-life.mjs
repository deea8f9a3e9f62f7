// Rewrites the base catalogue's end-of-life dates from a checkout of github.com/endoflife-date/endoflife.date.
// Usage: node scripts/refresh-end-of-life.mjs <checkout> <date of its last commit, as YYYY-MM-DD>
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';

const DATA = new URL('../src/model/base/data/end-of-life.json', import.meta.url);
const DAY = /^\d{4}-\d\d-\d\d$/;
const VERSION = /^\d+(\.\d+)*$/;

const compare = (left, right) => left.localeCompare(right, 'en', { numeric: true });

function readLines(checkout, { product, column = 'eol', since = '0' }) {
  const page = readFileSync(path.join(checkout, 'products', `${product}.md`), 'utf8');
  const { releases } = parse(page.split(/^---$/m)[1]);
  const lines = releases.map((release) => ({
    version: String(release.releaseCycle),
    end: release[column] ?? release.eol,
    isLongTerm: Boolean(release.lts),
  }));
  // `true` stands for a line that ended on a day that nobody recorded.
  const usable = lines.filter(({ version, end }) => VERSION.test(version) && end !== true);
  return usable.filter(({ version }) => compare(version, since) >= 0).sort((a, b) => compare(a.version, b.version));
}

const [checkout, date] = process.argv.slice(2);
if (!checkout || !existsSync(path.join(checkout, 'products')) || !DAY.test(date ?? '')) {
  console.error('Usage: node scripts/refresh-end-of-life.mjs <checkout of endoflife.date> <YYYY-MM-DD>');
  process.exit(2);
}

const { tables } = JSON.parse(readFileSync(DATA, 'utf8'));
for (const table of Object.values(tables).filter(({ product }) => product)) {
  const lines = readLines(checkout, table);
  table.ends = lines.map(({ version, end }) => (DAY.test(end) ? `${version}=${end}` : version)).join(' ');
  const longTerm = lines.filter(({ isLongTerm }) => isLongTerm).map(({ version }) => version);
  if ('longTerm' in table) table.longTerm = longTerm.join(' ');
}
writeFileSync(DATA, `${JSON.stringify({ date, tables }, null, 2)}\n`);
