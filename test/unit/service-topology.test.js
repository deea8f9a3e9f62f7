import assert from 'node:assert/strict';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { ComposeText } from '../../src/formats/deployment/compose/file';
import { interpolate, readEnvFile } from '../../src/formats/deployment/compose/variables';
import { hostsIn } from '../../src/formats/deployment/kubernetes';
import { SAVED_AS } from '../support/encodings.js';
import { holds, textFrom } from '../support/property.js';
import { readTree, Repo } from '../support/repo.js';
import { randomText } from '../support/secrets.js';

async function topology(files) {
  const repo = files instanceof Repo ? files : new Repo(files);
  const { probes, findings } = await repo.gather({ only: ['service_topology'] });
  const { slice, confidence, errors } = probes.service_topology;
  assert.deepEqual(errors, []);
  const show = (...keys) =>
    slice.services.map((each) =>
      keys
        .map((key) => String(each[key] ?? '-'))
        .join(' ')
        .trim(),
    );
  return {
    ...slice,
    confidence,
    show,
    problems: findings.map(({ path, range, message }) => `${path}:${range.start.line} ${message}`),
  };
}

const SHOP = `x-base: &base
  build: ./api
  depends_on: [db]
services:
  api:
    <<: *base
    ports: [3000, "8080:80/tcp", { target: 53, published: 5353, protocol: udp, host_ip: 127.0.0.1 }]
  web:
    image: shop/web
    depends_on:
      api: { condition: service_healthy }
    links: ["db:store"]
  db:
    image: postgres:17
  vpn:
    image: vpn
    network_mode: service:web
    volumes_from: ["db:ro", "container:other"]
`;

