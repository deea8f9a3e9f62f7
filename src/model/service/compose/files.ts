import { listedFiles, mentionedPaths } from '../../../formats/deployment/compose/mentions';
import { readEnvFile } from '../../../formats/deployment/compose/variables';
import { folderOf, foldersUpFrom, joinPath, nameOf, resolveWithin } from '../../../formats/text/slash-path';
import { textOf, type Texts } from '../texts';

/** In the order in which Compose looks for them. */
export const DEFAULT_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];
export const OVERRIDE_NAMES = [
  'compose.override.yml',
  'compose.override.yaml',
  'docker-compose.override.yml',
  'docker-compose.override.yaml',
];

/** A YAML file with "compose" as a word of its name, or below a folder of that name. */
export const mayBeCompose = (path: string): boolean =>
  /\.ya?ml$/i.test(path) && /(^|[/._-])compose([._-][^/]*|\/.*)$/i.test(path);

/**
 * The files that reading the Compose projects may need: those named after Compose, each `.env` that could apply, and
 * what these name. `exists` also knows the files that git ignores.
 */
export function composeInputs(texts: Pick<Texts, 'paths' | 'read'>, exists: (path: string) => boolean): string[] {
  const isThere = new Map<string, boolean>();
  const found = new Set<string>();
  const add = (path: string | null) => {
    if (path === null || isThere.has(path)) return;
    isThere.set(path, exists(path));
    if (isThere.get(path)) found.add(path);
  };
  const listsFiles = (path: string) => nameOf(path) === '.env' && textOf(texts, path)?.includes('COMPOSE_FILE');
  for (const path of ['.env', ...texts.paths]) if (mayBeCompose(path) || listsFiles(path)) add(path);
  // A set's loop also visits what is added meanwhile.
  for (const path of found) {
    const text = textOf(texts, path) ?? '';
    const folder = folderOf(path);
    if (nameOf(path) === '.env') {
      const listed = text.includes('COMPOSE_FILE') ? listedFiles(readEnvFile(text)) : [];
      for (const written of listed) add(resolveWithin(folder, written));
      continue;
    }
    // An overlay's paths start from the folder of the file that it is laid over.
    const folders = foldersUpFrom(folder);
    for (const each of folders) add(joinPath(each, '.env'));
    if (!/env_file|include|extends/.test(text)) continue;
    const variables = readEnvFile(textOf(texts, joinPath(folder, '.env')) ?? '');
    for (const word of mentionedPaths(text, variables))
      for (const each of folders) for (const written of [word, `${word}/.env`]) add(resolveWithin(each, written));
  }
  return [...found];
}
