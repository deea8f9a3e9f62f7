import assert from 'node:assert/strict';
import fc from 'fast-check';
import picomatch from 'picomatch';
import { STARTER_FILES } from '../../src/app/init/starter-files';
import { isIndexOrTemplate } from '../../src/formats/documents/adr/file-name';
import { readAdr } from '../../src/formats/documents/adr/record';
import { readConventions } from '../../src/formats/documents/conventions';
import { readExceptions } from '../../src/formats/documents/exceptions';
import { addException } from '../../src/formats/documents/exceptions-edit';
import { bodyByteOffset, readFrontMatter } from '../../src/formats/documents/front-matter';
import { htmlToMarkdown } from '../../src/formats/documents/html-text';
import { headingsOf, readMarkdown } from '../../src/formats/documents/markdown';
import { findMentions } from '../../src/formats/documents/mentions';
import { readPassages } from '../../src/formats/documents/passages';
import { decodeText } from '../../src/formats/text';
import { readDate } from '../../src/formats/text/dates';
import { globMatcher } from '../../src/formats/text/glob';
import { compilePattern } from '../../src/formats/text/user-pattern';
import { SAVED_AS } from '../support/encodings.js';
import { holds, textFrom } from '../support/property.js';

describe('dates', () => {
  it('reads a day however it is typed', () => {
    const written = ['2026-09-01', '2026-9-1', '2026/09/01', '2026.9.1', ' 20260901 ', '2026-09-01T23:00:00Z'];
    for (const text of [
      ...written,
      '2026-09-01 00:00',
      '1 Sep 2026',
      'September 1st, 2026',
      '01-Sept-2026',
      '2026–09–01',
    ])
      assert.deepEqual(readDate(text), { day: '2026-09-01' }, text);
    for (const text of ['25/12/2026', '12/25/2026', '25.12.2026']) assert.equal(readDate(text).day, '2026-12-25');
    assert.equal(readDate('03/03/2026').day, '2026-03-03');
  });

  it('does not guess', () => {
    assert.match(readDate('01/09/2026').problem, /ambiguous.*2026-09-01 or 2026-01-09/);
    for (const text of ['2026-02-29', '2026-13-01', '31/31/2026', '1 Foo 2026'])
      assert.match(readDate(text).problem, /not a day of the calendar/, text);
    for (const text of ['never', '2026', '2026-09', '01/09/26']) assert.match(readDate(text).problem, /is not a date/);
    assert.match(readDate(' ').problem, /missing/);
  });
});