describe('service_topology, from Compose', () => {
  it('lists services with their place, Dockerfile, dependencies and ports, however the file was saved', async () => {
    for (const [how, save] of Object.entries({ plain: String, ...SAVED_AS }))
      assert.deepEqual(
        (await topology({ 'compose.yaml': save(SHOP) })).show(
          'name',
          'source',
          'line',
          'dockerfile',
          'depends_on',
          'ports',
        ),
        [
          'api compose.yaml 5 api/Dockerfile db 3000,8080:80,127.0.0.1:5353:53/udp',
          'web compose.yaml 8 - api,db',
          'db compose.yaml 13 -',
          'vpn compose.yaml 15 - db,web',
        ],
        how,
      );
  });

  it('is empty and sure when nothing is declared', async () => {
    const { services, confidence } = await topology({ 'config.yaml': 'services:\n  mail: { image: logo.png }' });
    assert.deepEqual([services, confidence], [[], 'high']);
  });

  it('merges the override file, with its tags', async () => {
    const { show } = await topology({
      'compose.yaml':
        'services:\n  a: { image: a, ports: [1], depends_on: [b] }\n  b: { image: b, ports: [2], depends_on: [c] }\n  c: { image: c }',
      'compose.override.yaml':
        'services:\n  a: { ports: [3], depends_on: [d] }\n  b:\n    ports: !override [4]\n    depends_on: !reset []\n  c: !reset null\n  d: { image: d }',
    });
    assert.deepEqual(show('name', 'source', 'ports', 'depends_on'), [
      'd compose.override.yaml',
      'a compose.yaml 1,3 b,d',
      'b compose.yaml 4',
    ]);
  });

  it('lays a partial file over the main one, and lets a whole one stand alone', async () => {
    const { show } = await topology({
      'docker-compose.yml': 'services:\n  a: { build: api, ports: [1] }\n  b: { image: b }',
      'docker-compose.prod.yml': 'services:\n  a: { ports: [2] }',
      'docker-compose-lite.yml': 'services:\n  a: { image: lite }',
    });
    assert.deepEqual(show('name', 'source', 'dockerfile', 'ports'), [
      'a docker-compose-lite.yml -',
      'a docker-compose.prod.yml api/Dockerfile 1,2',
      'a docker-compose.yml api/Dockerfile 1',
      'b docker-compose.yml -',
    ]);
  });

  it("follows extends and include, with paths from each file's own folder", async () => {
    const { show, builds } = await topology({
      'compose.yaml':
        'include: [infra/store.yml]\nservices:\n  a:\n    extends: { file: api/base.yml, service: base }\n    build: { target: prod, args: { B: 2 } }\n  b: { extends: a, ports: [2] }',
      'api/base.yml': 'services:\n  base:\n    build: { context: ., args: [A=1, B=1] }\n    ports: [1]',
      'infra/store.yml': 'services:\n  db: { build: pg }',
    });
    assert.deepEqual(show('name', 'line', 'dockerfile', 'ports'), [
      'a 3 api/Dockerfile 1',
      'b 6 api/Dockerfile 1,2',
      'db 2 infra/pg/Dockerfile',
    ]);
    assert.deepEqual(builds[0], {
      dockerfile: 'api/Dockerfile',
      context: 'api',
      target: 'prod',
      args: { A: '1', B: '2' },
      service: 'a',
      source: 'compose.yaml',
      line: 3,
    });
  });

  it('names no Dockerfile that is remote, inline or outside the repository', async () => {
    const builds = ['https://example.com/a.git', '../up', '/srv/a', '"${WHERE}"', '{ dockerfile_inline: FROM a }'];
    const found = await topology({
      'compose.yaml': `services:\n${builds.map((build, at) => `  s${at}: { build: ${build} }\n`).join('')}`,
    });
    assert.deepEqual([found.show('dockerfile'), found.builds], [builds.map(() => '-'), []]);
  });

  it('reads the first format, which has no "services"', async () => {
    const { show } = await topology({
      'docker-compose.yml': 'web:\n  build: .\n  links: [db]\ndb:\n  image: postgres',
    });
    assert.deepEqual(show('name', 'line', 'dockerfile', 'depends_on'), ['web 1 Dockerfile db', 'db 4 -']);
  });

  it('takes variables from an ignored .env, never from the environment, and stores no secret', async () => {
    const secret = 'tulip-' + randomText('env', 5);
    const repo = new Repo({
      'compose.yaml':
        'services:\n  a:\n    image: a:${TAG:-1}-${PATH}\n    ports: ["${PORT:-80}:80"]\n    build: { args: { ONE: $DB_PASSWORD, TWO: $COPY, DB_PASSWORD } }',
      '.env': `TAG=2\nDB_PASSWORD=${secret}\nCOPY=x$DB_PASSWORD\n`,
      '.gitignore': '.env',
    }).commit();
    const { show, builds } = await topology(repo);
    assert.deepEqual(
      [show('image', 'ports'), Object.keys(builds[0].args)],
      [['a:2-${PATH} 80:80'], ['DB_PASSWORD', 'ONE', 'TWO']],
    );
    assert.ok(!JSON.stringify([repo.context(), readTree(repo.cacheDir)]).includes(secret));
    repo.write({ '.env': 'PORT=81' });
    assert.equal((await repo.status()).of('service_topology').freshness.kind, 'stale');
    assert.deepEqual((await topology(repo)).show('ports'), ['81:80']);
  });

  it('fills in variables as Compose does', () => {
    const variables = readEnvFile(`# note\nexport A = one # note\nE=\nQ='$A # x'\nD="\${A} \\"b\\"\nZ=no"\nH=a#b`);
    assert.deepEqual(Object.fromEntries(variables), { A: 'one', E: '', Q: '$A # x', D: 'one "b"\nZ=no', H: 'a#b' });
    assert.equal(
      interpolate('$A|${E:-d}|${E-d}|${U-${V:-$A}}|${A:+y}|${E:+y}|${E+y}|${A:?m}|${U:?m}|$$A|$', variables),
      'one|d||one|y||y|one|${U}|$A|$',
    );
  });

  it('reports a mistake on its line, and keeps the good services', async () => {
    const { show, problems, confidence, per_file_errors } = await topology({
      'compose.yaml':
        'services:\n  a: nginx\n  b:\n    image: b\n    depends_on: c\n  c: { image: c, extends: c }\n  d: { image: d, extends: e }',
      'x/compose.yaml': 'services:\n  a:\n\timage: a',
      'y/compose.yaml': `services: {}\n${'# padding\n'.repeat(110_000)}`,
    });
    const expected = [
      /^compose.yaml:2 A service must/,
      /:5 "depends_on" must be a list/,
      /:6 .* circle/,
      /:7 .* no service "e"/,
      /^x.*:3 This is not valid YAML/,
      /^y.* limit of 1 MB/,
    ];
    assert.equal(problems.length, expected.length);
    for (const [index, pattern] of expected.entries()) assert.match(problems[index], pattern);
    assert.deepEqual(
      [show('name'), confidence, per_file_errors],
      [['b', 'c', 'd'], 'medium', ['compose_malformed', 'compose_read_failed']],
    );
  });

  it('passes quietly over templates, fixtures and other files named after Compose', async () => {
    const { services, problems, confidence } = await topology({
      'a/docker-compose.yml': 'services:\n{% if db %}\n  db: { image: db }\n{% endif %}',
      'tests/compose.yaml': 'services:\n  a: { image: a }\n  b: 1',
      'docs/compose.yaml': 'services: [',
      '.github/workflows/test-compose.yml': 'jobs:\n  a:\n    services:\n      db: { image: db }',
      'ci/big-compose-data.yml': '# padding\n'.repeat(110_000),
    });
    assert.deepEqual([services, problems, confidence], [[], [], 'high']);
  });

  it('reads any text, and places each service and problem inside it', () => {
    const fragments = [
      'services:\n',
      '  a:',
      '\n    ',
      'build: ',
      'ports: ',
      'extends: ',
      '!reset ',
      '&x ',
      '*x',
      '[',
      ']',
      '${',
      '}',
      '"',
      '=',
      '\n',
      '__proto__: ',
    ];
    holds(
      fc.property(textFrom(fragments), (text) => {
        const { services, problems } = new ComposeText(text).read({
          path: 'compose.yaml',
          folder: '.',
          variables: readEnvFile(text),
        });
        for (const { line } of services) assert.ok(line <= text.split('\n').length);
        for (const { span } of problems) assert.ok(span.start <= text.length);
      }),
    );
  });
});

