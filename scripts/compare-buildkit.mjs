// Compares the parser with BuildKit's expectations: npx tsx scripts/compare-buildkit.mjs <frontend/dockerfile/parser>
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parseDockerfile } from '../src/formats/container/dockerfile/parse';

/** Go quotes as JSON does, but for control characters. */
const quote = (text) => JSON.stringify(text).replace(/(?<!\\)\\u00([01][\da-f])/g, '\\x$1');

/** The notation of the `result` files. */
function dump({ keyword, flags, args, pairs, trigger }) {
  const values = [
    ...args.map(({ text }) => text),
    ...pairs.flatMap(({ key, value, legacy }) => [key.text, value.text, legacy ? '' : '=']),
  ];
  const flagList = flags.length > 0 ? [`[${flags.map(({ text }) => quote(text)).join(' ')}]`] : [];
  return `(${[keyword.toLowerCase(), ...flagList, ...values.map(quote), ...(trigger ? [dump(trigger)] : [])].join(' ')})`;
}

const [folder] = process.argv.slice(2);
const read = (...parts) => readFileSync(path.join(folder, ...parts), 'utf8');
const outcomes = [
  ...readdirSync(path.join(folder, 'testfiles')).map((name) => {
    const { instructions, problems } = parseDockerfile(read('testfiles', name, 'Dockerfile'));
    const [actual, expected] = [instructions.map(dump).join('\n'), read('testfiles', name, 'result').trim()];
    if (actual !== expected) console.log(`${name}: expected\n${expected}\nbut got\n${actual}`);
    return [name, actual === expected && problems.length === 0];
  }),
  ...readdirSync(path.join(folder, 'testfiles-negative')).map((name) => {
    const { instructions, problems } = parseDockerfile(read('testfiles-negative', name, 'Dockerfile'));
    return [`${name} (to be rejected)`, problems.length > 0 || instructions.length === 0];
  }),
];
const differing = outcomes.filter(([, agrees]) => !agrees).map(([name]) => name);
console.log(`${outcomes.length - differing.length} of ${outcomes.length} agree.`, ...differing);
process.exitCode = differing.length > 0 ? 1 : 0;
