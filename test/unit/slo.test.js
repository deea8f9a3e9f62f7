import assert from 'node:assert/strict';
import { SAVED_AS } from '../support/encodings.js';
import { Repo } from '../support/repo.js';

async function gather(files) {
  const { probes, findings } = await new Repo(files).gather({ only: ['slo'] });
  const rows = probes.slo.slice.objectives.map(({ name, label, service, target_percent, window, format, line }) => [
    name,
    label,
    service,
    target_percent,
    window,
    format,
    line,
  ]);
  return {
    rows,
    confidence: probes.slo.confidence,
    problems: findings.map(({ range, message }) => `${range.start.line} ${message}`),
  };
}

const OPENSLO = `apiVersion: openslo/v1
kind: SLO
metadata: { name: speed }
spec:
  service: cart
  timeWindow: [{ duration: 28d, isRolling: true }]
  objectives:
    - { displayName: Fast, target: 0.999 }
    - { displayName: Bearable, targetPercent: 99.95 }
---
apiVersion: openslo/v1
kind: Service
metadata: { name: cart }
---
apiVersion: openslo/v1alpha
kind: SLO
metadata: { name: up }
spec:
  service: web
  timeWindows: [{ unit: Day, count: 7 }]
  objectives: [{ target: 0.58 }]
`;

const SLOTH = `version: "prometheus/v1"
service: cart
slos:
  - name: errors
    objective: 99.9
    sli:
      raw: { error_ratio_query: "rate(errors[{{.window}}])" }
`;

describe('slo', () => {
  it('reads each OpenSLO objective, however the file was saved', async () => {
    for (const [how, save] of Object.entries({ plain: String, ...SAVED_AS }))
      assert.deepEqual(
        (await gather({ 'slo.yaml': save(OPENSLO) })).rows,
        [
          ['speed', 'Fast', 'cart', 99.9, '28d', 'openslo', 8],
          ['speed', 'Bearable', 'cart', 99.95, '28d', 'openslo', 9],
          ['up', null, 'web', 58, '7d', 'openslo', 21],
        ],
        how,
      );
  });

  it("reads Sloth's own format and its Kubernetes resource", async () => {
    const resource =
      'apiVersion: sloth.slok.dev/v1\nkind: PrometheusServiceLevel\nspec:\n  service: web\n  slos:\n    - { name: up, objective: 95 }';
    assert.deepEqual((await gather({ 'a.yml': SLOTH, 'b.yaml': resource })).rows, [
      ['errors', null, 'cart', 99.9, null, 'sloth', 4],
      ['up', null, 'web', 95, null, 'sloth', 6],
    ]);
  });

  it('reports a bad objective on its line, and keeps the others', async () => {
    const { rows, problems, confidence } = await gather({
      'a.yaml': OPENSLO.replace('0.999', '99.9'),
      'b.yaml': `${SLOTH}  - { name: up, objective: high }`,
    });
    assert.deepEqual(
      [rows.map(([name]) => name), confidence, problems.length],
      [['speed', 'up', 'errors'], 'medium', 2],
    );
    assert.match(problems[0], /^8 .*"target" as a fraction/);
    assert.match(problems[1], /^8 .*"objective" above 0/);
  });

  it('is empty and sure with only templates, fixtures and other YAML', async () => {
    const files = {
      'chart/templates/a.yaml': SLOTH.replace('99.9', '{{ .Values.goal }}'),
      'testdata/b.yaml': SLOTH,
      'c.yaml': 'slos: [',
    };
    assert.deepEqual(await gather(files), { rows: [], confidence: 'high', problems: [] });
  });
});