const documents = (...objects) => objects.map((each) => stringify(each)).join('---\n');
const object = (apiVersion, kind, metadata, rest) => ({
  apiVersion,
  kind,
  metadata: typeof metadata === 'string' ? { name: metadata } : metadata,
  ...rest,
});
const pod = (app, container) => ({
  metadata: { labels: { app } },
  spec: { containers: [{ image: `shop/${app}:1`, ...container }] },
});
const deployment = (name, container) =>
  object('apps/v1', 'Deployment', name, { spec: { template: pod(name.name ?? name, container) } });
const service = (name, app) => object('v1', 'Service', name, { spec: { selector: app && { app } } });
const env = (values) => ({ env: Object.entries(values).map(([name, value]) => ({ name, value })) });

describe('service_topology, from Kubernetes', () => {
  it('links workloads through the Services that their settings name', async () => {
    const { show } = await topology({
      'k8s/a.yaml': documents(
        deployment('api', {
          ...env({ STORE: 'postgres://api@db.shop.svc.cluster.local/x', MODE: 'mail', SITE: 'https://mail.io' }),
          envFrom: [{ configMapRef: { name: 'settings' } }],
          ports: [{ containerPort: 80 }, { containerPort: 53, protocol: 'UDP' }],
        }),
        object('batch/v1', 'CronJob', 'report', {
          spec: {
            jobTemplate: { spec: { template: pod('report', { args: ['--smtp-host', 'mail', '--to=api:80'] }) } },
          },
        }),
      ),
      'k8s/b.yaml': documents({
        apiVersion: 'v1',
        kind: 'List',
        items: [
          deployment('postgres'),
          service('db', 'postgres'),
          service('api', 'api'),
          service('mail'),
          service('cache'),
        ],
      }),
      'k8s/c.yaml': documents(object('v1', 'ConfigMap', 'settings', { data: { REDIS_HOST: 'cache' } })),
    });
    assert.deepEqual(show('name', 'type', 'source', 'depends_on', 'ports'), [
      'api Deployment k8s/a.yaml cache,postgres 80,53/udp',
      'report CronJob k8s/a.yaml api,mail',
      'postgres Deployment k8s/b.yaml',
    ]);
  });

  it('keeps namespaces and copies of one system apart', async () => {
    const system = (store) =>
      documents(deployment('api', env({ DB: 'db:1' })), service('db', store), deployment(store));
    const { show } = await topology({
      'one/all.yaml': system('mysql'),
      'two/all.yaml': system('postgres'),
      'three/all.yaml': documents(
        deployment({ name: 'job', namespace: 'a' }, env({ A: 'q:1', B: 'r.b:1' })),
        ...['q', 'r'].map((name) => service({ name, namespace: 'b' })),
      ),
    });
    assert.deepEqual(
      show('name', 'line', 'depends_on').filter((row) => /^(api|job)/.test(row)),
      ['api 4 mysql', 'job 4 r', 'api 4 postgres'],
    );
  });

  it('finds the Dockerfile of an image that Compose or Skaffold builds', async () => {
    const { show } = await topology({
      'a.yaml': documents(deployment('api'), deployment('web'), deployment('db')),
      'compose.yaml': 'services:\n  a: { image: shop/api:dev, build: api }',
      'skaffold.yaml': 'apiVersion: skaffold/v4\nkind: Config\nbuild:\n  artifacts: [{ image: web, context: ui }]',
    });
    assert.deepEqual(show('dockerfile').slice(0, 3), ['api/Dockerfile', 'ui/Dockerfile', '-']);
  });

  it("takes no Dockerfile from Skaffold's profiles or its other builders", async () => {
    const { show } = await topology({
      'a.yaml': documents(deployment('api'), deployment('web'), deployment('db')),
      'skaffold.yaml': [
        'apiVersion: skaffold/v1beta13',
        'build: { artifacts: [{ image: api, context: api }, { image: web, jibMaven: {} }] }',
        'profiles: [{ name: dev, build: { artifacts: [{ image: db }] } }]',
      ].join('\n'),
    });
    assert.deepEqual(show('dockerfile'), ['api/Dockerfile', '-', '-']);
  });

  it('keeps only the host of a setting', () => {
    const settings = [
      ['URL', 'amqp://u:a1@mq:5672/x'],
      ['DSN', 'u:a1@tcp(db:3306)/x'],
      ['JDBC', 'jdbc:mysql://db/x'],
      ['PEERS', 'a:1,b:2'],
      ['DB_PASSWORD', 'a:1'],
    ];
    assert.deepEqual(
      settings.map(([name, value]) => hostsIn(name, value).join()),
      ['mq', 'db', 'db', 'a,b', ''],
    );
  });

  it('passes over Helm templates and patches, and reports a broken manifest', async () => {
    const { show, problems } = await topology({
      'chart/templates/a.yaml': documents(deployment('api', { image: '{{ .Values.image }}' })),
      'roles/b.yaml': 'apiVersion: v1\nkind: Pod\n{{- if .on }}\nmetadata: {{ x }}\n',
      'patch.yaml': documents(
        object('apps/v1', 'Deployment', 'api', { spec: { template: { spec: { containers: [{ image: 'a' }] } } } }),
      ),
      'z.yaml': `apiVersion: v1\nkind: Pod\nkind: Pod\n---\n${documents(deployment('web'))}`,
    });
    assert.deepEqual(
      [show('name'), problems],
      [['web'], ['z.yaml:3 This is not valid YAML: Map keys must be unique.']],
    );
  });
});

