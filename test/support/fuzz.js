// Mutates well-formed samples and feeds them to every parser that the project has of its own.
import { withinTimeLimit } from '../../src/engine/running/time-limit';
import { stageGraph } from '../../src/formats/container/dockerfile/graph';
import { ignoreMatcher, readIgnorePatterns } from '../../src/formats/container/dockerfile/ignore';
import { parseDockerfile } from '../../src/formats/container/dockerfile/parse';
import { readBuild } from '../../src/formats/container/dockerfile/stages';
import { readLinkage } from '../../src/formats/container/elf';
import { parseStrace } from '../../src/formats/container/strace';
import { parseIstanbul } from '../../src/formats/coverage/istanbul';
import { parseLcov } from '../../src/formats/coverage/lcov';
import { readCatalogEntity } from '../../src/formats/deployment/backstage';
import { ComposeText } from '../../src/formats/deployment/compose/file';
import { interpolate, readEnvFile } from '../../src/formats/deployment/compose/variables';
import { readKubernetesObject } from '../../src/formats/deployment/kubernetes';
import { readManifests } from '../../src/formats/deployment/manifests';
import { readObjectives } from '../../src/formats/deployment/objectives';
import { readAdr, readsAsAdr } from '../../src/formats/documents/adr/record';
import { decidingRules, gitLabSyntaxIn, readCodeowners } from '../../src/formats/documents/codeowners';
import { readConventions } from '../../src/formats/documents/conventions';
import { readExceptions } from '../../src/formats/documents/exceptions';
import { addException } from '../../src/formats/documents/exceptions-edit';
import { htmlToMarkdown } from '../../src/formats/documents/html-text';
import { readMarkdown } from '../../src/formats/documents/markdown';
import { findMentions } from '../../src/formats/documents/mentions';
import { readPassages } from '../../src/formats/documents/passages';
import { readDeclarations } from '../../src/formats/packages/declarations';
import { readNpmLock } from '../../src/formats/packages/npm-locks';
import { findSecrets } from '../../src/formats/secrets/detect';
import { readImports } from '../../src/formats/source/imports';
import { simpleCommands } from '../../src/formats/source/shell';
import { decodeText } from '../../src/formats/text';
import { readDate } from '../../src/formats/text/dates';
import { globMatcher } from '../../src/formats/text/glob';
import { LineIndex } from '../../src/formats/text/positions';
import { examineFile } from '../../src/model/source/examine';
import { checkBuild } from '../../src/probes/container/dockerfile/checks';
import { dockerfileFacts } from '../../src/probes/container/dockerfile/facts';
import { BUILD_FILES, BUILT_DOCKERFILES } from './build-files.js';
import { buildsOf } from './builds.js';
import { shopFiles, teamFiles } from './shop.js';

const [shop, team] = [shopFiles(), teamFiles()];
const PATHS = ['a', 'src/price.js', `${'a/'.repeat(40)}${'a'.repeat(200)}`];
const SOURCE = `${shop['src/server.js']}const { exec } = require('child_process');\nexec('ls -l');\nfrom a.b import (c, d)\nimport subprocess\nsubprocess.run(["git"], shell=True)\nimport (\n\t"os/exec"\n)\nexec.Command("sh")\nimport static a.b.C;\nnew ProcessBuilder("sh");\n`;

/** For parsers whose way of refusing is a plain `Error` with the cause. */
const mayRefuse = (parse) => (text) => {
  try {
    parse(text);
  } catch (error) {
    if (error.constructor !== Error) throw error;
  }
};

const each = (names, read) => (text) => names.forEach((name) => read(name, text));

