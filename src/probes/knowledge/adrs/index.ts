import { z } from 'zod';
import { lineNumber } from '../../../contract/measures';
import { defineProbe } from '../../../contract/probe';
import type { Repository } from '../../../contract/repository';
import { ADR_STATUSES } from '../../../formats/documents/adr/status';
import { mentioning } from '../../../formats/documents/mentions';
import { compareText } from '../../../formats/text';
import { indexDocuments, mentions } from '../documents';
import { perFileErrors } from '../shared';
import { adrCandidates, declaredFolders, locationOf } from './locations';

const NAME = 'adrs';

const adr = z.strictObject({
  id: z.string().describe("The file name's leading number as written, else its stem."),
  title: z.string().describe('Its first level-1 heading as written; empty when it has none.'),
  short_title: z.string().describe('The title without the number; else the words of the file name.'),
  status: z.enum(ADR_STATUSES),
  status_text: z.string().nullable().describe('The status as written.'),
  path: z.string(),
  line: lineNumber,
  mentions,
});
export type DecisionRecord = z.infer<typeof adr>;

const slice = z.strictObject({
  adrs: z.array(adr),
  scanned_locations: z.array(z.string()),
  per_file_errors: perFileErrors,
});
export type AdrsSlice = z.infer<typeof slice>;

/** The decisions that name this file, or a folder that holds it; the closest first. */
export const adrsMentioning = (index: AdrsSlice | undefined, path: string): DecisionRecord[] =>
  mentioning(index?.adrs ?? [], path);

const loadDescriber = async (declared: string[]) => (await import('./describe')).describeAdr(declared);

/** For reading the records' bodies: the files that may be decisions, and what tells whether one is. */
export async function adrSources(repository: Repository) {
  const folders = declaredFolders(repository);
  return { files: adrCandidates(repository, folders), describe: await loadDescriber(folders) };
}

/** Numbers go by value, so that 10 follows 9. */
const sortKey = ({ id }: DecisionRecord) => (/^\d+$/.test(id) ? id.padStart(20, '0') : id);

export const adrs = defineProbe({
  name: NAME,
  layer: 'D',
  description: 'Architecture decision records, with their statuses and the paths that they mention.',
  cache: 'per-file',
  slice,
  rules(repository) {
    const folders = declaredFolders(repository);
    return { folders, version: JSON.stringify(folders) };
  },
  inputs: (repository, { folders }) => adrCandidates(repository, folders),
  emptySlice: () => ({ adrs: [], scanned_locations: [], per_file_errors: [] }),
  async run(context) {
    const { folders } = context.rules;
    const { items, problems, findings, warnings } = await indexDocuments(context, {
      probe: NAME,
      unreadCode: 'file_read_failed',
      load: () => loadDescriber(folders),
    });
    const locations = new Set(context.repository.files.flatMap(({ path }) => locationOf(path, folders)?.folder ?? []));
    if (locations.size === 0) problems.absent('adr_dirs_absent');
    items.sort((a, b) => compareText(sortKey(a), sortKey(b)) || compareText(a.path, b.path));
    return {
      slice: { adrs: items, scanned_locations: [...locations].sort(), per_file_errors: problems.codes },
      confidence: problems.result(items.length).confidence,
      findings,
      warnings,
    };
  },
});
