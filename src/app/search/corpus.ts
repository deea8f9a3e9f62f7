import { describeError } from '../../contract/errors';
import type { RepoFile } from '../../contract/repository';
import type { IndexedText } from '../../contract/scanning';
import { ProbeCache } from '../../engine/cache/probe-cache';
import { pacer } from '../../engine/platform/pacer';
import type { KnownSecrets } from '../../engine/redaction';
import { SourceText } from '../../engine/running/file-scan';
import type { Workspace } from '../../engine/running/workspace';
import { htmlToMarkdown } from '../../formats/documents/html-text';
import { findSecretCandidates } from '../../formats/secrets/detect';
import { FileProblems } from '../../probes/file-problems';
import { adrSources } from '../../probes/knowledge/adrs';
import { isHtmlFile, loadPages, localDocuments, settingsOf } from '../../probes/knowledge/external-docs';
import { noteFiles } from '../../probes/knowledge/notes';

export interface SearchedDocument {
  kind: 'adr' | 'note' | 'external';
  path: string;
  /** Markdown. */
  text: string;
  /** False when its text was made from HTML or fetched, so that there is no line to open. */
  hasLines: boolean;
}

async function fetchedPages({ repository, cache, options }: Workspace, problems: FileProblems) {
  const settings = settingsOf(repository);
  if (!settings) return [];
  const pages = new ProbeCache('search', cache.bucket(['searched pages'], 'markdown'), false);
  const access = {
    remember: <T>(name: string, compute: () => Promise<T>, isWorthKeeping?: (value: T) => boolean) =>
      pages.remember(name, '', compute, { isWorthKeeping }),
    isTrusted: options.isTrusted !== false,
    today: repository.today,
    signal: options.signal,
  };
  return loadPages(settings, access, problems, (path, text): SearchedDocument => ({
    kind: 'external',
    path,
    text,
    hasLines: false,
  }));
}

/** The decisions, notes and external documents as they are now. `known` learns the secrets that they hold. */
export async function readCorpus(workspace: Workspace, known: KnownSecrets) {
  const { repository } = workspace;
  const problems = new FileProblems('search');
  const pause = pacer(workspace.options.signal);
  const documents: SearchedDocument[] = [];
  const add = async (
    kind: SearchedDocument['kind'],
    files: RepoFile[],
    isWanted?: (source: IndexedText) => boolean,
  ) => {
    for (const file of files) {
      const { path } = file;
      try {
        const text = file.text();
        const hasLines = !isHtmlFile(path);
        if (isWanted?.(new SourceText(path, text)) ?? true)
          documents.push({ kind, path, text: hasLines ? text : htmlToMarkdown(text), hasLines });
      } catch (error) {
        problems.warn('read_failed', path, `Not searched: ${describeError(error)}.`);
      }
      await pause();
    }
  };
  const adrs = await adrSources(repository);
  await add('adr', adrs.files, (source) => adrs.describe(source) !== undefined);
  await add('note', noteFiles(repository));
  const settings = settingsOf(repository);
  const listed = new Set(documents.map(({ path }) => path));
  const local = settings ? localDocuments(repository, settings, problems) : [];
  await add(
    'external',
    local.filter(({ path }) => !listed.has(path)),
  );
  documents.push(...(await fetchedPages(workspace, problems)));
  for (const { path, text } of documents) {
    const evident = findSecretCandidates(text).filter(({ certainty }) => certainty !== 'unlikely');
    for (const { start, end } of evident) known.learn(text.slice(start, end), path);
  }
  return { documents, warnings: problems.result(documents.length).warnings };
}
