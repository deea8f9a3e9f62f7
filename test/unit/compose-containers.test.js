import assert from 'node:assert/strict';
import { splitCommand } from '../../src/formats/deployment/compose/words';
import { composeContainers } from '../support/service-model.js';
import { randomText } from '../support/secrets.js';

const api = (...settings) => `services:\n  api:\n${settings.map((line) => `    ${line}\n`).join('')}`;
const only = (...settings) => composeContainers({ 'compose.yaml': api('image: a', ...settings) })[0];

describe('the containers of Compose', () => {
  it('says how a service is built and run', () => {
    const containers = composeContainers({
      'compose.yaml': api(
        'build: { context: api, target: prod, args: [A=1, B], tags: ["r.test/api:${TAG}"], additional_contexts: { lib: ../lib } }',
        'entrypoint: ["tini", "--"]',
        `command: sh -c 'echo $$HOME'`,
        'user: app:app',
        'working_dir: /srv',
        'volumes: ["./api:/srv/", "./data:/data:ro", "cache:/cache", /anon, { type: bind, source: a.conf, target: /a }]',
        'tmpfs: /tmp:size=1m',
        'secrets: [key, { source: b, target: /b }]',
        'configs: [c]',
        'environment: { MODE: quiet }',
        'env_file: [settings/vars]',
        'ports: ["80:8080", "127.0.0.1:53:53/udp", "9000-9001:7000-7001", "${P}"]',
        'expose: [3000]',
        'profiles: [web]',
      ),
      'api/main.js': '',
      'data/.gitkeep': '',
      'settings/vars': 'LEVEL=loud\n',
    });
    assert.deepEqual(containers, [
      {
        service: 'api',
        kind: 'compose',
        at: 'compose.yaml:2 api',
        is_auxiliary: false,
        profiles: ['web'],
        images: ['myshop-api', 'r.test/api:*'],
        build: {
          dockerfile: 'api/Dockerfile',
          context: 'api',
          target: 'prod',
          has_unknown_target: false,
          args: { A: '1', B: null },
          named_contexts: { lib: '../lib' },
          at: 'compose.yaml:3 build',
        },
        entrypoint: { argv: ['tini', '--'], at: 'compose.yaml:4 ["tini", "--"]' },
        args: { argv: ['sh', '-c', 'echo $HOME'], at: `compose.yaml:5 sh -c 'echo $$HOME'` },
        checks: [],
        replaces_healthcheck: false,
        user: { value: 'app:app', at: 'compose.yaml:6 app:app' },
        run_as_non_root: null,
        workdir: '/srv',
        mounts: [
          { target: '/srv', source: 'api', is_source: true },
          { target: '/data', source: 'data', is_source: false },
          { target: '/cache', is_source: false },
          { target: '/anon', is_source: false },
          { target: '/a', source: 'a.conf', is_source: false },
          ...['/tmp', '/c', '/run/secrets/key', '/b'].map((target) => ({ target, is_source: false })),
        ],
        variables: ['LEVEL', 'MODE'],
        has_unread_settings: false,
        ports: [8080, 53, 7000, 7001, 3000],
        depends_on: [],
      },
    ]);
  });

  it('splits a command without a shell', () => {
    const samples = [
      [`a  "b c"d '' e\\ f`, ['a', 'b cd', '', 'e f']],
      [`a "\\n\\"" '\\n'`, ['a', 'n"', '\\n']],
      ['a b && c', ['a', 'b']],
      ['a 2>x', ['a']],
      ['a $(b c) `d e`', ['a', '$(b c)', '`d e`']],
      ['a "b', undefined],
      ['a (b)', undefined],
    ];
    for (const [line, words] of samples) assert.deepEqual(splitCommand(line), words, line);
  });

  it('tells a variable that Compose fills in from one that it hands on', () => {
    assert.equal(only('command: [a, "${B}"]').args.has_unknown_parts, true);
    assert.deepEqual(only('command: [a, "$${B}"]').args, { argv: ['a', '${B}'], at: 'compose.yaml:4 [a, "$${B}"]' });
    assert.deepEqual([only('command: []').args, only('entrypoint: [""]').entrypoint.argv], [null, []]);
  });

  it('reads a health check in each form', () => {
    const read = (check) => {
      const { checks, replaces_healthcheck } = only(`healthcheck: ${check}`);
      return [replaces_healthcheck, ...checks.flatMap(({ is_shell_form, argv }) => [is_shell_form, ...argv])];
    };
    assert.deepEqual(read('{ test: curl x || exit 1 }'), [true, true, 'curl x || exit 1']);
    assert.deepEqual(read('{ test: [CMD-SHELL, a b, c] }'), [true, true, 'a b']);
    assert.deepEqual(read('{ test: [CMD, a, b] }'), [true, false, 'a', 'b']);
    assert.deepEqual(read('{ test: [NONE] }'), [true]);
    assert.deepEqual(read('{ test: a, disable: true }'), [true]);
    assert.deepEqual(read('{ interval: 1s }'), [false]);
  });

  it('places a setting where its value is written', () => {
    const [a, b] = composeContainers({
      'compose.yaml': `x-check: &check
  test:
    - CMD
    - curl
    - x
x-one: &one { user: first }
x-two: &two
  user: second
  command: >
    run
    it
services:
  a:
    <<: [*one, *two]
    image: a
    healthcheck: *check
  b:
    extends: { file: common.conf, service: base }
`,
      'common.conf': 'services:\n  base:\n    image: b\n    user: third',
    });
    assert.deepEqual(
      [a.checks[0].at, a.user.at, a.args.at, b.user.at, b.at],
      [
        'compose.yaml:4 curl',
        'compose.yaml:6 first',
        'compose.yaml:10 run',
        'common.conf:4 third',
        'compose.yaml:17 b',
      ],
    );
  });

  it('lists the main file alone, with its override and under each overlay, but no repeat', () => {
    const containers = composeContainers({
      'compose.yaml': `${api('build: { context: ., target: prod }', 'command: serve', 'user: app')}  db: { image: db }`,
      'compose.override.yaml': `${api('build: { target: !reset null }', 'command: watch', 'user: !reset null')}  db: { restart: always }`,
      'deploy/compose.ci.yaml': api('command: null', 'volumes: [./src:/src]'),
    });
    assert.deepEqual(
      containers.map(({ at, build, args, user, mounts }) => [
        at,
        build?.target,
        args?.at,
        user?.value,
        mounts[0]?.source,
      ]),
      [
        ['compose.yaml:2 api', 'prod', 'compose.yaml:4 serve', 'app', undefined],
        ['compose.yaml:6 db', undefined, undefined, undefined, undefined],
        ['compose.override.yaml:2 api', null, 'compose.override.yaml:4 watch', undefined, undefined],
        ['deploy/compose.ci.yaml:2 api', 'prod', undefined, 'app', 'src'],
      ],
    );
  });

  it('reads an included file in its project directory, with its variables under those of the includer', () => {
    const containers = composeContainers({
      'compose.yaml':
        'name: till\ninclude:\n- path: parts/compose.api.yaml\n  project_directory: .\n  env_file: parts/api.env',
      'compose.override.yaml': api('user: dev'),
      '.env': 'STAGE=outer',
      'parts/api.env': 'STAGE=inner\nPORT=7200',
      'parts/compose.api.yaml': api('build: { dockerfile: img/Dockerfile, target: $STAGE }', 'expose: [$PORT]'),
    });
    assert.deepEqual(
      containers.map(({ build, ports, images, user }) => [
        build.dockerfile,
        build.target,
        ...ports,
        ...images,
        user?.value,
      ]),
      [undefined, 'dev'].map((user) => ['img/Dockerfile', 'outer', 7200, 'till-api', user]),
    );
  });

  it('follows COMPOSE_FILE, with paths from the first file', () => {
    for (const list of ['COMPOSE_FILE=ops/a.yml:b', 'COMPOSE_PATH_SEPARATOR=,\nCOMPOSE_FILE=ops/a.yml,b']) {
      const containers = composeContainers({ '.env': list, 'ops/a.yml': api('build: one'), b: api('build: two') });
      assert.deepEqual(
        containers.map(({ build }) => `${build.context} ${build.at}`),
        ['ops/one ops/a.yml:3 build', 'ops/two b:3 build'],
      );
    }
  });

  it('says when something that was not read could change a service', () => {
    const unread = (files) => composeContainers(files).map((each) => each.has_unread_settings);
    const settings = [
      'extends: { file: gone.yml, service: a }',
      'user: $WHO',
      'volumes: [$MOUNT]',
      'volumes_from: [b]',
    ];
    for (const setting of settings) assert.equal(only(setting).has_unread_settings, true, setting);
    assert.deepEqual(unread({ 'compose.yaml': `include: [gone.yml]\n${api('image: a')}` }), [true]);
    assert.deepEqual(unread({ 'compose.yaml': `include: [compose.yaml]\n${api('image: a')}` }), [true]);
    assert.deepEqual(unread({ 'compose.yaml': api('image: a'), 'compose.override.yaml': 'a: [' }), [false, true]);
    const rivals = { 'compose.a.yaml': api('image: a'), 'compose.b.yaml': api('image: b') };
    assert.deepEqual(unread({ ...rivals, 'compose.c.yaml': api('user: c') }), [false, false, true]);
    const main = `${api('image: a', 'entrypoint: run')}  db: { image: db }`;
    assert.deepEqual(unread({ 'compose.yaml': main, 'compose.x.yaml': api('image: b') }), [false, false, true]);
    const { has_unread_settings, has_unread_variables } = only('env_file: gone.env');
    assert.deepEqual([has_unread_settings, has_unread_variables], [false, true]);
  });

  it('knows a service that others wait out, and a target that is not known', () => {
    const [waiting, job] = composeContainers({
      'compose.yaml': `${api('build: { target: $STAGE }', 'depends_on: { job: { condition: service_completed_successfully } }')}  job: { image: a }`,
    });
    assert.deepEqual([waiting.is_auxiliary, job.is_auxiliary, waiting.build.has_unknown_target], [false, true, true]);
  });

  it('keeps no value of a variable, and no password of a command', () => {
    const secret = 'tulip' + randomText('compose', 6);
    const commands = [
      'run $DB_PASSWORD now',
      `redis-server --requirepass ${secret}`,
      `sh -c 'redis-cli -a "${secret}" ping'`,
      `mysqladmin ping -p${secret}`,
      `sqlcmd -U sa -P ${secret}`,
      `curl -u me:${secret} x`,
    ];
    const containers = commands.flatMap((command) =>
      composeContainers({
        'compose.yaml': api('image: a', `command: ${command}`, `environment: [A=${secret}]`, 'env_file: .env'),
        '.env': `DB_PASSWORD=${secret}\n${secret}==`,
      }),
    );
    assert.deepEqual(containers[0].args.argv, ['run', '${DB_PASSWORD}', 'now']);
    for (const { args, variables } of containers) {
      assert.deepEqual(variables, ['A', 'DB_PASSWORD']);
      assert.ok(args.has_unknown_parts && !args.argv.join().includes(secret), args.argv.join());
    }
    assert.deepEqual(only('command: mkdir -p a').args.argv, ['mkdir', '-p', 'a']);
  });
});
