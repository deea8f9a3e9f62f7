import fc from 'fast-check';

/** Seeded, so that a failure comes back on every machine. */
export const holds = (property, numRuns = 400) => fc.assert(property, { seed: 20_240_607, numRuns });

/** Text glued together from fragments that mean something to the code under test, and from noise. */
export const textFrom = (fragments, maxLength = 40) =>
  fc
    .array(
      fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...fragments) }, fc.string({ unit: 'binary', maxLength: 3 })),
      { maxLength, size: 'max' },
    )
    .map((parts) => parts.join(''));
