import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { LineIndex } from '../../src/formats/text/positions';
import { textFrom } from '../support/property.js';
import { Repo } from '../support/repo.js';
import { githubToken } from '../support/secrets.js';

function applied(text, { range, text: replacement }) {
  const lines = new LineIndex(text);
  return text.slice(0, lines.offsetAt(range.start)) + replacement + text.slice(lines.offsetAt(range.end));
}

/** Each text after the fix of its first finding under the rule; null where there is none. */
async function fixed(rule, texts, { ending = 'Dockerfile', files = {}, only = ['dockerfile'] } = {}) {
  const repo = new Repo({ ...files, ...Object.fromEntries(texts.map((text, index) => [`${index}.${ending}`, text])) });
  const { findings, slice } = await repo.gather({ only });
  const results = texts.map((text, index) => {
    const finding = findings.find((each) => each.path === `${index}.${ending}` && each.rule === rule);
    assert.ok(finding, `${JSON.stringify(text)} has no ${rule}`);
    return finding.fix ? applied(text, finding.fix) : null;
  });
  return { results, slice };
}

async function check(rule, table, options = { before: 'FROM a:1\n' }) {
  const { before = '' } = options;
  const { results } = await fixed(
    rule,
    table.map(([text]) => before + text),
    options,
  );
  assert.deepEqual(
    table.map(([text], index) => [text, results[index]?.slice(before.length) ?? null]),
    table,
  );
}

describe('fixes', () => {
  it('write the exec form only where it keeps the meaning', () =>
    check('JSONArgsRecommended', [
      ['CMD node server.js --port=80', 'CMD ["node", "server.js", "--port=80"]'],
      ["CMD nginx -g 'daemon off;'", 'CMD ["nginx", "-g", "daemon off;"]'],
      ['ENTRYPOINT exec java \\\n  -jar app.jar', 'ENTRYPOINT ["java", "-jar", "app.jar"]'],
      ['CMD node $ENTRY', null],
      ['CMD node "$ENTRY"', null],
      ['CMD migrate && serve', null],
      ['CMD java -jar *.jar', null],
      ['CMD serve > log', null],
      ['CMD ~/serve', null],
      ['CMD serve # in the foreground', null],
      ['CMD PORT=80 serve', null],
      ['CMD source env.sh', null],
      ['ENTRYPOINT ["tini", "--"]\nCMD serve', null],
      ['ENTRYPOINT serve\nCMD ["--help"]', null],
    ]));

  it('split a command into the words that a real shell does', async () => {
    const pieces = [
      'a',
      '-b=c',
      ' ',
      ' ',
      "'x y'",
      '"p q"',
      '"\'"',
      "'\"'",
      "'$a\\'",
      '""',
      '$',
      '*',
      '\\',
      '{a,b}',
      '#',
      '~',
    ];
    const commands = fc.sample(textFrom(pieces), { seed: 7, numRuns: 400 }).map((rest) => `serve ${rest} z`);
    const { results } = await fixed(
      'JSONArgsRecommended',
      commands.map((command) => `FROM a:1\nCMD ${command}`),
    );
    const offered = commands.flatMap((command, index) =>
      results[index] ? [[command, JSON.parse(results[index].split('CMD ')[1])]] : [],
    );
    assert.ok(offered.length > 30);
    for (const [command, argv] of offered)
      assert.deepEqual(
        argv,
        execFileSync('sh', ['-c', `printf '%s\\0' ${command}`], { encoding: 'utf8' })
          .split('\0')
          .slice(0, -1),
      );
  });

  it('put "=" in ENV and LABEL, and keep the value', async () => {
    const table = [
      ['ENV A   b', 'ENV A=b'],
      ['ENV A "b c"', 'ENV A="b c"'],
      ['ENV A b $HOME c', 'ENV A="b $HOME c"'],
      ['LABEL note one \\\ntwo', 'LABEL note="one two"'],
      ['ENV A say "hi" now', null],
    ];
    await check('LegacyKeyValueFormat', table);
    const envOf = async (text) =>
      (await new Repo({ Dockerfile: `FROM a:1\n${text}` }).gather({ only: ['dockerfile'] })).slice('dockerfile')
        .dockerfiles[0].stages[0].env;
    for (const [before, after] of table.slice(0, 3)) assert.deepEqual(await envOf(after), await envOf(before));
  });

  it('correct a misspelt stage, in a mount too', () =>
    check(
      'unknown-stage',
      [
        ['COPY --from=biuld /a /a', 'COPY --from=build /a /a'],
        ['RUN --mount=type=bind,from=biuld,target=/biuld make', 'RUN --mount=type=bind,from=build,target=/biuld make'],
        ['COPY --from=7 /a /a', null],
      ],
      { before: 'FROM a:1 AS build\nFROM a:1\n' },
    ));

  it('are withheld where they would hold a secret', () =>
    check('JSONArgsRecommended', [[`CMD serve ${githubToken()}`, null]]));

  it('come with a bundled rule', () =>
    check(
      'py-unsafe-yaml',
      [
        ['yaml.load(f(a, b))', 'yaml.safe_load(f(a, b))'],
        ['é = yaml.load_all(s, Loader=yaml.UnsafeLoader)', 'é = yaml.safe_load_all(s)'],
        ['yaml.unsafe_load(s)', 'yaml.safe_load(s)'],
      ],
      { ending: 'py', only: ['ast_grep'] },
    ));

  it("come with a team's own rule, which may reach past its match", () =>
    check('no-debug', [['f({ debug: true, a: 1 })', 'f({  a: 1 })']], {
      ending: 'js',
      only: ['ast_grep'],
      files: {
        'sgconfig.yml': 'ruleDirs: [rules]',
        'rules/a.yml':
          "id: no-debug\nlanguage: js\nrule: { kind: pair, regex: ^debug }\nfix: { template: '', expandEnd: { regex: ',' } }",
      },
    }));
});
