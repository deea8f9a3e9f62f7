import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { adrsMentioning } from '../../src/probes/knowledge/adrs';
import { notesMentioning } from '../../src/probes/knowledge/notes';
import { SAVED_AS } from '../support/encodings.js';
import { Repo } from '../support/repo.js';

async function gatherOne(repo, name) {
  const { probes, findings, run } = await repo.gather({ only: [name] });
  const places = findings.map(({ rule, path, range }) => `${rule} ${path}:${range.start.line}`);
  return { ...probes[name], ...probes[name].slice, places, run: run.probes[name] };
}

const adr = (title, status, more = '') => `# ${title}\n\n## Status\n\n${status}\n\n## Context\n\n${more}\n`;

describe('a repository that declares nothing', () => {
  it('has low confidence and the absent code, but no finding or warning', async () => {
    const codes = {
      adrs: 'adr_dirs_absent',
      repo_notes: 'repo_notes_dir_absent',
      repo_config: 'repo_config_markers_absent',
      policy: 'policy_config_absent',
      exceptions: 'exceptions_files_absent',
      skills_index: 'skills_dirs_absent',
      conventions: 'conventions_files_absent',
    };
    const { probes, findings } = await new Repo({ 'a.txt': 'a' }).gather({ only: Object.keys(codes) });
    for (const [name, code] of Object.entries(codes)) {
      const { confidence, warnings, slice } = probes[name];
      assert.deepEqual([confidence, warnings, slice.per_file_errors], ['low', [], [code]]);
    }
    assert.deepEqual(findings, []);
  });
});

describe('adrs', () => {
  it('finds the records of each tool, in order, and nothing else', async () => {
    const found = await gatherOne(
      new Repo({
        '.adr-dir': '.\\records\\\r\n',
        '.log4brains.yml': 'project:\n  packages:\n    - adrFolder: ./web/choices\n',
        'records/10-b.md': adr('10. B', 'Superceded by 11'),
        'records/9-a.md': adr('9. A', 'Accepted. Amended by 10'),
        'web/choices/20240101-c.md': '# C\n\n- Status: draft\n',
        'docs/decisions/use-d.md': '---\nstatus: rejected\n---\n# D\n',
        'docs/decisions/README.md': adr('Index', 'Accepted'),
        'docs/decisions/adr-template.md': adr('Title', 'Accepted'),
        'docs/architecture/adr-003-e.md': '# E\n',
        'docs/architecture/01-introduction.md': '## No title, and no decision\n',
        'docs/architecture/overview.md': '# Overview\n\nStatus: Draft\n',
        'design/adr-004-f.md': '# F\n',
        'src/decisions/usage.md': '# Usage\n',
        'test/fixtures/docs/adr/0001-x.md': adr('X', 'Accepted'),
      }),
      'adrs',
    );
    assert.deepEqual(
      found.adrs.map(({ id, short_title, status }) => `${id} ${short_title} ${status}`),
      ['003 E unknown', '004 F unknown', '9 A accepted', '10 B superseded', '20240101 C proposed', 'use-d D rejected'],
    );
    assert.ok(['docs/architecture', 'records', 'web/choices'].every((each) => found.scanned_locations.includes(each)));
    assert.deepEqual([found.confidence, found.places, found.warnings], ['high', [], []]);
  });

  it('keeps a record with no title, and names one that cannot be read', async () => {
    const repo = new Repo({ 'doc/adr/1-a.md': 'Status: accepted\n', 'doc/adr/2-b.md': Buffer.alloc(64) });
    for (const cache of ['miss', 'hit']) {
      const found = await gatherOne(repo, 'adrs');
      assert.deepEqual([found.adrs[0].title, found.adrs.length, found.run.cache], ['', 1, cache]);
      assert.deepEqual([found.confidence, found.per_file_errors], ['medium', ['file_read_failed', 'no_h1']]);
      assert.deepEqual(found.places, ['no_h1 doc/adr/1-a.md:1']);
      assert.match(found.warnings[0], /^doc\/adr\/2-b.md: .*not a text file/);
    }
  });

  it('reads a record alike however it was saved', async () => {
    const files = Object.values(SAVED_AS).map((save, index) => [
      `docs/adr/${index}-a.md`,
      save('---\nstatus: accepted\n---\n# Café'),
    ]);
    const { adrs } = await gatherOne(new Repo(Object.fromEntries(files)), 'adrs');
    assert.deepEqual(
      adrs.map(({ title, status, line }) => [title, status, line]),
      files.map(() => ['Café', 'accepted', 4]),
    );
  });

  it('indexes the paths that a record mentions, as they come and go', async () => {
    const text =
      'See [it](../../src/my%20db.js#L3), `src/api/*.js`, the Dockerfile, and lib/new.js:12. We test /src.\n\n```\nsrc/other.js\n```';
    const repo = new Repo({
      'docs/adr/1-wide.md': adr('Wide', 'Accepted', 'All of `src/`.'),
      'docs/adr/2-close.md': adr('Close', 'Accepted', text),
      ...Object.fromEntries(
        ['src/my db.js', 'src/api/a.js', 'src/other.js', 'src2/a.js', 'test/a.js', 'Dockerfile'].map((name) => [
          name,
          '',
        ]),
      ),
    });
    assert.deepEqual((await gatherOne(repo, 'adrs')).adrs[1].mentions, ['Dockerfile', 'src/api/', 'src/my db.js']);
    const { slice, run } = await gatherOne(repo.write({ 'lib/new.js': '' }), 'adrs');
    const ids = (file) => adrsMentioning(slice, file).map(({ id }) => id);
    assert.deepEqual(
      [ids('lib/new.js'), ids('src/api/a.js'), ids('src2/a.js'), run.files_scanned],
      [['2'], ['2', '1'], [], 0],
    );
  });
});

