import { z } from 'zod';
import type { ProbeContext } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import type { IndexedText } from '../../contract/scanning';
import { fileByFile } from '../../engine/running/file-scan';
import type { Markdown } from '../../formats/documents/markdown';
import { findMentions, resolveMentions, type Mentions } from '../../formats/documents/mentions';
import { FileProblems } from '../file-problems';
import { startOfFolder } from './shared';

export const mentions = z.array(z.string()).describe('The repository paths that it names. A folder ends with a slash.');

function existingPath(repository: Repository, path: string): string | undefined {
  if (repository.get(path)) return path;
  return repository.files[startOfFolder(repository, path)]?.path.startsWith(`${path}/`) ? `${path}/` : undefined;
}

/** Undefined for a file that is not one of the probe's documents. */
type Describe<Item> = (source: IndexedText, problems: FileProblems) => { item: Item; document: Markdown } | undefined;

interface Indexer<Item> {
  probe: string;
  unreadCode: string;
  /** Called only when a file is not in the cache, so that a warm gather does not load the Markdown parser. */
  load: () => Promise<Describe<Item>>;
}

interface Indexed<Item> {
  path: string;
  codes: string[];
  found?: { item: Item; mentions: Mentions };
}

/** Indexes a probe's Markdown inputs, one cache entry each. Which mentioned paths exist is decided anew in each gather. */
export async function indexDocuments<Item>(
  { repository, files, scanFiles }: Pick<ProbeContext<unknown, unknown>, 'repository' | 'files' | 'scanFiles'>,
  { probe, unreadCode, load }: Indexer<Item>,
) {
  const { details, findings, warnings } = await scanFiles<Indexed<Item>>(async (batch) => {
    const describe = await load();
    return fileByFile<Indexed<Item>>((source) => {
      const own = new FileProblems(probe);
      const described = describe(source, own);
      if (described && JSON.stringify(described.item).includes('\ufffd')) own.checkEncoding(source);
      const found = described && { item: described.item, mentions: findMentions(described.document) };
      return { details: [{ path: source.path, codes: own.codes, found }], findings: own.result(0).findings };
    })(batch);
  });
  const problems = new FileProblems(probe);
  for (const code of details.flatMap(({ codes }) => codes)) problems.note(code);
  if (details.length < files.length) problems.note(unreadCode);
  const find = (path: string) => existingPath(repository, path);
  const items = details.flatMap(({ path, found }) =>
    found ? [{ ...found.item, path, mentions: resolveMentions(path, found.mentions, find) }] : [],
  );
  return { items, problems, findings, warnings };
}
