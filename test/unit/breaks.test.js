import assert from 'node:assert/strict';
import { breaksIn, placeOf, withFix } from '../support/breaks/findings.js';
import { LOOKALIKES } from '../support/breaks/lookalikes.js';
import { PAIRS } from '../support/breaks/pairs.js';
import { lines } from '../support/breaks/parts.js';
import { IMAGE_RULES } from '../../src/model/rules';

// The containers suite builds and runs these same repositories.
describe('breaks', () => {
  for (const { rule, name, broken, twin, expected } of PAIRS) {
    it(`${rule}: ${name}`, async () => {
      const findings = await breaksIn(broken);
      assert.deepEqual(findings.map(placeOf), [expected]);
      assert.deepEqual((await breaksIn(twin)).map(placeOf), []);
      if (findings[0].fix) assert.deepEqual((await breaksIn(withFix(broken, findings[0]))).map(placeOf), []);
    });
  }

  for (const [name, files] of Object.entries(LOOKALIKES)) {
    it(`is not high for ${name}`, async () => {
      const high = (await breaksIn(files)).filter(({ severity }) => severity === 'high');
      assert.deepEqual(high.map(placeOf), []);
    });
  }

  it('takes a folder that the building workflow downloads for made', async () => {
    const downloadingTo = (folder) => ({
      Dockerfile: lines('FROM alpine:3.22', 'COPY web/index.html /srv/'),
      '.github/workflows/image.yml': lines(
        'jobs:',
        '  image:',
        '    steps:',
        `      - { uses: actions/download-artifact@v4, with: { path: ${folder} } }`,
        '      - run: docker build .',
      ),
    });
    assert.deepEqual(await breaksIn(downloadingTo('web')), []);
    const [finding] = await breaksIn(downloadingTo('webpack'));
    assert.equal(finding.rule, 'copy-source-missing');
  });

  it('has a broken image and its twin for every rule', () => {
    const rules = Object.keys(IMAGE_RULES).filter((rule) => IMAGE_RULES[rule].category === 'breaks');
    assert.deepEqual([...new Set(PAIRS.map(({ rule }) => rule))].sort(), rules.sort());
  });
});
