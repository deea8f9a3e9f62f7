import assert from 'node:assert/strict';
import fc from 'fast-check';
import { compareImages } from '../../src/model/service/image-names';
import { helmContainers, kubernetesContainers } from '../support/service-model.js';
import { holds, textFrom } from '../support/property.js';

/** The pod's settings start on line 8. */
const deployment = (name, pod) => `apiVersion: apps/v1
kind: Deployment
metadata:
  name: ${name}
spec:
  template:
    spec:
${pod.replace(/^/gm, '      ')}
`;
const running = (name, image) => deployment(name, `containers: [{ name: main, image: "${image}" }]`);

describe('image names', () => {
  it('are the same, alike or different', () => {
    const samples = [
      ['nginx:1', 'docker.io/library/nginx@sha256:ab', 'same'],
      ['localhost:5000/api', 'localhost:5000/api:2', 'same'],
      ['${REGISTRY}/api:${TAG}', 'r.test/shop/api', 'same'],
      ['r.test/*/api', 'r.test/shop/api', 'same'],
      ['api', 'r.test/shop/api', 'alike'],
      ['*/api', 'api', 'alike'],
      ['${REGISTRY}api', 'r.test/api', 'alike'],
      ['r.test/api-*', 'r.test/api-arm', 'alike'],
      ['a.test/api', 'b.test/api', 'different'],
      ['*api', 'shop-api', 'different'],
      ['r.test/*', 'r.test/api', 'different'],
      ['*', '*', 'different'],
      ['shop/api', 'shop/web', 'different'],
    ];
    for (const [a, b, likeness] of samples)
      assert.deepEqual([compareImages(a, b), compareImages(b, a)], [likeness, likeness], `${a} ${b}`);
  });
});

describe('the containers of Kubernetes', () => {
  it("lists each container, whose own security context wins over the pod's", () => {
    const [main, init] = kubernetesContainers({
      'a.yaml': deployment(
        'api',
        `securityContext: { runAsUser: 1000, runAsNonRoot: true }
containers:
  - name: main
    image: api:$TAG
    command: [serve]
    args: ["$(PORT)", "$(date)", "$$(PORT)"]
    env: [{ name: PORT, value: "80" }]
    workingDir: /srv
    volumeMounts: [{ name: a, mountPath: /data/ }]
    readinessProbe: { httpGet: { port: 80 } }
    lifecycle:
      preStop:
        exec:
          command:
            - sleep
            - "5"
initContainers:
  - { name: init, image: tool, envFrom: [{ secretRef: { name: a } }], securityContext: { runAsUser: 0, runAsNonRoot: false } }`,
      ),
    });
    assert.deepEqual(main, {
      service: 'api',
      name: 'main',
      kind: 'kubernetes',
      at: 'a.yaml:11 api:$TAG',
      is_auxiliary: false,
      profiles: [],
      images: ['api:*'],
      build: null,
      entrypoint: { argv: ['serve'], at: 'a.yaml:12 [serve]' },
      args: {
        argv: ['${PORT}', '$(date)', '$(PORT)'],
        at: 'a.yaml:13 ["$(PORT)", "$(date)", "$$(PORT)"]',
        has_unknown_parts: true,
      },
      checks: [{ kind: 'preStop', argv: ['sleep', '5'], at: 'a.yaml:22 sleep', is_shell_form: false }],
      replaces_healthcheck: true,
      user: { value: '1000', at: 'a.yaml:8 1000' },
      run_as_non_root: 'a.yaml:8 true',
      workdir: '/srv',
      mounts: [{ target: '/data', is_source: false }],
      variables: ['PORT'],
      has_unread_settings: false,
      ports: [],
      depends_on: [],
    });
    assert.deepEqual(
      [init.is_auxiliary, init.user.value, init.run_as_non_root, init.has_unread_variables],
      [true, '0', null, true],
    );
  });

  it('adds the name that each kustomization gives an image, the inner one first', () => {
    const containers = kubernetesContainers({
      'base/a.yaml': `${running('api', 'api:1')}---\n${running('web', 'api-web')}`,
      'base/kustomization.yaml': 'resources: [a.yaml, ../prod]\nimages: [{ name: api, newName: shop/api }]',
      'mirror/kustomization.yaml': 'kind: Component\nimages: [{ name: shop/api, newName: r.test/api }]',
      'prod/kustomization.yaml': 'bases: [../base]\ncomponents: [../mirror]',
      'next/kustomization.yaml': 'resources: [../base]\nimages: [{ name: shop/api, newTag: "2" }]',
      'one/kustomization.yaml': 'resources: [../base]\ncomponents: [../mirror]',
      'apart/kustomization.yaml': 'images: [{ name: api, newName: other }]',
    });
    assert.deepEqual(
      containers.map(({ images }) => images),
      [['api:1', 'shop/api:1', 'shop/api:2', 'r.test/api:1'], ['api-web']],
    );
  });

  it('marks the workloads that a patch may change, and lists no patch', () => {
    const patched = (settings) =>
      kubernetesContainers({
        'base/a.yaml': `${running('api', 'api')}---\n${running('web', 'web')}`,
        'base/kustomization.yaml': 'resources: [a.yaml]\nnamePrefix: x-',
        'prod/patch.yaml': running('x-api', 'api:2'),
        'prod/route.yaml': 'apiVersion: v1\nkind: Ingress\nmetadata: { name: web }',
        'prod/kustomization.yaml': `resources: [../base]\n${settings}`,
      }).flatMap(({ service, has_unread_settings }) => (has_unread_settings ? `${service}!` : service));
    assert.deepEqual(patched('patches: [{ path: patch.yaml }, { path: route.yaml }]'), ['api!', 'web']);
    const samples = [
      ['patchesJson6902: [{ target: { kind: Deployment, name: web }, path: x.json }]', 'api web!'],
      ['patchesStrategicMerge: ["{ kind: Deployment, metadata: { name: api } }"]', 'api! web'],
      ['patches: [{ target: { kind: Service }, patch: x }]', 'api web'],
      ['patches: [{ target: { name: ".*" }, patch: x }]', 'api! web!'],
      ['patches: [{ path: gone.yaml }]', 'api! web!'],
      ['replacements: [{ targets: [{ select: { name: web } }] }]', 'api web!'],
    ];
    for (const [settings, expected] of samples)
      assert.equal(patched(settings).slice(0, 2).join(' '), expected, settings);
  });
});

