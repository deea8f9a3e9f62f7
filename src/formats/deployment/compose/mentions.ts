import { interpolate, type Variables } from './variables';

const NAMES_FILES = /\b(?:env_file|include|extends)["']? *:(?<rest>.*)/;
const KEY = /\b[a-z_]{1,32}["']?:(?=\s|$)/g;
const MOST_MENTIONS = 500;

const indentOf = (line: string) => line.search(/\S|$/);

/**
 * The words under `include`, `extends` and `env_file`, among which are the paths of all the files that they name.
 * It parses no YAML, so that it is quick enough for listing a probe's inputs.
 */
export function mentionedPaths(text: string, variables: Variables): string[] {
  const settings: string[] = [];
  let openAt: number | undefined;
  for (const line of text.split('\n')) {
    const indent = indentOf(line);
    if (indent === line.length || line[indent] === '#') continue;
    const isItem = line[indent] === '-';
    if (openAt !== undefined && (indent > openAt || (indent === openAt && isItem))) {
      settings.push(line);
      continue;
    }
    const rest = NAMES_FILES.exec(line)?.groups?.rest;
    openAt = rest === undefined ? undefined : indent;
    if (rest !== undefined) settings.push(rest);
  }
  const words = settings.flatMap((line) =>
    interpolate(line, variables)
      .replace(KEY, ' ')
      .split(/[\s,"'[\]{}]+/),
  );
  return [...new Set(words.filter((word) => /[\w.]/.test(word)))].slice(0, MOST_MENTIONS);
}

/** The files that COMPOSE_FILE lists, as written. */
export function listedFiles(variables: Variables): string[] {
  const list = variables.get('COMPOSE_FILE') ?? '';
  // Without a separator of its own, the list has that of the system that it was written on.
  const own = variables.get('COMPOSE_PATH_SEPARATOR');
  return list.split(own === undefined || own === '' ? /[:;]/ : own).filter(Boolean);
}
