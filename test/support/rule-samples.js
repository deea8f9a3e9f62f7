import assert from 'node:assert/strict';
import { markedText, Repo, unmark } from './repo.js';

/**
 * One gather over every sample, then a matching and a near-miss test for each rule.
 * `samples` maps a rule to `{ matches, nearMisses }`; `fileNames` gives the names to try a sample under.
 */
export function describeRuleSamples({ probe, ruleIds, samples, fileNames, gatherOptions }) {
  const files = Object.entries(samples).flatMap(([rule, kinds]) =>
    Object.entries(kinds).flatMap(([kind, texts]) =>
      texts.flatMap((text, index) =>
        fileNames(rule).map((name) => ({ rule, kind, path: `${rule}/${kind}${index}/${name}`, ...unmark(text) })),
      ),
    ),
  );
  let sightings;

  before(async () => {
    const repo = new Repo(Object.fromEntries(files.map(({ path, source }) => [path, `${source}\n`])));
    const { findings, probes } = await repo.gather({ only: [probe], ...gatherOptions });
    assert.deepEqual([probes[probe].errors, probes[probe].warnings, probes[probe].state], [[], [], 'ran']);
    sightings = findings.flatMap((finding) => (finding.merged.length > 0 ? finding.merged : [finding]));
  });

  const outcomes = (rule, kind) => {
    const own = files.filter((file) => file.rule === rule && file.kind === kind);
    const found = ({ path, source }) =>
      sightings
        .filter((each) => each.path === path && each.rule === rule)
        .sort((a, b) => a.range.start.line - b.range.start.line || a.range.start.column - b.range.start.column)
        .map((each) => markedText(`${source}\n`, each));
    assert.ok(own.length > 0, `${rule} has no ${kind}`);
    return [own.map((file) => [file.source, found(file)]), own.map((file) => [file.source, file.expected])];
  };

  for (const rule of ruleIds) {
    it(`${rule} marks what it is for`, () => {
      const [actual, expected] = outcomes(rule, 'matches');
      assert.ok(expected.every(([, ranges]) => ranges.length > 0));
      assert.deepEqual(actual, expected);
    });
    it(`${rule} leaves near misses alone`, () => assert.deepEqual(...outcomes(rule, 'nearMisses')));
  }
}
