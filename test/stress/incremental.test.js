import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { gatherContext } from '../../src/app/gather';
import { OPTIONAL_SCANNERS, Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';
import { teamFiles } from '../support/shop.js';

const team = teamFiles();
const PASSWORD = ['Zq8', 'vN2xLp', '7Rt4Wk9sB'].join('');
const CODE = [
  'eval(query)\n',
  'evil(query)\n',
  `const token = '${githubToken()}';\n`,
  `const password = '${PASSWORD}';\n`,
  `exec('/bin/sh ${PASSWORD}')\n`,
  'console.log(1)\n',
];

/** What each file may hold. Those under `~` are in the user's folder. */
const CONTENTS = {
  'src/price.js': CODE,
  'src/legacy.js': CODE,
  'src/deep/new.ts': CODE,
  'built/a.py': CODE,
  Dockerfile: [team.Dockerfile, 'FROM node\nCOPY . .\nCMD node a.js\n', `FROM a:1\nRUN login ${PASSWORD}\n`],
  '.dockerignore': ['src\n', '*\n!src/price.js\n'],
  '.gitignore': ['built\ncoverage\n.env\n', 'src/deep\n'],
  '.env': ['DB=one\n', 'DB=two\n'],
  'compose.yaml': [
    team['compose.yaml'],
    'services: { db: { image: "${DB}", build: { context: src, dockerfile: ../Dockerfile } } }',
  ],
  '.github/CODEOWNERS': ['* @one\n', '* @two\n'],
  'docs/adr/0002-cents.md': ['# A\n\nStatus: Accepted\n\n`src/deep/new.ts`', '# A\n\nStatus: Rejected\n'],
  'coverage/lcov.info': [team['coverage/lcov.info'], 'SF:src/deep/new.ts\nDA:1,1\nend_of_record\n'],
  '.codegenie/config.yaml': ['exclude: [src/deep]\n', 'rules: { js-eval: low }\n'],
  '.codegenie/exceptions.yaml': [
    team['.codegenie/exceptions.yaml'],
    'exceptions: [{ rule: no-console, reason: a, expires: 2020-01-01 }]',
  ],
  '.codegenie/conventions/team.yaml': [
    team['.codegenie/conventions/team.yaml'],
    'rules: [{ id: a, kind: missing_file, file_glob: "**/*.ts", description: a }]',
  ],
  '~/exceptions.yaml': ['exceptions: [{ rule: js-eval, reason: a, expires: 2999-01-01 }]'],
  '~/rules/ast-grep/mine.yml': [
    'id: mine\nlanguage: js\nrule: { pattern: evil($A) }',
    'id: mine\nlanguage: js\nrule: { pattern: console.log($A) }',
  ],
};
const NAMES = Object.keys(CONTENTS);

const EDITS = {
  write: ({ write }) => write(),
  /** Only the change time, which no program can set, gives this one away. */
  disguise({ repo, file, name }) {
    if (!existsSync(file) || name.startsWith('~')) return;
    const times = path.join(repo.base, 'times');
    execFileSync('touch', ['-r', file, times]);
    const swaps = { eval: 'evil', evil: 'eval', one: 'two', two: 'one', Accepted: 'Rejected', Rejected: 'Accepted' };
    repo.write({ [name]: repo.read(name).replace(/eval|evil|one|two|Accepted|Rejected/, (word) => swaps[word]) });
    execFileSync('touch', ['-r', times, file]);
  },
  remove: ({ file }) => rmSync(file, { force: true }),
  rename: ({ file, repo, name }) =>
    existsSync(file) && /^src/.test(name) && renameSync(file, repo.path('src/moved.js')),
  link({ file, name, repo }) {
    if (name !== 'src/legacy.js') return;
    rmSync(file, { force: true });
    symlinkSync('price.js', repo.path(name));
  },
  commit: ({ repo, isInGit }) => isInGit && repo.commit(),
  nothing() {},
};

const edit = fc.record({
  kind: fc.constantFrom('write', 'write', 'write', 'disguise', ...Object.keys(EDITS)),
  name: fc.constantFrom(...NAMES),
  pick: fc.nat(11),
});

describe('after random edits, an incremental gather equals one with no cache', function () {
  this.timeout(600_000);

  for (const isInGit of [true, false]) {
    it(isInGit ? 'in git' : 'outside git', async () => {
      const repo = new Repo(team);
      if (isInGit) repo.commit();
      Object.assign(process.env, repo.env);
      const request = { directory: repo.root, skip: OPTIONAL_SCANNERS, store: 'never' };
      const outcomes = { reused: 0, gathered: 0 };
      let previous;
      for (const [step, { kind, name, pick }] of fc
        .sample(edit, { seed: isInGit ? 3 : 4, numRuns: 70, unbiased: true })
        .entries()) {
        const file = name.startsWith('~') ? path.join(repo.home, name.slice(2)) : repo.path(name);
        const text = CONTENTS[name][pick % CONTENTS[name].length];
        mkdirSync(path.dirname(file), { recursive: true });
        const write = () =>
          name.startsWith('~') ? repo.writeHome({ [name.slice(2)]: text }) : repo.write({ [name]: text });
        EDITS[kind]({ repo, file, name, write, isInGit });
        // Times younger than a tenth of a second are not relied on, so both sides of that get their turn.
        if (step % 4 !== 0) await setTimeout(120);
        const baseline = previous?.gathered.envelope;
        const result = await gatherContext({ ...request, baseline, previous });
        const clean = await gatherContext({ ...request, baseline, cache: 'off' });
        assert.deepEqual(result.gathered.envelope, clean.gathered.envelope, `step ${step}: ${kind} ${name}`);
        outcomes[result === previous ? 'reused' : 'gathered']++;
        previous = result;
      }
      assert.ok(outcomes.reused > 0 && outcomes.gathered > 0, JSON.stringify(outcomes));
    });
  }
});