describe('repo_notes', () => {
  it('indexes headings and no body, even when git ignores the folder', async () => {
    const text = '# Déploy\n\nThe zebra is in `ops/run.sh`.\n\n```sh\n# comment\n```\n\nRoll back\n---\n';
    const repo = new Repo({
      '.gitignore': '.codegenie/\n',
      '.codegenie/notes/ops/a.md': text,
      'ops/run.sh': '',
    }).commit();
    const touch = (time) => utimesSync(repo.path('.codegenie/notes/ops/a.md'), new Date(time), new Date(time));
    touch('2024-03-04T01:00:00Z');
    const { slice } = await gatherOne(repo, 'repo_notes');
    assert.deepEqual(notesMentioning(slice, 'ops/run.sh'), [
      {
        path: '.codegenie/notes/ops/a.md',
        line: 1,
        title: 'Déploy',
        headings: ['Déploy', 'Roll back'],
        byte_count: Buffer.byteLength(text),
        last_modified: '2024-03-04',
        mentions: ['ops/run.sh'],
      },
    ]);
    const before = repo.context();
    assert.doesNotMatch(JSON.stringify(before), /zebra/);
    touch('2024-03-04T22:00:00Z');
    await gatherOne(repo, 'repo_notes');
    assert.deepEqual(repo.context(), before);
  });

  it('passes over a line past the cap, and keeps the rest', async () => {
    const found = await gatherOne(
      new Repo({ '.codegenie/notes/a.md': `# A\n# ${'é'.repeat(2048)}\n# B\n` }),
      'repo_notes',
    );
    assert.deepEqual([found.files[0].headings, found.confidence], [['A', 'B'], 'medium']);
    assert.deepEqual(found.places, ['note_line_exceeds_cap .codegenie/notes/a.md:2']);
  });

  it('follows no link out of the repository', async () => {
    const repo = new Repo({ '.codegenie/skills/a.txt': '' }).writeHome({
      'private/a.md': '# Private',
      'private/SKILL.md': '',
    });
    symlinkSync(path.join(repo.home, 'private'), repo.path('.codegenie/notes'));
    symlinkSync(path.join(repo.home, 'private/SKILL.md'), repo.path('.codegenie/skills/SKILL.md'));
    assert.deepEqual((await gatherOne(repo, 'repo_notes')).files, []);
    assert.deepEqual((await gatherOne(repo, 'skills_index')).skills, []);
  });
});

