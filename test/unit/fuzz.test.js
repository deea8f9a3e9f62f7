import assert from 'node:assert/strict';
import { fuzz, PARSERS } from '../support/fuzz.js';

describe('fuzzing', () => {
  const options = { firstSeed: 1, runs: 200, longest: 5000, seconds: 30 };
  // There are many kinds of build file, and they share most of their code.
  const optionsFor = (name) => (name.startsWith('builds in') ? { ...options, runs: 32 } : options);
  for (const name of Object.keys(PARSERS))
    it(`makes no ${name} parser throw or hang`, () => assert.doesNotThrow(() => fuzz(name, optionsFor(name))));
});