describe('a decision record', () => {
  const read = (text, path = 'docs/adr/0007-x.md') => readAdr(path, readMarkdown(text));

  for (const [written, expected] of Object.entries({
    Accepted: 'accepted',
    'Superceded by 7': 'superseded',
    'Superseeded by [7. New](0007-new.md)': 'superseded',
    'Accepted. Amended by 9': 'accepted',
    'Accepted\n\nSupercedes [3. Old](0003-old.md)': 'accepted',
    'Supersedes 3\n\nAccepted': 'accepted',
    'Accepted\n\nSuperceded by [9. New](0009-new.md)': 'superseded',
    'Accepted (superseded by ADR-9)': 'superseded',
    'Accepted, partially superseded by 9': 'accepted',
    'Accepted. Deprecated APIs stay until v3.': 'accepted',
    '~~Accepted~~ **Deprecated**': 'deprecated',
    '- 2024-01-02 Proposed\n- 2024-02-03 Accepted': 'accepted',
    'Proposed → Rejected': 'rejected',
    '- [ ] Proposed\n- [x] Rejected\n- [ ] Superseded': 'rejected',
    '✅ APPROVED': 'accepted',
    Acepted: 'accepted',
    Porposed: 'proposed',
    Depreciated: 'deprecated',
    'Not accepted': 'rejected',
    'Not yet accepted': 'proposed',
    'No longer relevant.': 'deprecated',
    Draft: 'proposed',
    Selected: 'unknown',
    'On hold': 'unknown',
    '{Proposed | Accepted | Deprecated}': 'unknown',
    '<!-- Proposed -->\n\nRejected': 'rejected',
    '```\nAccepted\n```': 'unknown',
  }))
    it(`is ${expected} under a Status heading that says ${JSON.stringify(written)}`, () =>
      assert.equal(read(`# 7. X\n\n## Status\n\n${written}\n\n## Context\n\nRejected.\n`).status, expected));

  it('has its status read wherever people put it', () => {
    for (const text of [
      '---\nstatus: "rejected"\n---\n# X\n',
      '---\nStatus: {rejected}\n---\n# X\n',
      '---\ntitle: a: b\nstatus: rejected\n---\n# X\n',
      '# X\n\n- Status: rejected <!-- optional -->\n- Date: 2020-01-01\n',
      '# X\n\n* **Status**: Rejected\n',
      '# X\nDate: 2020-01-01\n**Status:** _Rejected_\nDeciders: all\n',
      '# X\n\n**Status**\n\nRejected\n',
      '# X\n\nDate: 2020 | Status: Rejected | Author: us\n',
      '# X\n\n## Status: Rejected\n',
      '# X\n\n## 2. STATUS\nRejected\n',
      'X\n===\n\nStatus\n------\n\n> Rejected\n',
      '# X\n\n| Field | Value |\n|-|-|\n| Status | Rejected |\n',
      '# X\n\n| Status | Date |\n|-|-|\n| Rejected | 2020 |\n',
      '# X\n\n## Context\n\nStatus: 404\n\n```\nStatus: accepted\n```\n\n## Status\n\nRejected\n',
    ]) {
      const { status, status_text, title } = read(text);
      assert.deepEqual([status, status_text.toLowerCase(), title], ['rejected', 'rejected', 'X'], text);
    }
  });

  it('takes no status from a code block, or from prose', () => {
    for (const body of ['```yaml\nstatus: accepted\n```', '    Status: accepted', 'Status quo: accepted by all'])
      assert.deepEqual(read(`# X\n\n${body}\n`).status_text, null, body);
  });

  it('has an id, a title and the line of that title', () => {
    const summary = (path, text) => Object.values(read(text, path)).filter((_, index) => index < 3 || index === 5);
    assert.deepEqual(summary('a/0007-x.md', '# 7. Use `pg`'), ['0007', '7. Use pg', 'Use pg', 1]);
    assert.deepEqual(summary('a/ADR-012-x.md', '---\na: 1\n---\n\n# ADR 012: X'), ['012', 'ADR 012: X', 'X', 5]);
    assert.deepEqual(summary('a/20201016-x.md', '# 12 factor apps'), [
      '20201016',
      '12 factor apps',
      '12 factor apps',
      1,
    ]);
    assert.deepEqual(summary('a/3d-views.md', '```sh\n# no\n```\n# Views'), ['3d-views', 'Views', 'Views', 4]);
    assert.deepEqual(summary('a/01-use-go.md', '## Context'), ['01', '', 'use go', 1]);
  });

  it('is not an index or a template', () => {
    for (const name of [
      'README',
      'index',
      'template',
      'adr-template',
      'adr.template',
      '0000-template',
      'adr000-template',
      'NNNN-title',
    ])
      assert.equal(isIndexOrTemplate(`docs/adr/${name}.md`), true, name);
    for (const name of ['0007-use-a-template-engine', '0008-email-template', '0009-index', 'index-the-orders'])
      assert.equal(isIndexOrTemplate(`docs/adr/${name}.md`), false, name);
  });
});

