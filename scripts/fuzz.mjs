// A longer run than the test's: npm run fuzz -- [--runs 5000] [--seed 1000] [parser...]
import { parseArgs } from 'node:util';
import { fuzz, PARSERS } from '../test/support/fuzz.js';

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '5000' }, seed: { type: 'string', default: '1000' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(PARSERS, name));
if (unknown) {
  console.error(`Unknown parser "${unknown}". The parsers are: ${Object.keys(PARSERS).join(', ')}.`);
  process.exit(2);
}
for (const name of positionals.length > 0 ? positionals : Object.keys(PARSERS)) {
  try {
    fuzz(name, { firstSeed: Number(values.seed), runs: Number(values.runs), longest: 100_000, seconds: 3 });
    console.log(`${name}: ${values.runs} inputs, none failed`);
  } catch (error) {
    console.log(error.message);
    process.exitCode = 1;
  }
}
