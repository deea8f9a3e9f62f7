import assert from 'node:assert/strict';
import { SAVED_AS } from '../support/encodings.js';
import { Repo } from '../support/repo.js';
import { shopFiles, teamFiles } from '../support/shop.js';

const files = (title) => ({
  ...shopFiles(),
  ...teamFiles(title),
  'src/server.js': `// ${title}\neval(query);\n`,
  'src/config.js': `// ${title}\n${shopFiles()['src/config.js']}`,
  '.dockerignore': 'src/legacy.js\n',
  '.gitignore': 'coverage\nbuilt.js\n',
  'built.js': 'eval(query);\n',
  '.env': 'DB=postgres:17\n',
  'compose.yaml': teamFiles()['compose.yaml'].replace('postgres:17', '${DB}'),
  'catalog-info.yaml':
    'apiVersion: backstage.io/v1alpha1\nkind: Component\nmetadata:\n  name: shop\nspec:\n  owner: pricing\n',
  '.claude/skills/review/SKILL.md': `---\nname: review\ndescription: ${title}\n---\nBody\n`,
  '.codegenie/config.yaml': `# ${title}\nrules:\n  js-eval: medium\n`,
});

/** These say how a file is saved, or when. */
const ABOUT_THE_BYTES = /^(byte_count|body_byte_offset|last_modified|inputs_digest|digest|catalog_version)$/;

async function evidence(title, save) {
  // The builders cannot read an ignore file in UTF-16, so there it rightly gives other evidence.
  const saved = (name, text) => (name === '.dockerignore' && save(text).includes('\0') ? text : save(text));
  const repo = new Repo(
    Object.fromEntries(Object.entries(files(title)).map(([name, text]) => [name, saved(name, text)])),
  );
  const { findings, probes } = await repo.gather();
  return JSON.parse(
    JSON.stringify({ findings, probes }, (key, value) => (ABOUT_THE_BYTES.test(key) ? undefined : value)),
  );
}

const asIs = (text) => text;
const inLegacyCodePage = (text) => Buffer.from(text, 'latin1');

describe('every file that people write', () => {
  const title = 'Prix en centimes, déjà';
  let clean;
  before(async () => (clean = await evidence(title, asIs)));

  it('is read, when it is clean', () => {
    assert.deepEqual(
      clean.findings.map(({ rule, path, owners }) => `${rule} ${path} ${owners}`),
      [
        'github-token src/config.js @shop/all',
        'js-eval src/legacy.js @shop/all',
        'no-console src/price.js @shop/pricing',
        'js-eval src/price.js @shop/pricing',
        'js-eval src/server.js @shop/all',
      ],
    );
    assert.equal(clean.probes.adrs.slice.adrs[1].short_title, title);
  });

  for (const [how, save] of Object.entries({ ...SAVED_AS, 'no final newline': (text) => text.trimEnd() }))
    it(`gives the same evidence with ${how}`, async () => assert.deepEqual(await evidence(title, save), clean));

  it('gives the same findings in a legacy code page, and names each file whose text it shows with gaps', async () => {
    const { findings, probes } = await evidence(title, inLegacyCodePage);
    const places = (all) => all.map(({ id, range, severity, exception }) => [id, range, severity, exception !== null]);
    const isAboutEncoding = ({ rule }) => rule === 'file_not_utf8';
    assert.deepEqual(places(findings.filter((finding) => !isAboutEncoding(finding))), places(clean.findings));
    const warned = Object.values(probes).flatMap(({ warnings }) =>
      warnings.map((warning) => /^(.*): it is not valid UTF-8/.exec(warning)?.[1] ?? warning),
    );
    assert.deepEqual([...warned, ...findings.filter(isAboutEncoding).map(({ path }) => path)].sort(), [
      '.claude/skills/review/SKILL.md',
      '.codegenie/conventions/team.yaml',
      '.codegenie/exceptions.yaml',
      '.codegenie/notes/rounding.md',
      'docs/adr/0002-cents.md',
      'src/config.js',
      'src/server.js',
    ]);
  });

  it('says so when git cannot read its .gitignore', async () => {
    const repo = new Repo({ '.gitignore': SAVED_AS['UTF-16 BE']('built.js\n'), 'built.js': '' }).commit();
    assert.match((await repo.gather()).envelope.warnings.join(), /^\.gitignore: git cannot read UTF-16/);
  });
});
