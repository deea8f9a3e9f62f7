import { readdirSync, readFileSync, type Dirent } from 'node:fs';
import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { describeError } from '../../contract/errors';
import type { Observer } from '../../contract/repository';
import { decodeText } from '../../formats/text';

interface IgnoreFile {
  folder: string;
  rules: Ignore;
}

export const ignoreRules = (patterns: string | readonly string[]): Ignore =>
  ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns);

/** The nearest `.gitignore` that has an opinion decides. */
function isIgnored(relative: string, ignoreFiles: IgnoreFile[]): boolean {
  for (const { folder, rules } of ignoreFiles) {
    const { ignored, unignored } = rules.test(relative.slice(folder.length));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Lists the files below `start` ('' or a path ending in a slash) as git would, without git. Links are not followed. */
export function walkFiles(
  root: string,
  start: string,
  isExcluded: (path: string) => boolean,
  warnings: string[],
  observations: Observer,
): string[] {
  const found: string[] = [];
  const visit = (folder: string, inherited: IgnoreFile[]) => {
    let entries: Dirent[] = [];
    const ignoreFiles = [...inherited];
    observations.look(path.join(root, folder));
    try {
      entries = readdirSync(path.join(root, folder), { withFileTypes: true });
      if (entries.some((entry) => entry.name === '.gitignore' && entry.isFile())) {
        observations.look(path.join(root, folder, '.gitignore'));
        const text = decodeText(readFileSync(path.join(root, folder, '.gitignore'))) ?? '';
        ignoreFiles.unshift({ folder, rules: ignoreRules(text) });
      }
    } catch (error) {
      const unread = entries.length > 0 ? `${folder}.gitignore` : folder || '.';
      warnings.push(`${unread}: not read, ${describeError(error)}`);
    }
    for (const entry of entries) {
      const relative = folder + entry.name + (entry.isDirectory() ? '/' : '');
      if (isExcluded(relative) || isIgnored(relative, ignoreFiles)) continue;
      if (entry.isDirectory()) visit(relative, ignoreFiles);
      else found.push(relative);
    }
  };
  visit(start, []);
  return found;
}
