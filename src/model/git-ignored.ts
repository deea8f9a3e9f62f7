import ignore from 'ignore';
import { folderOf, joinPath, pathBelow } from '../formats/text/slash-path';
import type { Files } from './files';

/** What git ignores is made on the user's machine, so its absence from a clone proves nothing. */
export function isGitIgnored(files: Files, path: string): boolean {
  for (let folder = path; folder !== '.' && !folder.startsWith('..');) {
    folder = folderOf(folder);
    const text = files.text(joinPath(folder, '.gitignore'));
    const inside = pathBelow(folder, path);
    if (text === undefined || !inside) continue;
    const rules = ignore({ allowRelativePaths: true }).add(text);
    // A folder whose contents are ignored, as by `dist/*`, is missing from a clone too.
    if ([inside, `${inside}/`, `${inside}/any`].some((spelling) => rules.ignores(spelling))) return true;
  }
  return false;
}
