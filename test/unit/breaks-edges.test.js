import assert from 'node:assert/strict';
import { BROKEN, VAST, WORKING } from '../support/breaks/edges.js';
import { breaksIn, withFix } from '../support/breaks/findings.js';

const highRulesIn = async (files) =>
  (await breaksIn(files)).filter(({ severity }) => severity === 'high').map(({ rule }) => rule);

describe('breaks, at the edge of proof', () => {
  for (const [name, files] of Object.entries(WORKING))
    it(`is not high for ${name}`, async () => assert.deepEqual(await highRulesIn(files), []));

  for (const [name, [rule, files]] of Object.entries(BROKEN))
    it(`${rule}: ${name}`, async () => assert.deepEqual(await highRulesIn(files), [rule]));

  it("mends a file's letter case, and leaves its folder's alone", async () => {
    const files = { 'app.d/App.d': '', Dockerfile: 'FROM alpine:3.22\nCOPY app.d/app.d /\n' };
    const [finding] = await breaksIn(files);
    assert.equal(withFix(files, finding).Dockerfile, 'FROM alpine:3.22\nCOPY app.d/App.d /\n');
  });

  for (const [name, files] of Object.entries(VAST))
    it(`ends, and claims nothing, for ${name}`, async () => assert.deepEqual(await highRulesIn(files), []));
});
