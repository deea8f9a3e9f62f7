import { InvalidArgumentError, Option, type Command } from 'commander';
import { initRepository } from '../app/init';
import { DEFAULT_RESULTS, MOST_RESULTS, searchDocs, type SearchAnswer, type SearchResult } from '../app/search';
import { plainLine, plural } from '../formats/text';
import { paint, printJson, printLines } from './terminal';

interface SearchFlags {
  format: 'text' | 'json';
  dir: string;
  limit: number;
}

function resultCount(value: string): number {
  if (/^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= MOST_RESULTS) return Number(value);
  throw new InvalidArgumentError(`Give a number from 1 to ${MOST_RESULTS}.`);
}

function resultLines({ kind, path, line, title, heading, snippet }: SearchResult): string[] {
  const place = /^https?:/i.test(path) ? path : `${path}:${line}`;
  const below = heading && heading !== title ? ` > ${heading}` : '';
  return [
    paint('bold', plainLine(title + below)),
    paint('dim', `  ${plainLine(place)} (${kind})`),
    ...(snippet ? [`  ${plainLine(snippet)}`] : []),
  ];
}

function searchLines({ results, documents_searched }: SearchAnswer): string[] {
  if (results.length > 0) return results.flatMap((result) => ['', ...resultLines(result)]).slice(1);
  if (documents_searched > 0) return [`No match in ${plural(documents_searched, 'document')}.`];
  return ['Nothing to search: there are no decision records, no notes in .codegenie/notes and no external_docs.'];
}

export function addKnowledgeCommands(program: Command, signal: AbortSignal): void {
  program
    .command('search')
    .description('search the decision records, the notes and your external documents')
    .argument('<words...>', 'what to look for')
    .addOption(new Option('--format <format>', 'what to print').choices(['text', 'json']).default('text'))
    .option('--dir <dir>', 'the repository', '.')
    .option('--limit <count>', 'the most results to print', resultCount, DEFAULT_RESULTS)
    .action(async (words: string[], { format, dir, limit }: SearchFlags) => {
      const answer = await searchDocs({ directory: dir, query: words.join(' '), limit, signal });
      for (const warning of answer.warnings) console.error(`codegenie: ${plainLine(warning)}`);
      if (format === 'json') printJson(answer);
      else printLines(searchLines(answer));
    });

  program
    .command('init')
    .description('write commented starter files into .codegenie/; overwrites nothing')
    .argument('[dir]', 'the repository', '.')
    .action((directory: string) => {
      const { created, kept } = initRepository(directory);
      printLines([...created.map((name) => `created  ${name}`), ...kept.map((name) => `kept     ${name}`)]);
    });
}