describe('the containers of a Helm chart', () => {
  const VALUES = `image:
  registry: r.test
  repository: shop/api
  tag: ""
security:
  runAsNonRoot: true
probe:
  exec:
    command:
      - curl
      - it's
debug: no
flags: { b: 2, a: 1 }
start: "{{ .Chart.Name }}-run"
`;
  const chart = (settings, more = {}) =>
    helmContainers({
      'c/Chart.yaml': 'name: shop\nappVersion: "1.2"',
      'c/values.yaml': VALUES,
      'c/templates/_helpers.tpl':
        '{{/* }} */}}{{- define "name" -}}\n{{ printf "%s-web" .Release.Name | trunc 63 }}\n{{- end }}',
      'c/templates/a.yaml': deployment(
        '{{ include "name" . }}',
        `containers:
  - name: {{ .Chart.Name }}
    image: "{{ .Values.image.registry }}/{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
${settings.replace(/^/gm, '    ')}`,
      ),
      ...more,
    });

  it('fills in the default values, and places each where it is written', () => {
    const [found, ...others] = chart(`{{- with.Values.security }}
securityContext:
  {{- toYaml . | nindent 12 }}
{{- end }}
livenessProbe: {{- toYaml .Values.probe | nindent 12 }}
command: [{{ tpl .Values.start . | quote }}]
args:
  {{- if .Values.debug }}
  - --debug
  {{- else if not .Values.absent }}
  - --quiet={{ .Values.flags.a }}
  {{- end }}
  {{- range $name, $value := .Values.flags }}
  - --{{ $name }}={{ $value }}
  {{- end }}`);
    const { service, kind, images, run_as_non_root, checks, entrypoint, args, has_unread_settings } = found;
    assert.deepEqual(
      [service, kind, images, has_unread_settings, others],
      ['shop-web', 'helm', ['r.test/shop/api:1.2'], false, []],
    );
    assert.deepEqual(
      [run_as_non_root, checks[0].at, checks[0].argv, entrypoint.argv],
      ['c/values.yaml:6 true', 'c/values.yaml:10 curl', ['curl', "it's"], ['shop-run']],
    );
    assert.deepEqual(args, {
      argv: ['--quiet=1', '--a=1', '--b=2'],
      at: 'c/templates/a.yaml:21 --quiet={{ .Values.flags.a }}',
    });
  });

  it('has unread settings only when what is unknown could change them', () => {
    const when = '{{- if .Capabilities.APIVersions.Has "x" }}';
    const samples = [
      ['command: [{{ .Values.absent }}]', true],
      ['command: [{{ b64enc "a" }}]', true],
      ['{{- include "absent" . | nindent 10 }}', true],
      ['imagePullPolicy: Always\n{{- include "absent" . }}', true],
      ['securityContext: {{- include "absent" . | nindent 12 }}', true],
      [`${when}\nworkingDir: /a\n{{- end }}`, true],
      [`${when}\ntty: true\n{{- else }}\nworkingDir: /a\n{{- end }}`, true],
      [`{{- $a := "x" }}${when}{{ $a = "y" }}{{ end }}\nargs: [{{ $a }}]`, true],
      ['{{- $_ := merge .Values.security (fromYaml "a") }}\nsecurityContext: {{ toJson .Values.security }}', true],
      ['tty: true\ntty: true', true],
      ['resources: {{- include "absent" . | nindent 12 }}', false],
      ['env:\n  - name: A\n    value: {{ randAlpha 8 }}', false],
      [`${when}\ntty: true\n{{- end }}`, false],
    ];
    for (const [settings, isUnread] of samples)
      assert.deepEqual(
        chart(settings).map(({ images, has_unread_settings }) => [...images, has_unread_settings]),
        [['r.test/shop/api:1.2', isUnread]],
        settings,
      );
  });

  it('finds the image and a name when a library or a mistake hides the rest', () => {
    const show = (template) =>
      chart('', { 'c/templates/a.yaml': template }).map(
        (each) => `${each.service} ${each.images} ${each.has_unread_settings}`,
      );
    const image = '{{ include "common.images.image" (dict "imageRoot" .Values.image) }}';
    const pod = `containers:\n  - image: ${image}`;
    assert.deepEqual(show(deployment('{{ include "common.name" . }}', pod)), ['shop r.test/shop/api false']);
    for (const template of [
      '{{ include "common.all" . }}',
      '{{ if }',
      '{{ define "a" }}{{ template "a" }}{{ end }}{{ template "a" }}',
    ])
      assert.deepEqual(show(template), ['shop r.test/shop/api true'], template);
  });

  it("gives a subchart its parent's values and helpers", () => {
    const containers = chart('', {
      'c/values.yaml': `${VALUES}db: { user: 70 }`,
      'c/charts/db/Chart.yaml': 'name: db',
      'c/charts/db/values.yaml': 'user: 0\nimage: postgres',
      'c/charts/db/templates/a.yaml': deployment(
        '{{ template "name" . }}',
        'containers: [{ image: {{ .Values.image }}, securityContext: { runAsUser: {{ .Values.user }} } }]',
      ),
    });
    const { service, images, user } = containers[1];
    assert.deepEqual([service, images, user], ['db-web', ['postgres'], { value: '70', at: 'c/values.yaml:15 70' }]);
  });

  it('stops a template that grows without end', () => {
    const doubling = (start, step) => `{{ $a := ${start} }}${`{{ $a = ${step} }}`.repeat(60)}{{ toYaml $a }}`;
    const templates = [
      doubling('"a"', 'print $a $a'),
      doubling('list 1', 'concat $a $a'),
      doubling('list', 'list $a $a'),
      '{{ $a := dict }}{{ $_ := set $a "a" $a }}{{ toJson $a }}',
    ];
    for (const template of templates) assert.equal(chart(template)[0].has_unread_settings, true, template);
  });

  it('reads any template, and always finds the image', () => {
    const fragments = [
      '{{ ',
      '{{- ',
      ' }}',
      'if ',
      'else',
      'end',
      'range ',
      '.Values.probe ',
      '$a ',
      ':= ',
      '| ',
      '(',
      ')',
    ];
    const more = ['toYaml ', 'nindent 2 ', 'tpl ', 'index ', '"', '. ', '\n', 'args: ', '- '];
    holds(
      fc.property(textFrom([...fragments, ...more]), (text) => {
        assert.match(chart(text)[0].images[0], /^r\.test\/shop\/api/);
      }),
      150,
    );
  });
});