/** A sample, and what reads it. */
export const PARSERS = {
  dockerfile: [
    `# escape=\\\nARG V=\${A:-1}\n${shop.Dockerfile}RUN --mount=from=build <<EOF\nls \\\nEOF\nENV A="b c" D=$A\nCMD serve 'a b'\n`,
    (text) => {
      const build = readBuild(parseDockerfile(text));
      return [checkBuild(build), dockerfileFacts('Dockerfile', build), stageGraph(text)];
    },
  ],
  dockerignore: [
    '**/*.md\n!a/**/[a-z]?*\n/src/*/a\n# c\n',
    (text) => PATHS.map(ignoreMatcher(readIgnorePatterns(text))),
  ],
  glob: ['src/**/{a,b}*.[jt]s', (text) => PATHS.map(globMatcher(text))],
  codeowners: [
    '* @a\n^[Docs][2] @b\n/src/**/*.js @c d@example.com\na\\ b/ # c\n!*.md\n',
    each(['github', 'gitlab'], (dialect, text) => [
      gitLabSyntaxIn(text),
      PATHS.map(decidingRules(readCodeowners(text, dialect).rules, dialect)),
    ]),
  ],
  markdown: [
    `---\nstatus: accepted\n---\n${team['docs/adr/0001-floats.md']}\n* Status: **Accepted**. Amended by [9](0009.md)\n\n| Status | a |\n|---|---|\n\n\`\`\`\n\`src/a.js\`\n\`\`\`\n`,
    (text) => {
      const document = readMarkdown(text);
      return [
        readsAsAdr('0001-a.md', document, readAdr('0001-a.md', document)),
        findMentions(document),
        readPassages(text),
      ];
    },
  ],
  html: ['<html><title>a</title><script>b</script><h1 id="a">c &amp; d</h1><!-- e --><p>f</p>', htmlToMarkdown],
  dates: ['2026-9-1T10:00 01/09/2026 1 Sept 2026', readDate],
  exceptions: [
    team['.codegenie/exceptions.yaml'],
    (text) => [
      readExceptions(text),
      mayRefuse((each) => addException(each, { reason: 'a', expires: '2999-01-01' }))(text),
    ],
  ],
  conventions: [team['.codegenie/conventions/team.yaml'], readConventions],
  compose: [
    `x-a: &a { ports: ["\${P:-80}:80"] }\ninclude: [b.yaml]\n${team['compose.yaml']}    <<: *a\n    extends: { service: db }\n`,
    (text) => new ComposeText(text).read({ path: 'compose.yaml', folder: '.', variables: new Map() }),
  ],
  env: ['export A="b\\n${C:-${D}}" # e\nF=\'g\'\nH=$A$A\n', (text) => interpolate(text, readEnvFile(text))],
  manifests: [
    'apiVersion: apps/v1\nkind: Deployment\nmetadata: { name: a }\nspec: { template: { spec: { containers: [{ image: a, env: [{ name: B_URL, value: "http://b:80" }] }] } } }\n---\napiVersion: backstage.io/v1alpha1\nkind: Component\nmetadata: { name: a }\nspec: { dependsOn: [component:b] }\n---\napiVersion: openslo/v1\nkind: SLO\nmetadata: { name: a }\nspec: { objectives: [{ target: 0.9 }] }\n---\nversion: prometheus/v1\nservice: a\nslos: [{ name: b, objective: 99 }]\n',
    (text) =>
      readManifests(text).manifests.map((one) => [
        readKubernetesObject(one, (span) => ({ path: 'a.yaml', range: new LineIndex(text).rangeOf(span) })),
        readCatalogEntity(one, []),
        readObjectives(one, []),
      ]),
  ],
  declarations: [
    '{"dependencies":{"a":"^1"}}\n[project]\ndependencies = ["a>=1"]\nrequire (\n\ta.b/c v1.0.0\n)\na[b]==1 ; c\n<dependency><groupId>a</groupId><artifactId>b</artifactId></dependency>\ngem "a"\n',
    each(
      [
        'package.json',
        'pyproject.toml',
        'Pipfile',
        'Cargo.toml',
        'go.mod',
        'requirements.txt',
        'pom.xml',
        'Gemfile',
        'build.gradle',
      ],
      readDeclarations,
    ),
  ],
  locks: [
    '{"packages":{"node_modules/a":{"version":"1"}}}\n"a@^1", a@1:\n  version "1"\nimporters:\n  .:\n    dependencies:\n      a:\n        version: 1(b@2)\n',
    each(['package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock'], (format, text) =>
      readNpmLock(format, text).resolve('', 'a', '^1'),
    ),
  ],
  source: [SOURCE, each(['javascript', 'python', 'go', 'java'], (language, text) => readImports(language, text))],
  'source evidence': [
    `${SOURCE}def run(a, b="c")\n  system(a) # \`id\`\nend\nx = f"{os.tmpdir()}/a" + /"/;\nhttp.Get("https://a")\n<?php exec($a); ?>\ngem 'pg', group: :test\n`,
    each(
      'a.js a.py a.go a.java a.rb a.php a.cs a.rs a.c mix.exs Gemfile go.mod requirements.txt'.split(' '),
      (path, text) => examineFile({ path, text, lines: new LineIndex(text) }),
    ),
  ],
  secrets: [
    `${shop['src/config.js']}db_password: "aB3-x"\nhttps://a:b@c\ncurl -u a:b\n-----BEGIN RSA PRIVATE KEY-----\n`,
    findSecrets,
  ],
  shell: ['A=1 exec "a b" \'c\' ${d} | e && (f; `g`) 2>&1\n', simpleCommands],
  strace: [
    '7 execve("/bin/sh", ["sh", "-c", "a\\"b"], 0x7 /* 1 var */) = 0\n7 openat(AT_FDCWD, "/a", O_RDONLY <unfinished ...>\n7 <... openat resumed>) = 3</a>\n7 connect(3, {sa_family=AF_INET, sin_port=htons(80), sin_addr=inet_addr("10.0.0.1")}, 16) = -1 ENETUNREACH\n',
    parseStrace,
  ],
  ...Object.fromEntries(
    Object.entries(BUILD_FILES).map(([path, sample]) => [
      `builds in ${path}`,
      [sample, (text) => buildsOf({ [path]: text }, BUILT_DOCKERFILES)],
    ]),
  ),
  lcov: [team['coverage/lcov.info'], mayRefuse(parseLcov)],
  istanbul: [
    '{"a":{"path":"a","statementMap":{"0":{"start":{"line":1},"end":{"line":2}}},"s":{"0":1}}}',
    mayRefuse(parseIstanbul),
  ],
  bytes: [
    `\x7fELF\x02\x01\x01${'\0'.repeat(25)}@${'\0'.repeat(21)}8\0\x02${'\0'.repeat(7)}\x02${'\0'.repeat(120)}`,
    (text) => [readLinkage(Buffer.from(text, 'latin1')), decodeText(Buffer.from(text, 'latin1'))],
  ],
};

