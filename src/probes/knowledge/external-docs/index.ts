import { z } from 'zod';
import { lineNumber } from '../../../contract/measures';
import { defineProbe } from '../../../contract/probe';
import type { Repository } from '../../../contract/repository';
import type { IndexedText } from '../../../contract/scanning';
import { fileByFile } from '../../../engine/running/file-scan';
import { htmlToMarkdown } from '../../../formats/documents/html-text';
import { FileProblems } from '../../file-problems';
import { perFileErrors, userConfigFile } from '../shared';
import { loadPages } from './pages';
import { localDocuments, settingsOf, settingsSchema } from './settings';

export { loadPages, type PageAccess } from './pages';
export { localDocuments, settingsOf } from './settings';

const NAME = 'external_docs';
const MOST_HEADINGS = 200;
const INERT = { opted_in: false, reason: 'not_opted_in' } as const;

const externalDocument = z.strictObject({
  kind: z.enum(['file', 'url']),
  path: z.string().describe('The file or the URL.'),
  line: lineNumber,
  title: z.string(),
  headings: z.array(z.string()),
});
type ExternalDocument = z.infer<typeof externalDocument>;

export const isHtmlFile = (path: string): boolean => /\.html?$/i.test(path);

async function loadDescriber() {
  const { headingsOf, readMarkdown, titleOf } = await import('../../../formats/documents/markdown');
  return (kind: ExternalDocument['kind'], { path, text }: Pick<IndexedText, 'path' | 'text'>): ExternalDocument => {
    const isHtml = kind === 'file' && isHtmlFile(path);
    const document = readMarkdown(isHtml ? htmlToMarkdown(text) : text);
    const headings = [...new Set(headingsOf(document))].slice(0, MOST_HEADINGS);
    const { text: title = headings[0] ?? path.replace(/^.*\/(?=.)/, ''), line = 1 } = titleOf(document) ?? {};
    return { kind, path, line: kind === 'file' && !isHtml ? line : 1, title, headings };
  };
}

/** The listing is done once, for the inputs, and what went wrong in it is told by the run. */
function findSources(repository: Repository) {
  const problems = new FileProblems(NAME);
  const settings = settingsOf(repository);
  return { version: '', settings, problems, local: settings ? localDocuments(repository, settings, problems) : [] };
}

export const externalDocs = defineProbe({
  name: NAME,
  layer: 'D',
  description: "Titles and headings of the documents that the user's own config names. Off by default.",
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: z.discriminatedUnion('opted_in', [
    z.strictObject({ opted_in: z.literal(false), reason: z.literal('not_opted_in') }),
    z.strictObject({ opted_in: z.literal(true), documents: z.array(externalDocument), per_file_errors: perFileErrors }),
  ]),
  userOptions: z.object({
    [NAME]: settingsSchema.nullish().describe('Documents outside the repository, for "codegenie search".'),
  }),
  rules: findSources,
  inputs: (repository, { settings, local }) => (settings ? [...userConfigFile(repository), ...local] : []),
  emptySlice: () => INERT,
  async run({ repository, rules: { settings, problems, local }, scanFiles, remember, isTrusted, signal }) {
    if (!settings) return { slice: INERT, confidence: 'high' };
    const describeFiles = async (batch: IndexedText[]) => {
      const describe = await loadDescriber();
      return fileByFile((source) => ({ details: [describe('file', source)] }))(batch);
    };
    const { details, warnings } = await scanFiles(describeFiles, { files: local });
    if (details.length < local.length) problems.note('external_read_failed');
    if (settings.urls.length > 0) repository.observations.isUnrepeatable = true;
    const access = { remember, isTrusted, signal, today: repository.today };
    const pages = await loadPages(settings, access, problems, async (path, text) =>
      (await loadDescriber())('url', { path, text }),
    );
    const documents = [...details, ...pages];
    const result = problems.result(documents.length);
    return {
      confidence: result.confidence,
      warnings: [...result.warnings, ...warnings],
      slice: { opted_in: true as const, documents, per_file_errors: problems.codes },
    };
  },
});
