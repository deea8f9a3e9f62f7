// Writes the files that are derived from the source. A test fails when they are out of date.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { generatedFiles } from './generated-files.mjs';

const root = path.join(import.meta.dirname, '..');
rmSync(path.join(root, 'schemas'), { recursive: true, force: true });
for (const [name, content] of Object.entries(generatedFiles())) {
  mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
  writeFileSync(path.join(root, name), content);
}
