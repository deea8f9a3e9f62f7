import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decodeText } from '../../src/formats/text';
import { LineIndex } from '../../src/formats/text/positions';
import { fileRole } from '../../src/model/file-role';
import { SAVED_AS } from '../support/encodings.js';
import { holds } from '../support/property.js';

describe('reading text', () => {
  const text = 'FROM alpine\nLABEL note="café 😀"\nRUN echo hello\n';

  for (const [how, save] of Object.entries(SAVED_AS)) {
    it(`reads ${how} like a clean file`, () => assert.equal(decodeText(Buffer.from(save(text))), text));
  }

  it('keeps one column for each byte of a legacy code page', () => {
    assert.equal(decodeText(Buffer.from('café x', 'latin1')), 'caf\ufffd x');
  });

  it('takes an image for binary', () =>
    assert.equal(decodeText(Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13])), null));

  it('turns any byte offset into the position of the same character', () => {
    const characters = fc.array(fc.constantFrom('a', ' ', '\n', 'é', '語', '😀'), { maxLength: 30 });
    holds(
      fc.property(characters, characters, (head, tail) => {
        const before = head.join('');
        const lines = new LineIndex(before + tail.join(''));
        const rows = before.split('\n');
        assert.deepEqual(lines.positionAt(lines.offsetOfByte(Buffer.byteLength(before))), {
          line: rows.length,
          column: rows.at(-1).length + 1,
        });
      }),
    );
  });
});

describe("a file's role", () => {
  const roles = {
    shipped: [
      'src/app.js',
      'src/main/java/com/example/demo/App.java',
      'src/latest/contest.py',
      'lib/Audit.java',
      '.env',
      'public/scripts/app.js',
    ],
    test: [
      'test/a.js',
      'src/a.spec.ts',
      'pkg/a_test.go',
      'api/test_views.py',
      'src/__fixtures__/k.pem',
      'src/OrderTest.java',
      'x/testdata/k',
      'testfiles-negative/Dockerfile',
    ],
    example: ['examples/a.js', 'README.md', '.env.example', 'config.sample.yml', 'docs/conf.py'],
    tooling: ['scripts/release.js', 'Gruntfile.js', '.github/workflows/unit-test.yml', 'db/migrations/1.js'],
    vendored: ['vendor/x/a.go', 'static/js/libs/ace.js', 'a.min.js'],
  };
  for (const [role, paths] of Object.entries(roles)) {
    it(`knows ${role} files`, () =>
      assert.deepEqual(
        paths.map((path) => [path, fileRole(path)]),
        paths.map((path) => [path, role]),
      ));
  }
});