describe('front matter', () => {
  it('ends at the same place among the bytes, however the file was saved', () => {
    for (const [name, save] of Object.entries({ plain: (text) => text, ...SAVED_AS })) {
      const bytes = Buffer.from(save('---\nname: Ċafé 日本\n---\nBody and more body\n'));
      const offset = bodyByteOffset(bytes, readFrontMatter(decodeText(bytes)));
      assert.equal(decodeText(bytes.subarray(offset)), 'Body and more body\n', name);
    }
  });
});

describe('globs', () => {
  it('agree with picomatch', () => {
    const name = fc.constantFrom('a', 'b', 'ab', 'a.js', '.x', 'b.ts');
    const part = fc.oneof(name, fc.constantFrom('*', '**', '*.js', 'a*', '?', '[ab]', '{a,ab}', '*.{js,ts}', '*b*'));
    const last = fc.constantFrom('*', '*.js', 'a*', '?', '[a-b]', '*.{js,ts}');
    holds(
      fc.property(
        fc.array(part, { maxLength: 3 }),
        last,
        fc.array(name, { minLength: 1, maxLength: 4 }),
        (parts, end, names) => {
          const [glob, path] = [[...parts, end].join('/'), names.join('/')];
          assert.equal(globMatcher(glob)(path), picomatch(glob, { dot: true })(path), `${glob} on ${path}`);
        },
      ),
      3000,
    );
  });

  it('take a folder for what is in it, and leave out what starts with !', () => {
    const paths = ['old/a.js', 'old/b/c.md', 'older/a.js', 'app/[id]/page.js'];
    for (const glob of ['old', 'old/', './old/**', '/old', 'old\\**'])
      assert.deepEqual(paths.filter(globMatcher(glob)), paths.slice(0, 2), glob);
    assert.deepEqual(paths.filter(globMatcher(['**/*.js', '!old*/'])), ['app/[id]/page.js']);
    assert.deepEqual(paths.filter(globMatcher('app/[id]/page.js')), ['app/[id]/page.js']);
    assert.deepEqual(paths.filter(globMatcher('*/[id]/*.[jt]s')), ['app/[id]/page.js']);
  });

  it('do not backtrack without end', () => {
    assert.equal(globMatcher(`${'*a'.repeat(40)}*b*`)('a'.repeat(200)), false);
    assert.equal(globMatcher('{a,b}'.repeat(100))('c'), false);
  });
});

describe("a user's pattern", () => {
  it('may be written as for Python, Go or grep', () => {
    const found = (pattern) => 'Ab\nuser 1\nuser 2'.match(compilePattern(pattern));
    assert.deepEqual(found('(?i)^USER[[:space:]](?P<n>\\d)\\z'), ['user 2']);
    assert.deepEqual(found('\\A\\w+'), ['Ab']);
    assert.deepEqual(found('\\p{Lu}'), ['A']);
    assert.equal(found('\\\\A'), null);
  });
});

describe('a web page', () => {
  it('keeps its headings and words, and drops its scripts and menus', () => {
    const markdown = htmlToMarkdown(
      '<!doctype html><title>Ops</title><nav>Home</nav><script>a<b</script><!-- <h1>x</h1> --><h2 id="a">On <b>call</b></h2><p># of R&amp;D &#233;</p>',
    );
    assert.equal(markdown, '# Ops\n\n## On call\n\n\\# of R&D é');
    assert.deepEqual(headingsOf(readMarkdown(markdown)), ['Ops', 'On call']);
  });
});