describe('repo_config', () => {
  it('lists instructions with their front matter, and keeps broken and long ones', async () => {
    const repo = new Repo({
      'AGENTS.md': '---\r\nscope: é\r\nalways: true\r\n---\r\nBody',
      '.github/copilot-instructions.md': '---\na: 1\n---\n\n',
      'a/CLAUDE.md': '---\nname: x\nBody',
      'b/AGENTS.md': '---\nok: 1\nbad: a: b\n---\nBody',
      'c/AGENTS.md': 'word\n'.repeat(1_200_000),
      'docs/agents.md': '# Our agents',
    });
    symlinkSync('AGENTS.md', repo.path('b/CLAUDE.md'));
    const found = await gatherOne(repo, 'repo_config');
    assert.deepEqual(
      found.files.map((file) => [file.path, file.frontmatter_keys, file.has_body, file.body_byte_offset, file.line]),
      [
        ['.github/copilot-instructions.md', ['a'], false, 13, 1],
        ['AGENTS.md', ['always', 'scope'], true, 35, 5],
        ['a/CLAUDE.md', [], true, 0, 1],
        ['b/AGENTS.md', ['bad', 'ok'], true, 24, 5],
        ['b/CLAUDE.md', ['bad', 'ok'], true, 24, 5],
        ['c/AGENTS.md', [], true, 0, 1],
      ],
    );
    assert.deepEqual(found.per_file_errors, ['file_exceeds_cap', 'frontmatter_malformed', 'frontmatter_unterminated']);
    assert.deepEqual(found.places, ['frontmatter_unterminated a/CLAUDE.md:1', 'frontmatter_malformed b/AGENTS.md:3']);
    assert.deepEqual(found.warnings, ['c/AGENTS.md:1: Only its first 64 KiB were read.']);
  });
});

describe('skills_index', () => {
  it('lists each name once, and warns only when shadowing hides something else', async () => {
    const skill = (name, more = '') => `---\nname: ${name}\ndescription: >\n  Does\n  ${name}.\n${more}---\nBody`;
    const repo = new Repo({
      '.codegenie/skills/a/SKILL.md': skill('deploy'),
      '.claude/skills/b/SKILL.md': skill('lint', 'applies_to: [go, js]\n'),
      '.agents/skills/b/SKILL.md': skill('lint', 'applies_to: [go, js]\n'),
      '.github/skills/plain/SKILL.md': 'Body',
    }).writeHome({ 'skills/d/SKILL.md': skill('deploy', 'applies_to: { tasks: [ship] }\n') });
    const { skills, shadowed, warnings, confidence } = await gatherOne(repo, 'skills_index');
    assert.deepEqual(
      skills.map(({ name, description, applies_to, path }) => [name, description, applies_to, path]),
      [
        ['deploy', 'Does deploy.', ['tasks:ship'], '$CODEGENIE_HOME/skills/d/SKILL.md'],
        ['lint', 'Does lint.', ['go', 'js'], '.claude/skills/b/SKILL.md'],
        ['plain', '', [], '.github/skills/plain/SKILL.md'],
      ],
    );
    assert.equal(repo.read(skills[1].path).slice(skills[1].body_byte_offset), 'Body');
    assert.deepEqual(
      shadowed.map(({ path }) => path),
      ['.codegenie/skills/a/SKILL.md', '.agents/skills/b/SKILL.md'],
    );
    assert.deepEqual(warnings, [
      '.codegenie/skills/a/SKILL.md:1: The skill deploy is shadowed by $CODEGENIE_HOME/skills/d/SKILL.md.',
    ]);
    assert.equal(confidence, 'high');
  });
});

describe('policy', () => {
  it('says which checkouts exist, keeps the good entries, and notices a new checkout', async () => {
    const repo = new Repo();
    const config = `policy_repos:\n  - path: ${repo.home}/opa\n    type: opa\n  - later\n  - type: x\n`;
    const found = await gatherOne(repo.writeHome({ 'config.yaml': config, 'opa/a': '' }), 'policy');
    assert.deepEqual(
      found.policy_repos.map(({ path, type, exists_on_disk, line }) => [path, type, exists_on_disk, line]),
      [
        ['$CODEGENIE_HOME/opa', 'opa', true, 2],
        ['$CODEGENIE_HOME/later', null, false, 4],
      ],
    );
    assert.deepEqual([found.confidence, found.per_file_errors], ['medium', ['policy_config_malformed']]);
    assert.match(found.warnings[0], /^\$CODEGENIE_HOME\/config.yaml:5: .*needs "path"/);
    assert.equal((await repo.status()).of('policy').state, 'fresh');
    mkdirSync(path.join(repo.home, 'later'));
    assert.match((await repo.status()).of('policy').detail, /later has appeared/);
  });

  it('reports a value that is no list, and does not stop the gather', async () => {
    const found = await gatherOne(new Repo().writeHome({ 'config.yaml': 'policy_repos: ~/policy\n' }), 'policy');
    assert.deepEqual([found.confidence, found.per_file_errors], ['low', ['policy_repos_not_list']]);
  });

  it("is not the repository's to declare", () =>
    assert.rejects(gatherOne(new Repo({ '.codegenie/config.yaml': 'policy_repos: []' }), 'policy'), /your own config/));
});
