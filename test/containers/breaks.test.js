import assert from 'node:assert/strict';
import { breaksIn, placeOf, withFix } from '../support/breaks/findings.js';
import { LOOKALIKES } from '../support/breaks/lookalikes.js';
import { PAIRS } from '../support/breaks/pairs.js';
import { Trials } from '../support/breaks/trial.js';

describe('breaks, on Docker with stand-in bases', function () {
  this.timeout(600_000);

  let trials;
  before(() => {
    trials = new Trials();
    return trials.start();
  });
  after(() => trials.stop());

  async function assertWorks(files) {
    const { works, output } = await trials.attempt(files);
    assert.ok(works, output);
  }

  for (const { rule, name, broken, twin, expected, fails } of PAIRS) {
    describe(`${rule}: ${name}`, () => {
      it('really fails, and its twin works', async () => {
        const { works, output } = await trials.attempt(broken);
        assert.match(output, fails);
        assert.equal(works, false);
        await assertWorks(twin);
      });

      it('is reported, unlike its twin, and works after any quick fix', async () => {
        const findings = await breaksIn(broken);
        assert.deepEqual(findings.map(placeOf), [expected]);
        assert.deepEqual((await breaksIn(twin)).map(placeOf), []);
        if (!findings[0].fix) return;
        const fixed = withFix(broken, findings[0]);
        assert.deepEqual((await breaksIn(fixed)).map(placeOf), []);
        await assertWorks(fixed);
      });
    });
  }

  for (const [name, files] of Object.entries(LOOKALIKES)) {
    describe(name, () => {
      it('really works', () => assertWorks(files));

      it('is reported as no high break', async () => {
        const high = (await breaksIn(files)).filter(({ severity }) => severity === 'high');
        assert.deepEqual(high.map(placeOf), []);
      });
    });
  }
});
