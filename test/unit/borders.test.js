import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ESLint, Linter } from 'eslint';
import typescript from 'typescript-eslint';
import { borders, FOLDERS, objectionTo } from '../../scripts/borders.mjs';
import { projectRoot } from '../support/repo.js';

const source = path.join(projectRoot, 'src');

function lint(file, text) {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: typescript.parser },
    plugins: { codegenie: { rules: { borders } } },
    rules: { 'codegenie/borders': 'error' },
  };
  return new Linter({ cwd: projectRoot }).verify(text, config, path.join(source, file)).map(({ message }) => message);
}

/** The files of a folder, each with those that it imports, types included. */
function importGraph(folder) {
  const files = readdirSync(path.join(source, folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => path.join(folder, name));
  const importsOf = (file) =>
    [...readFileSync(path.join(source, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g)]
      .map(([, specifier]) => path.join(path.dirname(file), specifier))
      .flatMap((module) => [`${module}.ts`, path.join(module, 'index.ts')])
      .filter((candidate) => files.includes(candidate));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

function findCycle(graph) {
  const cleared = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) return [...trail.slice(trail.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    cleared.add(file);
    return graph
      .get(file)
      .map((next) => visit(next, [...trail, file]))
      .find(Boolean);
  };
  return [...graph.keys()].map((file) => visit(file, [])).find(Boolean);
}

describe('the borders between folders', () => {
  it('cover every folder of the source, and are part of the lint', async () => {
    assert.deepEqual(readdirSync(source).sort(), FOLDERS.toSorted());
    const { rules } = await new ESLint({ cwd: projectRoot }).calculateConfigForFile('src/app/gather.ts');
    assert.deepEqual(rules['codegenie/borders'], [2]);
  });

  it('keep each folder from those after it', () => {
    for (const [index, folder] of FOLDERS.entries())
      for (const later of FOLDERS.slice(index + 1))
        assert.match(objectionTo(`${folder}/a/b.ts`, `../../${later}`, true), /must not know it/);
  });

  for (const [file, specifier, objection] of [
    ['formats/text/index.ts', 'node:fs', /pure/],
    ['model/file-role.ts', 'crypto', /pure/],
    ['engine/platform/digest.ts', 'vscode', /knows the editor/],
    ['extension/worker/main.ts', 'vscode', /knows the editor/],
    ['runtime/engines.ts', 'node:child_process', /runner/],
    ['engine/tools/toolbox.ts', 'execa', /runner/],
    ['engine/running/gather.ts', '../../model/file-role', /the model/],
    ['probes/ranking.ts', '../engine/store/writer', /writes nothing/],
    ['probes/ranking.ts', './scanners/semgrep/rules', /internals/],
    ['report/report.ts', '../probes/supply-chain/cve/slice', /internals/],
    ['cli/gather.ts', '../probes', /how a probe works/],
    ['extension/folder.ts', '../app/gather', /only its types/],
  ]) {
    it(`keep ${file} from ${specifier}`, () => assert.match(objectionTo(file, specifier), objection));
  }

  it('let through what the design needs', () => {
    for (const [file, specifier] of [
      ['formats/text/yaml.ts', 'yaml'],
      ['engine/tools/runner.ts', 'execa'],
      ['extension/folder.ts', 'vscode'],
      ['extension/worker/session.ts', '../../app/gather'],
      ['probes/index.ts', './scanners/semgrep'],
      ['probes/scanners/semgrep/index.ts', './rules'],
      ['probes/scanners/semgrep/index.ts', '../scanning'],
      ['model/image/a.ts', './app/b'],
    ])
      assert.equal(objectionTo(file, specifier), undefined, `${file} may import ${specifier}`);
  });

  it('hold for every way to import, and tell types from values', () => {
    const count = (text) => lint('extension/folder.ts', text.replace('APP', "'../app/gather'")).length;
    const values = ['import { a } from APP', 'export * from APP', 'export { a } from APP', 'await import(APP)'];
    assert.deepEqual(values.map(count), [1, 1, 1, 1]);
    assert.deepEqual(['import type { A } from APP', 'export type { A } from APP'].map(count), [0, 0]);
  });

  it('refuse a folder that is not listed', () => {
    assert.match(lint('utils/a.ts', 'export const a = 1;').join(), /src\/utils is not one of the folders/);
  });

  for (const folder of ['contract', 'engine']) {
    it(`leave no import cycle in ${folder}/`, () => {
      const graph = importGraph(folder);
      assert.equal(findCycle(graph)?.join(' > '), undefined);
      const [file, [imported]] = [...graph].find(([, imports]) => imports.length > 0);
      graph.get(imported).push(file);
      assert.ok(findCycle(graph), 'an added cycle is found');
    });
  }
});
