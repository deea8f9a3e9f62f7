import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { generatedFiles } from '../../scripts/generated-files.mjs';
import { scenarioResult } from '../../src/contract/outcome';
import { jsonSchemas } from '../../src/engine/store/json-schemas';
import { probes } from '../../src/probes';
import { projectRoot } from '../support/repo.js';

describe('the project', () => {
  it('has its generated files up to date (npm run generate)', () => {
    for (const [name, content] of Object.entries(generatedFiles()))
      assert.equal(readFileSync(path.join(projectRoot, name), 'utf8'), content, name);
  });

  it('registers every probe that it defines', async () => {
    const folder = path.join(projectRoot, 'src/probes');
    const modules = await Promise.all(
      readdirSync(folder, { recursive: true })
        .filter((name) => name.endsWith('.ts'))
        .map((name) => import(pathToFileURL(path.join(folder, name)))),
    );
    const defined = modules.flatMap(Object.values).filter((value) => value?.emptySlice);
    assert.deepEqual(defined.map(({ name }) => name).sort(), probes.map(({ name }) => name).sort());
  });

  it('gives every probe a valid slice for when it does not run', () => {
    for (const probe of probes)
      assert.ok(
        probe.slice.safeParse(probe.emptySlice({ kind: 'skipped', reason: 'tool_missing' })).success,
        probe.name,
      );
  });

  it('ships schemas that reject unknown fields at every level', () => {
    const open = [];
    JSON.stringify(jsonSchemas(probes), (key, value) => {
      if (value?.type === 'object' && value.properties && value.additionalProperties !== false) open.push(key);
      return value;
    });
    assert.deepEqual(open, []);
  });

  it('keeps the reasons of a failed and a skipped scenario apart', () => {
    const isValid = (kind, reason) =>
      scenarioResult.safeParse({ kind, scenario_name: 'startup', reason: { kind: reason } }).success;
    assert.deepEqual(
      [
        isValid('failed', 'scenario_timeout'),
        isValid('skipped', 'no_dockerfile'),
        isValid('skipped', 'scenario_timeout'),
      ],
      [true, true, false],
    );
  });
});
