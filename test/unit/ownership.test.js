import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decidingRules, readCodeowners } from '../../src/formats/documents/codeowners';
import { ownerRulesResolver, ownersResolver } from '../../src/probes/operations/ownership';
import { SAVED_AS } from '../support/encodings.js';
import { holds, textFrom } from '../support/property.js';
import { Repo } from '../support/repo.js';

const gather = (files) => new Repo(files).gather({ only: ['ownership'] });

function ownersIn(dialect, text, paths) {
  const ownersOf = ownersResolver({ dialect, ...readCodeowners(text, dialect) });
  return paths.map((path) => ownersOf(path).join(' '));
}

/** A pattern, the paths that both hosts match, those of GitHub alone, of GitLab alone, and of neither. */
const PATTERNS = [
  ['*', 'a .env s/t/b', '', '', ''],
  ['*.sql', 'a.sql s/.b.sql', 'x.sql/a', '', 'a.SQL a.sqlx'],
  ['Makefile', 'Makefile s/t/Makefile', '', '', 'GNUMakefile'],
  ['/Makefile', 'Makefile', '', '', 's/Makefile'],
  ['/cart/', 'cart/a cart/s/b', '', '', 'cart s/cart/a carts/a'],
  ['cart/', 'cart/a s/cart/t/b', '', '', 'cart s/cart'],
  ['cart', 'cart s/cart', 'cart/a s/cart/b', '', 'carts'],
  ['/cart/db', 'cart/db', 'cart/db/a', '', 's/cart/db'],
  ['cart/db.js', 'cart/db.js', '', 's/cart/db.js', 'db.js'],
  ['cart/*', 'cart/a cart/.b', '', 's/cart/a', 'cart/s/a'],
  ['/*', 'a', '', '', 's/a'],
  ['/cart/**', 'cart/a', 'cart/s/a', '', 'a'],
  ['**/tmp', 'tmp s/t/tmp', 's/tmp/a', '', 'tmp2/a'],
  ['/cart/**/*.md', 'cart/a.md cart/s/t/b.md', '', '', 'a.md'],
  ['/cart/*/a.?s', 'cart/s/a.js', '', '', 'cart/a.js cart/s/t/a.js'],
  ['/my\\ files/', 'my·files/a', '', '', 'my/a'],
  ['/pages/[id].js', '', 'pages/[id].js', 'pages/i.js', ''],
  ['/pages/\\[id\\].js', 'pages/[id].js', '', '', 'pages/i.js'],
  ['\\#notes', '', '', '#notes', 'notes'],
  ['*.{js,ts}', 'a.{js,ts}', '', '', 'a.js'],
];

describe('CODEOWNERS', () => {
  for (const [pattern, ...groups] of PATTERNS) {
    it(`matches ${pattern} as each host does`, () => {
      const [both, gitHub, gitLab, neither] = groups.map((group) =>
        (group.match(/\S+/g) ?? []).map((path) => path.replace('·', ' ')),
      );
      const all = [...both, ...gitHub, ...gitLab, ...neither];
      const owned = (dialect) => all.filter((path) => ownersIn(dialect, `${pattern} @shop/a`, [path])[0]);
      assert.deepEqual(
        [owned('github'), owned('gitlab')],
        [
          [...both, ...gitHub],
          [...both, ...gitLab],
        ],
      );
    });
  }

  it('lets the last line win, even one with no owner', () => {
    const text = '# All\n* @shop/all ops@example.com\n\n/cart/ @shop/cart\n*.js @shop/web\n/cart/free/';
    for (const dialect of ['github', 'gitlab'])
      assert.deepEqual(ownersIn(dialect, text, ['a', 'cart/a', 'cart/a.js', 'cart/free/a.js']), [
        '@shop/all ops@example.com',
        '@shop/cart',
        '@shop/web',
        '',
      ]);
  });

  it('ends a line at a comment on GitHub only', () => {
    assert.deepEqual(
      ['github', 'gitlab'].flatMap((dialect) => ownersIn(dialect, '* @new # was @old', ['a'])),
      ['@new', '@new @old'],
    );
  });

  it('skips a line with a bad owner on GitHub, and only that owner on GitLab', () => {
    const text = '* @all\n*.js @web team';
    assert.deepEqual(
      ['github', 'gitlab'].flatMap((dialect) => ownersIn(dialect, text, ['a.js'])),
      ['@all', '@web'],
    );
  });

  it("adds up GitLab's sections, with their default owners and exclusions", () => {
    const text = [
      '* @all',
      '!*.lock',
      '^[Store][2] @db @@maintainers',
      '/db/',
      '/db/seed.sql @shop/qa/data',
      '!/db/made/',
      '/db/made/keep.sql @late',
      '[Web]',
      '*.js @web',
      '[STORE]',
      '/db/*.js @scripts',
    ].join('\n');
    assert.deepEqual(
      ownersIn('gitlab', text, ['db/a', 'db/seed.sql', 'db/made/keep.sql', 'db/a.js', 'db/a.lock', 'a.lock']),
      ['@all @db @@maintainers', '@all @shop/qa/data', '@all', '@all @scripts @web', '@db @@maintainers', ''],
    );
    assert.deepEqual(readCodeowners(text, 'gitlab').sections, [
      { name: 'Store', line: 3, optional: false, approvals: 2 },
      { name: 'Web', line: 8, optional: false, approvals: 1 },
    ]);
  });

  it('keeps the lines after a broken heading in the section above', () => {
    assert.deepEqual(ownersIn('gitlab', '* @all\n[Web team\n*.js @web', ['a.js']), ['@web']);
  });

  it('reads any text, and places each rule and problem inside it', () => {
    const text = textFrom(['*', '**/', '[', ']', '^', '!', '\\', ' ', '\n', '@a', '@@owner', '#', '/', '[2]']);
    holds(
      fc.property(text, fc.constantFrom('github', 'gitlab'), (written, dialect) => {
        const { rules, problems } = readCodeowners(written, dialect);
        for (const { pattern, line } of [...rules, ...decidingRules(rules, dialect)('a/b')])
          assert.ok(written.split('\n')[line - 1].includes(pattern));
        for (const { span } of problems) assert.ok(span.start < span.end && span.end <= written.length);
      }),
    );
  });
});