const NOISE = [
  ...'\n\t\0 "\'`\\$*?#:=-!&|<>()[]{},./@\ud83d\ufeff語',
  '__proto__',
  'constructor',
  '1e999',
  '---\n',
  ': ',
];

function mutate(text, random, longest) {
  const upTo = (limit) => Math.floor(random() * limit);
  const start = upTo(text.length + 1);
  const end = Math.min(text.length, start + upTo(random() < 0.7 ? 4 : 60));
  const [piece, noise] = [text.slice(start, end), NOISE[upTo(NOISE.length)]];
  // A long run of one piece is what makes a careless pattern backtrack.
  const run = (unit) => unit.repeat(upTo(longest / (unit.length + 1)));
  const replacements = [
    () => '',
    () => noise,
    () => noise + piece,
    () => text.slice(upTo(text.length)).slice(0, 30),
    () => run(piece),
    () => run(noise),
  ];
  return (text.slice(0, start) + replacements[upTo(replacements.length)]() + text.slice(end)).slice(0, 2 * longest);
}

/** Throws, naming the seed, on the first input that makes the parser throw or outlast `seconds`. */
export function fuzz(name, { firstSeed, runs, longest, seconds }) {
  const [sample, parse] = PARSERS[name];
  for (let seed = firstSeed; seed < firstSeed + runs; seed++) {
    let state = Math.imul(seed, 2654435761);
    const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
    let text = sample;
    do text = mutate(text, random, seed % 8 === 0 ? longest : 200);
    while (random() < 0.7);
    try {
      withinTimeLimit(seconds, () => parse(text));
    } catch (cause) {
      const shown = JSON.stringify(text.replace(/([^]{1,60}?)\1{20,}/g, '$1$1$1…').slice(0, 1500));
      throw new Error(`${name}, seed ${seed}: ${cause.message}\n${shown}`, { cause });
    }
  }
}
