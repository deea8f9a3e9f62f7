import assert from 'node:assert/strict';
import { canonicalName } from '../../src/formats/packages/kinds';
import { TABLES } from '../../src/formats/packages/system-needs';
import { liesWithin } from '../../src/formats/packages/system-needs/versions';
import { evidenceOf } from '../support/source-evidence.js';

const listed = async (files) =>
  (await evidenceOf(files)).dependencies.map(({ line, name, needs, native, brings }) =>
    [`${line} ${name}`, ...needs.map((need) => need.name), native, ...brings.map((kind) => `+${kind}`)]
      .filter(Boolean)
      .join(' '),
  );

/** By path: a manifest, then what it shows. */
const SAMPLES = {
  'package.json': [
    '{"dependencies":{"bcrypt":"^6.0.0","sharp":"^0.32.1",\n"canvas":"2.11.2","express":"4","fluent-ffmpeg":"2","ffmpeg-static":"5"},"devDependencies":{"puppeteer":"1"}}',
    '1 sharp libc',
    '2 canvas fonts abi',
  ],
  'requirements.txt': [
    '# pdf2image\npsycopg2-binary==2.9\nPython_Magic>=0.4 # a\npsycopg[binary,pool]\ntzdata ; sys_platform == "win32"\npydantic==1.10',
    '2 psycopg2-binary abi',
    '3 Python_Magic libmagic',
    '4 psycopg abi',
  ],
  'requirements-dev.txt': ['psycopg2'],
  'pyproject.toml': [
    '[project]\ndependencies = ["psycopg>=3",\n"tzdata"]\n[dependency-groups]\ndev = ["playwright"]',
    '2 psycopg libpq',
    '3 tzdata +time_zones',
  ],
  Pipfile: ['[packages]\npsycopg = { extras = ["binary"] }\nGitPython = "*"', '2 psycopg abi', '3 GitPython git'],
  Gemfile: [
    [
      'group :development, :test do',
      '  if a',
      '    gem "ferrum"',
      '  end',
      '  gem "mysql2"',
      'end',
      'gem "pg", "~> 1.1" # group: :test',
      'gem "tzinfo-data", platforms: %i[ windows jruby ]',
      'gem "git", group: :test, require: false',
      'group :production, :test do',
      '  gem "ruby-vips", require: false',
      'end',
    ].join('\n'),
    '7 pg libpq abi',
    '11 ruby-vips libvips',
  ],
  'go.mod': [
    'require (\n\tgithub.com/davidbyttow/govips/v2 v2.1.0\n\tgithub.com/mattn/go-sqlite3 v1.14.0 // indirect\n)',
    '2 github.com/davidbyttow/govips/v2 libvips libc',
  ],
  'Cargo.toml': [
    '[dependencies]\ndiesel = { version = "2", features = ["postgres"] }\nreqwest = { version = "0.12", default-features = false, features = ["rustls-tls"] }\nrusqlite = { workspace = true }\nopenssl = { version = "0.10", optional = true }',
    '2 diesel libpq',
    '3 reqwest +certificates',
  ],
  'plain/Cargo.toml': ['[dependencies]\nreqwest = "0.12"\ndiesel = "2"', '2 reqwest libssl'],
  'vendored/Cargo.toml': ['[dependencies]\nreqwest = "0.12"\nopenssl = { version = "0.10", features = ["vendored"] }'],
  'pom.xml': [
    '<project><dependencies><dependency><groupId>org.im4java</groupId>\n<artifactId>im4java</artifactId></dependency><dependency><groupId>com.microsoft.playwright</groupId><artifactId>playwright</artifactId><scope>test</scope></dependency></dependencies></project>',
    '2 org.im4java:im4java convert',
  ],
  'build.gradle.kts': [
    'implementation("org.bytedeco:ffmpeg:6")\nimplementation("net.bramp.ffmpeg:ffmpeg:0.8")\ntestImplementation("org.im4java:im4java:1")',
    '2 net.bramp.ffmpeg:ffmpeg ffmpeg',
  ],
  'A.csproj': [
    '<PackageReference Include="System.Drawing.Common" Version="5.0.3" />\n<!-- <PackageReference Include="FFMpegCore" /> -->',
    '1 System.Drawing.Common libgdiplus',
  ],
  'composer.json': ['{"require":{"ext-intl":"*","ext-json":"*"},"require-dev":{"ext-gd":"*"}}', '1 ext-intl libicuuc'],
  'mix.exs': [
    '[\n  {:bcrypt_elixir, "~> 3.0"},\n  {:mogrify, "~> 0.9", only: [:dev, :test]}\n]',
    '2 bcrypt_elixir libc',
  ],
};

describe('dependencies that ask something of the system', () => {
  for (const [path, [text, ...expected]] of Object.entries(SAMPLES))
    it(`are read from ${path}`, async () => assert.deepEqual(await listed({ [path]: text }), expected));

  it('leave out a gem that the lock file takes precompiled', async () => {
    const lock = 'GEM\n  specs:\n    pg (1.6.2-x86_64-linux)\n    mysql2 (0.5.6)\n';
    assert.deepEqual(await listed({ Gemfile: 'gem "pg"\ngem "mysql2"', 'Gemfile.lock': lock }), [
      '2 mysql2 libmariadb abi',
    ]);
  });

  it('meet a condition on the version only when the whole range does', () => {
    const ranges = ['^5.1.1', '~5.0', '5.x', '>=4,<6', '>=5', '*', 'latest', '^5 || ^6', '6.0.0', ''];
    assert.deepEqual(
      ranges.filter((range) => liesWithin(range, undefined, '6')),
      ranges.slice(0, 4),
    );
    assert.deepEqual(
      ['>=2.1', '==1.10', ''].map((range) => liesWithin(range, '2', undefined)),
      [true, false, false],
    );
  });

  it('are spelt in the tables as they are looked up', () => {
    for (const [ecosystem, entries] of Object.entries(TABLES))
      for (const name of entries.flatMap(({ names }) => names.split(' ')))
        assert.equal(canonicalName(ecosystem, name).replace(/\/v\d+$/, ''), name);
  });
});