describe('ownership', () => {
  it('picks the file and the dialect', async () => {
    const plain = '* @a';
    for (const [files, expected] of [
      [{ '.github/CODEOWNERS': plain, CODEOWNERS: plain }, '.github/CODEOWNERS github CODEOWNERS'],
      [{ 'docs/CODEOWNERS': plain, CODEOWNERS: plain }, 'CODEOWNERS github docs/CODEOWNERS'],
      [{ 'docs/CODEOWNERS': plain, '.gitlab/CODEOWNERS': plain }, 'docs/CODEOWNERS gitlab .gitlab/CODEOWNERS'],
      [{ '.gitlab/CODEOWNERS': plain }, '.gitlab/CODEOWNERS gitlab'],
      [{ CODEOWNERS: plain, '.gitlab-ci.yml': '' }, 'CODEOWNERS gitlab'],
      [{ CODEOWNERS: '[Web] @a\n*.js', '.github/x': '' }, 'CODEOWNERS gitlab'],
      [{ CODEOWNERS: '* @a\n!b' }, 'CODEOWNERS gitlab'],
      [{ CODEOWNERS: '* @a\n!b', '.github/x': '' }, 'CODEOWNERS github'],
    ]) {
      const { source, dialect, unused_files } = (await gather(files)).slice('ownership');
      assert.equal([source, dialect, ...unused_files].join(' '), expected);
    }
  });

  it('is quiet when there is none in a place that counts', async () => {
    const { probes, findings } = await gather({ 'src/CODEOWNERS': '* @a' });
    assert.deepEqual(
      [probes.ownership.confidence, probes.ownership.slice.per_file_errors, findings],
      ['low', ['codeowners_absent'], []],
    );
  });

  it('reports each bad line and keeps the others', async () => {
    const { probes, findings } = await gather({
      '.github/CODEOWNERS': '* @all\n!a @b\n*.js web\n*.[Cc] @c\n\\#a @d\n',
    });
    const causes = [/no "!"/, /"web" is not/, /no character ranges/, /leading "#"/];
    assert.deepEqual(
      findings.map(({ range, owners }) => [range.start.line, ...owners]),
      [2, 3, 4, 5].map((line) => [line, '@all']),
    );
    for (const [index, cause] of causes.entries()) assert.match(findings[index].message, cause);
    assert.equal(probes.ownership.confidence, 'medium');
  });

  it("gives every probe's findings their current owners, and tells the deciding lines", async () => {
    const repo = new Repo({ 'api/Dockerfile': 'FROM node\n', CODEOWNERS: '* @all\n[Images]\nDockerfile @ops\n' });
    const { findings, slice } = await repo.gather({ only: ['dockerfile', 'ownership'] });
    assert.deepEqual(findings[0].owners, ['@all', '@ops']);
    assert.deepEqual(
      ownerRulesResolver(slice('ownership'))('api/Dockerfile').map(({ line }) => line),
      [1, 3],
    );
    const later = await repo.write({ CODEOWNERS: '/api/ @api' }).gather({ only: ['dockerfile'] });
    assert.deepEqual(later.findings[0].owners, ['@api']);
  });

  it('reads the file however it was saved', async () => {
    for (const [how, save] of Object.entries(SAVED_AS)) {
      const { slice } = await gather({ CODEOWNERS: save('*\t@all\n/a @one') });
      assert.deepEqual(['a', 'b'].flatMap(ownersResolver(slice('ownership'))), ['@one', '@all'], how);
    }
  });
});