describe('service_topology, its containers', () => {
  it('notices a change to any file that they rest on, even one that git ignores', async () => {
    const repo = new Repo({
      'compose.yaml': 'services:\n  a: { image: a, env_file: local/vars }',
      'local/vars': 'ONE=1',
      '.gitignore': 'local',
      'k8s/a.yaml': documents(deployment('api')),
      'chart/Chart.yaml': 'name: web',
      'chart/templates/_name.tpl': '{{ define "image" }}one{{ end }}',
      'chart/templates/a.yaml': documents(deployment('web', { image: '{{ include "image" . }}' })),
      'chart/templates/b.yaml': documents(deployment('db')),
    }).commit();
    const listed = async () =>
      (await topology(repo)).containers.map(({ kind, images, variables }) => [kind, ...images, ...variables].join(' '));
    assert.deepEqual(await listed(), ['compose a ONE', 'kubernetes shop/api:1', 'helm one', 'helm shop/db:1']);
    const changes = [
      [{ 'local/vars': 'SECOND=2' }, 'compose a SECOND'],
      [{ 'chart/templates/_name.tpl': '{{ define "image" }}second{{ end }}' }, 'helm second'],
    ];
    for (const [files, expected] of changes) {
      repo.write(files);
      assert.equal((await repo.status()).of('service_topology').freshness.kind, 'stale');
      assert.ok((await listed()).includes(expected), expected);
    }
  });

  it('finds the Dockerfile of an image that Kustomize renames, in a workload that it labels', async () => {
    const { show } = await topology({
      'a.yaml': documents(
        object('apps/v1', 'Deployment', 'api', { spec: { template: { spec: { containers: [{ image: 'app' }] } } } }),
      ),
      'kustomization.yaml': 'resources: [a.yaml]\nimages: [{ name: app, newName: docker.io/shop/api }]',
      'compose.yaml': 'services:\n  a: { image: shop/api:dev, build: api }',
    });
    assert.equal(show('name', 'dockerfile')[0], 'api api/Dockerfile');
  });
});

describe('service_topology, from Backstage', () => {
  const entity = (kind, name, spec) => object('backstage.io/v1alpha1', kind, name, { spec });

  it('follows dependencies in both directions, and APIs to their providers', async () => {
    const { show, problems } = await topology({
      'catalog-info.yaml': documents(
        entity('Component', 'web', {
          type: 'website',
          owner: 'group:ui',
          dependsOn: ['resource:default/cdn', 'component:pay/till'],
          consumesApis: ['Cart-API', 'maps'],
        }),
        entity('Resource', 'db', { type: 'database', dependencyOf: ['component:cart'] }),
        entity('API', 'cart-api', {}),
      ),
      'cart/catalog-info.yaml': documents(
        entity('Component', 'cart', { type: 'service', providesApis: ['cart-api'], dependsOn: 'db' }),
      ),
      'skeleton/catalog-info.yaml': documents(entity('Component', '${{ values.name }}', {})),
    });
    assert.deepEqual(show('name', 'type', 'owner', 'depends_on'), [
      'cart service - db',
      'web website group:ui cart,cdn,maps,pay/till',
      'db database -',
    ]);
    assert.deepEqual(problems, ['cart/catalog-info.yaml:9 "dependsOn" must be a list of entity references.']);
  });
});
