import assert from 'node:assert/strict';
import { z } from 'zod';
import { basesFileSchema } from '../../src/formats/container/bases-file.ts';
import { describeBase, readOwnBases } from '../../src/model/base/index.ts';

const file = (...entries) => `bases:\n${entries.map((entry) => `  - { ${entry} }\n`).join('')}`;

function describeWith(reference, ...entries) {
  const { bases, problems } = readOwnBases(file(...entries));
  assert.deepEqual(problems, []);
  return describeBase(reference, bases);
}

describe('bases.yaml', () => {
  const NODE = 'image: "registry.corp.test/node:*", like: "node:22-slim"';

  it('describes a base by its model, with what the entry overrides', () => {
    const overrides = 'user: app, workdir: /srv, entrypoint: [tini, --], programs: [curl], end_of_life: 2027-01-31';
    const base = describeWith('registry.corp.test/node:22', `${NODE}, ${overrides}`);
    assert.deepEqual([base.libc, base.user, base.workdir, base.entrypoint], ['glibc', 'app', '/srv', ['tini', '--']]);
    assert.deepEqual([base.hasProgram('curl'), base.endOfLife[0].date], [true, '2027-01-31']);
    assert.equal(describeWith('registry.corp.test/node', `${NODE}, user: 1000`).user, '1000');
  });

  it('allows that it holds more than its model, a shell and a package manager aside', () => {
    const base = describeWith('corp.test/run', 'image: corp.test/run, like: scratch');
    const open = [base.hasProgram('curl'), base.userId('app'), base.hasGroup('app'), base.hasLibrary('libz')];
    assert.deepEqual([...open, base.hasCertificates, base.hasTmp], [null, null, null, null, null, null]);
    assert.deepEqual([base.hasShell, base.hasProgram('/bin/sh'), base.hasProgram('apk')], [false, false, false]);
    const withShell = describeWith('corp.test/run', 'image: corp.test/run, like: scratch, programs: [/bin/sh]');
    assert.deepEqual([withShell.hasShell, withShell.hasProgram('sh'), withShell.isMinimal], [true, true, false]);
  });

  it('takes the first entry that matches, ahead of the catalogue', () => {
    const entries = [
      'image: "*-alpine", like: alpine',
      'image: "corp.test/*", like: debian',
      'image: node, like: ubuntu',
    ];
    const familyOf = (reference) => describeWith(reference, ...entries)?.family;
    assert.equal(familyOf(`corp.test/a/b:1-alpine@sha256:${'a'.repeat(64)}`), 'alpine');
    assert.equal(familyOf('corp.test/a/b:1'), 'debian');
    assert.equal(familyOf('node:22'), 'ubuntu');
    assert.equal(familyOf('python:3'), 'python');
    assert.equal(familyOf('other.test/a'), undefined);
  });

  it('marks what is wrong with an entry, and keeps the others', () => {
    const table = [
      ['image: a, like: "corp.test/other"', /"corp.test\/other" is not a known base/, '"corp.test/other"'],
      ['image: a, like: node, usr: app', /"usr" is not a known key/, 'usr'],
      ['image: a, like: node, programs: curl', /"programs" must be a list/, 'curl'],
      ['image: a, like: node, workdir: srv', /must start with a slash/, 'srv'],
      ['image: a, like: node, end_of_life: soon', /"soon" is not a date/, 'soon'],
      ['image: a b, like: node', /one image or pattern/, 'a b'],
      ['image: a', /it needs "like"/, '{ image: a }'],
    ];
    for (const [entry, message, marked] of table) {
      const text = file(entry, NODE);
      const { bases, problems } = readOwnBases(text);
      assert.deepEqual([bases.length, problems.length], [1, 1], entry);
      assert.match(problems[0].message, message);
      assert.equal(text.slice(problems[0].span.start, problems[0].span.end), marked);
    }
  });

  it('explains a file of the wrong shape, and accepts an empty one', () => {
    assert.match(readOwnBases('images: []').problems[0].message, /Expected "bases:"/);
    assert.match(readOwnBases('bases: [').problems[0].message, /not valid YAML/);
    assert.deepEqual(readOwnBases('bases:\n'), { bases: [], problems: [] });
  });

  it('has a JSON Schema that asks for an image and its model', () => {
    const [list] = z.toJSONSchema(basesFileSchema).properties.bases.anyOf;
    assert.deepEqual(list.items.required, ['image', 'like']);
  });
});