describe('addException', () => {
  const entry = { finding: '0012e45678901234', reason: 'Soon: it goes #1', expires: '2099/1/2' };
  const item = (indent) =>
    ['- finding: "0012e45678901234"', '  reason: "Soon: it goes #1"', '  expires: 2099-01-02']
      .map((line) => `${indent}${line}\n`)
      .join('');
  const old = '- reason: old # why\n  expires: 2099-01-01 # when';

  for (const [name, before, after] of [
    ['empty text', '', `exceptions:\n${item('  ')}`],
    ['comments only', '# ours', `# ours\nexceptions:\n${item('  ')}`],
    ['a document marker only', '---\n', `---\nexceptions:\n${item('  ')}`],
    ['an empty list', 'exceptions: [] # none\n# end\n', `exceptions: # none\n${item('  ')}# end\n`],
    ['no value', 'exceptions:', `exceptions:\n${item('  ')}`],
    ['no value and a comment', 'exceptions: # none\n', `exceptions: # none\n${item('  ')}`],
    ['null', 'exceptions: ~\n', `exceptions:\n${item('  ')}`],
    ['an unindented list', `exceptions:\n${old}\n\n# end\n`, `exceptions:\n${old}\n${item('')}\n# end\n`],
    ['a list with no final newline', `exceptions:\n${old}`, `exceptions:\n${old}\n${item('')}`],
  ])
    it(`adds to ${name}, with its line ends`, () => {
      assert.equal(addException(before, entry), after);
      if (before.includes('\n'))
        assert.equal(addException(`\ufeff${SAVED_AS.CRLF(before)}`, entry), `\ufeff${SAVED_AS.CRLF(after)}`);
    });

  it('keeps every line of the starter, and the entries of other layouts', () => {
    const starter = STARTER_FILES['.codegenie/exceptions.yaml'];
    assert.equal(addException(starter, entry).replace(item('  '), ''), starter);
    for (const text of [
      'exceptions: [{ reason: "a\\n", expires: 2099-01-01 }, ]\n',
      '{"exceptions": [{"reason": "a", "expires": "2099-01-01"}]}',
      'exceptions:\n    - expires: 2099-01-01\n      reason: |\n        a\n',
    ])
      assert.deepEqual(
        readExceptions(addException(text, entry)).exceptions.map(({ reason }) => reason),
        ['a', entry.reason],
      );
  });

  it('writes any text so that it reads back', () => {
    const text = textFrom(
      ['"', "'", ': ', ' #', '\n', '- ', '*', '007', 'null', 'true', '\\', '\u2028', '\x85'],
      6,
    ).filter((each) => each.trim());
    holds(
      fc.property(text, text, (reason, path) => {
        const [read] = readExceptions(addException('', { reason, path, expires: '2099-01-01' })).exceptions;
        assert.deepEqual([read.reason, read.path], [reason.trim(), path.trim()]);
      }),
    );
  });

  it('says why it cannot', () => {
    assert.throws(() => addException('- reason: a\n', entry), /Line 1: This is a bare list/);
    assert.throws(() => addException('exceptions:\n  - reason: "a\n', entry), /Line 2: This is not valid YAML/);
    assert.throws(() => addException('', { ...entry, expires: '01/09/2026' }), /ambiguous/);
    assert.throws(() => addException('', { ...entry, reason: ' ' }), /needs a reason/);
  });
});

describe('the knowledge parsers', () => {
  it('take any text, and place their problems inside it', () => {
    const fragments = [
      '---\n',
      '\n',
      '  - ',
      '- ',
      'exceptions:',
      'rules:',
      'reason: ',
      'expires: ',
      'id: ',
      'kind: missing_file',
      'pattern: ',
    ];
    const more = [
      '## Status\n',
      '# ',
      '|',
      '```',
      '[',
      '](',
      ')',
      '{',
      '*',
      '&a ',
      '*a',
      '<h1>',
      '<!--',
      '&#',
      '"',
      '__proto__: ',
      '2026-1-1',
      '    ',
    ];
    holds(
      fc.property(textFrom([...fragments, ...more]), (text) => {
        const document = readMarkdown(text);
        assert.equal(readAdr('1-a.md', document).id, '1');
        for (const read of [readDate, htmlToMarkdown, readPassages]) read(text);
        findMentions(document);
        globMatcher(text)(text);
        for (const { span } of [...readExceptions(text).problems, ...readConventions(text).problems])
          assert.ok(span.start >= 0 && span.start <= text.length);
      }),
      1500,
    );
  });
});
