// Ways of getting files into an image. `holds` lists "repository file > place in the image".
import { shippingResolver } from '../../src/model/image/shipping/resolve';
import { Repo } from './repo.js';

const SHELL = ['COPY busybox /bin/sh', 'COPY busybox /bin/rm', 'COPY busybox /bin/mkdir'].join('\n');

const words = (text) => text.split(/,\s+/).filter(Boolean);

/** `files` and `holds` are separated by commas, and a leading FROM scratch may be left out. */
const row = (name, dockerfile, files, holds, more = {}) => ({
  name,
  dockerfile: `${/^(FROM|ARG BASE|#)/.test(dockerfile) ? '' : 'FROM scratch\n'}${dockerfile}\n`,
  files: words(files),
  holds: words(holds).sort(),
  ...more,
});

const ignoring = (name, ignore, files, kept, more) =>
  row(
    name,
    'COPY . /',
    files,
    words(kept)
      .map((file) => `${file} > /${file}`)
      .join(', '),
    { others: { '.dockerignore': ignore }, ...more },
  );

/** Podman 4.3, which the suite uses, lacks this syntax or differs from BuildKit, whose behaviour is the one to follow. */
const buildKit = { isBuildKitOnly: true };

export const CASES = [
  row('the whole context', 'COPY . /app', 'a, .env, s/b', 'a > /app/a, .env > /app/.env, s/b > /app/s/b'),
  row('a file, renamed and not', 'COPY a /x/b\nCOPY a /y/', 'a, ab', 'a > /x/b, a > /y/a'),
  row("only a folder's contents", 'COPY s /app/', 's/a, s/t/b, s2/c', 's/a > /app/a, s/t/b > /app/t/b'),
  row('several sources', 'COPY a s/b t /app/', 'a, s/b, s/c, t/d', 'a > /app/a, s/b > /app/b, t/d > /app/d'),
  row(
    'untidy sources',
    'COPY ./a /b s/../c .//s/ /app/',
    'a, b, c, s/d',
    'a > /app/a, b > /app/b, c > /app/c, s/d > /app/d',
  ),
  row('a source above the context', 'COPY ../a /app/', 'a, b', 'a > /app/a', buildKit),
  row('the JSON form', 'COPY ["a b", "/my app/"]', 'a b, a', 'a b > /my app/a b'),
  row(
    'a star, within one folder',
    'COPY *.js /app/',
    'a.js, .b.js, a.json, s/c.js',
    'a.js > /app/a.js, .b.js > /app/.b.js',
  ),
  row('a star that matches folders', 'COPY * /app/', 'a, s/b, s/t/c', 'a > /app/a, s/b > /app/b, s/t/c > /app/t/c'),
  row(
    'a star in the middle',
    'COPY p/*/x* /app/',
    'p/a/x1, p/b/x2, p/a/b/x3, p/x4',
    'p/a/x1 > /app/x1, p/b/x2 > /app/x2',
  ),
  row('two stars, which are one', 'COPY **/*.js /app/', 'a.js, s/b.js, s/t/c.js', 's/b.js > /app/b.js'),
  row('? and sets', 'COPY a? b[1-2] c[^1] /d/', 'a1, a12, b2, b3, c1, c2', 'a1 > /d/a1, b2 > /d/b2, c2 > /d/c2'),
  row('a bracket in a name', 'COPY [[]id].js /d/', '[id].js, i.js', '[id].js > /d/[id].js', buildKit),
  row('WORKDIR, relative and not', 'WORKDIR /a\nWORKDIR b\nCOPY x .\nCOPY y ../c/z', 'x, y', 'x > /a/b/x, y > /a/c/z'),
  row(
    'a destination that is a folder by then',
    'WORKDIR /app\nCOPY x /app\nCOPY s /lib\nCOPY y /lib',
    'x, y, s/z',
    'x > /app/x, s/z > /lib/z, y > /lib/y',
  ),
  row('ARG and ENV', 'ARG S=s\nENV H=/srv\nWORKDIR $H\nCOPY ${S}/a ${D:-etc}/', 's/a, a', 's/a > /srv/etc/a'),
  row('a global ARG, declared again', 'ARG BASE=s\nFROM scratch\nARG BASE\nCOPY $BASE /d', 's/a, b', 's/a > /d/a'),
  row('ENV over ARG', 'ARG S=a\nENV S=b\nCOPY $S /d/', 'a, b', 'b > /d/b'),
  row('ADD', 'ADD a s /d/', 'a, b, s/c', 'a > /d/a, s/c > /d/c'),
  row('flags', 'COPY --chown=1:1 --chmod=644 a /d/', 'a', 'a > /d/a'),
  row(
    'a file that a later one overwrites',
    'COPY . /app\nCOPY prod.env /app/.env',
    '.env, prod.env',
    'prod.env > /app/.env, prod.env > /app/prod.env',
  ),

  row('a stage that is left behind', 'FROM scratch AS one\nCOPY a /\nFROM scratch\nCOPY b /', 'a, b', 'b > /b'),
  row(
    'part of a stage',
    'FROM scratch AS one\nCOPY . /src\nFROM scratch\nCOPY --from=one /src/s /app',
    'a, s/b',
    's/b > /app/b',
  ),
  row('a stage by number', 'COPY . /src\nFROM scratch\nCOPY --from=0 /src/*.js /app/', 'a.js, b', 'a.js > /app/a.js'),
  row(
    'a stage in another case',
    'FROM scratch AS One\nCOPY a /\nFROM scratch\nCOPY --from=oNE / /d',
    'a',
    'a > /d/a',
    buildKit,
  ),
  row(
    "a source from the stage's top, not its WORKDIR",
    'FROM scratch AS one\nWORKDIR /w\nCOPY a .\nCOPY b /a\nFROM scratch\nCOPY --from=one a /d/',
    'a, b',
    'b > /d/a',
  ),
  row(
    'three stages',
    'FROM scratch AS one\nCOPY . /1\nFROM scratch AS two\nCOPY --from=one /1/s /2\nFROM scratch\nCOPY --from=two /2/b /3',
    'a, s/b, s/c',
    's/b > /3',
  ),
  row(
    'an inherited stage',
    'FROM scratch AS one\nENV D=e\nWORKDIR /w\nCOPY a .\nFROM one\nCOPY b $D/',
    'a, b, c',
    'a > /w/a, b > /w/e/b',
  ),
  row('an inherited ARG', 'FROM scratch AS one\nARG S=a\nFROM one\nCOPY $S /d/', 'a, b', 'a > /d/a', buildKit),
  row(
    'a base that an ARG picks',
    'ARG BASE=two\nFROM scratch AS one\nCOPY a /\nFROM scratch AS two\nCOPY b /\nFROM $BASE\nCOPY c /',
    'a, b, c',
    'b > /b, c > /c',
    buildKit,
  ),
  row(
    'ONBUILD',
    'FROM scratch AS one\nCOPY b /\nONBUILD COPY a /d/\nFROM one\nCOPY c /',
    'a, b, c',
    'a > /d/a, b > /b, c > /c',
  ),
  row('an ONBUILD that nothing triggers', 'COPY b /\nONBUILD COPY a /', 'a, b', 'b > /b'),

  row(
    'rm in an earlier stage',
    `FROM scratch AS one\n${SHELL}\nCOPY s /s\nRUN rm -rf /s/a /s/t\nFROM scratch\nCOPY --from=one /s /s`,
    's/a, s/ab, s/t/c',
    's/ab > /s/ab',
  ),
  row(
    'rm of *, which passes over hidden files',
    `${SHELL}\nCOPY s /s\nRUN cd /s && rm -rf * 2>&1`,
    's/a, s/.env, s/t/.b',
    's/.env > /s/.env',
  ),
  row(
    'rm with variables',
    `${SHELL}\nENV H=/s\nWORKDIR $H\nCOPY s .\nRUN rm "$H/a" ./*.key || true`,
    's/a, s/b.key, s/c',
    's/c > /s/c',
  ),
  row(
    'an rm that does not run',
    `${SHELL}\nCOPY s /s\nRUN if [ -n "$X" ]; then rm /s/a; fi\nRUN true || rm /s/a`,
    's/a',
    's/a > /s/a',
  ),
  row('a copy after an rm', `${SHELL}\nCOPY a /\nRUN ["/bin/rm", "/a"]\nCOPY a /`, 'a', 'a > /a'),
  row('a folder that RUN makes', `${SHELL}\nRUN mkdir -p /d/e\nCOPY a.txt /d/e`, 'a.txt', 'a.txt > /d/e/a.txt'),

  ignoring('an ignored name, at the top only', '.env\n*.md', '.env, s/.env, a.md, s/b.md', 's/.env, s/b.md'),
  ignoring('an ignored name at any depth', '**/.env\n**/*.md', '.env, s/t/.env, a.md, s/b.md, c', 'c'),
  ignoring('ignored folders', 's\n/t/\n./u', 's/a, t/b/c, u/d, v/s/e, s2', 'v/s/e, s2'),
  ignoring('an ignored level', '*/tmp*', 'tmp1, s/tmp2, s/tmp3/a, s/t/tmp4', 'tmp1, s/t/tmp4'),
  ignoring('** in the middle and at the end', 's/**/x\nt/**', 's/x, s/a/b/x, s/y, t/a/b', 's/y'),
  ignoring('** beside other characters', '**.log', 'a.log, s/b.log, c', 'c', buildKit),
  ignoring('an exception', '*.md\n!README*.md\nREADME-secret.md', 'a.md, README.md, README-secret.md', 'README.md'),
  ignoring('an exception that comes too early', '!a\na', 'a, b', 'b'),
  ignoring('an exception inside an ignored folder', 's\n!s/t/a', 's/t/a, s/t/b, s/c', 's/t/a'),
  ignoring('a list of what is allowed', '*\n!src\n!a\nsrc/*.key', 'a, b, src/c, src/d.key, t/e', 'a, src/c'),
  ignoring('an exception at any depth', '**\n!**/*.js', 'a.js, s/t/b.js, s/c', 'a.js, s/t/b.js', buildKit),
  ignoring('comments, spaces and CRLF', '# a\r\n\r\nb  \r\nc # d\r\n', 'a, b, c', 'a, c'),
  ignoring('a byte-order mark and an indent', '\ufeffa\n  b\n', 'a, b, c', 'c', buildKit),
  ignoring('letter case', 'SECRET', 'secret', 'secret'),
  ignoring('signs that mean nothing special', 'c++\n(a)*\n{x,y}', 'c++/a, c, (a)1, a1, x', 'c, a1, x', buildKit),
  ignoring('ignored sets and ?', 'a[0-4]\nb[^1]\nc?', 'a1, a5, b1, b2, c1, c', 'a5, b1, c'),
  row('an ignored file in a copied folder', 'COPY s /d', 's/a, s/b', 's/b > /d/b', {
    others: { '.dockerignore': 's/a\nb' },
  }),
  row(
    'an ignore file has no say between stages',
    'FROM scratch AS one\nCOPY a /x\nFROM scratch\nCOPY --from=one /x /x',
    'a',
    'a > /x',
    { others: { '.dockerignore': 'x' } },
  ),
  row("the Dockerfile's own ignore file", 'COPY . /', 'a, b', 'a > /a', {
    others: { '.dockerignore': 'a', 'Dockerfile.dockerignore': 'b' },
  }),
  row('.containerignore', 'COPY . /', 'a, b', 'b > /b', {
    at: 'Containerfile',
    others: { '.containerignore': 'a', '.dockerignore': 'b' },
    isPodmanOnly: true,
  }),

  row("the Dockerfile's folder as the context", 'COPY . /', 'a, api/b, api/c', 'api/b > /b', {
    at: 'api/Dockerfile',
    context: 'api',
    others: { '.dockerignore': 'b', 'api/.dockerignore': 'c' },
  }),
  row('the folder above, where what it names is', 'COPY a s /d/', 'a, s/b, docker/c', 'a > /d/a, s/b > /d/b', {
    at: 'docker/Dockerfile',
  }),
  row("Compose's context", 'COPY . /', 'a, b, api/c', 'a > /a, api/c > /api/c', {
    at: 'api/Dockerfile',
    others: {
      '.dockerignore': 'b',
      'api/.dockerignore': 'a',
      'ops/compose.yaml': 'services:\n  api:\n    build: { context: .., dockerfile: api/Dockerfile }',
    },
  }),
  row(
    "Compose's target and arguments",
    'FROM scratch AS dev\nARG S=a\nCOPY $S /\nFROM scratch\nCOPY c /',
    'a, b, c',
    'b > /b',
    {
      target: 'dev',
      args: { S: 'b' },
      others: { 'compose.yaml': 'services:\n  api:\n    build: { target: dev, args: [S=b] }' },
    },
  ),

  row(
    '--parents',
    'COPY --parents s/a p/*/x /d/',
    's/a, s/b, p/1/x, p/2/x/y',
    's/a > /d/s/a, p/1/x > /d/p/1/x, p/2/x/y > /d/p/2/x/y',
    buildKit,
  ),
  row(
    '--parents with **',
    'COPY --parents **/*.js /d/',
    'a.js, s/t/b.js, s/c',
    'a.js > /d/a.js, s/t/b.js > /d/s/t/b.js',
    buildKit,
  ),
  row('--parents from a pivot', 'COPY --parents ./s/./t/* /d/', 's/t/a, s/b', 's/t/a > /d/t/a', buildKit),
  row(
    '--parents from a stage',
    'COPY . /w\nFROM scratch\nCOPY --from=0 --parents /w/./s/a /w/b /d/',
    's/a, b, c',
    's/a > /d/s/a, b > /d/w/b',
    buildKit,
  ),
  row(
    '--exclude',
    'COPY --exclude=*.md --exclude=t s /d/',
    's/a, s/b.md, s/u/c.md, s/t/e',
    's/a > /d/a, s/u/c.md > /d/u/c.md',
    buildKit,
  ),
  row('--exclude at any depth', 'COPY --exclude=**/*.md . /d/', 'a, b.md, s/c.md', 'a > /d/a', buildKit),
  row(
    '--exclude, which spares a file that the source itself matches',
    'COPY --exclude=*.txt h* /d/',
    'h.md, h.txt, hs/a.txt, hs/b',
    'h.md > /d/h.md, h.txt > /d/h.txt, hs/b > /d/b',
    buildKit,
  ),
  row(
    '--exclude with --parents',
    'COPY --parents --exclude=s/a --exclude=b s /d/',
    's/a, s/b',
    's/b > /d/s/b',
    buildKit,
  ),
  row(
    'a heredoc, whose lines are not instructions',
    'COPY <<EOF /d/x\nCOPY b /\nEOF\nCOPY a /d',
    'a, b, EOF',
    'a > /d/a',
    buildKit,
  ),
  row('a heredoc over a copied file', 'COPY . /d\nCOPY <<EOF /d/a\nnew\nEOF', 'a, b', 'b > /d/b', buildKit),
  row('rm in a heredoc', `${SHELL}\nCOPY s /s\nRUN <<EOF\ncd /s\nrm a\nEOF`, 's/a, s/b', 's/b > /s/b', buildKit),
];

export const MARK = 'from ';

/** Each file holds its own path, so that it can be told wherever it ends up. */
export const repoOf = ({ at = 'Dockerfile', dockerfile, files, others }) =>
  new Repo({ [at]: dockerfile, ...others, ...Object.fromEntries(files.map((file) => [file, MARK + file])) });

/** What Codegenie says that the running container has. */
export async function predicted(repo, files) {
  const shipmentsOf = shippingResolver((await repo.gather({ only: ['image_contents'] })).slice('image_contents'));
  const present = (file) => shipmentsOf(file).filter(({ removedLine }) => removedLine === null);
  return files.flatMap((file) => present(file).map(({ destination }) => `${file} > ${destination}`)).sort();
}
