import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import type { IndexedText } from '../../contract/scanning';
import { mentioning } from '../../formats/documents/mentions';
import type { FileProblems } from '../file-problems';
import { indexDocuments, mentions } from './documents';
import { filesBelow, folderExists, perFileErrors } from './shared';

const NAME = 'repo_notes';
const NOTES_FOLDER = '.codegenie/notes';
const LINE_MAX_BYTES = 4096;

const note = z.strictObject({
  path: z.string(),
  line: lineNumber,
  title: z.string().describe('Its title, else its first heading, else its file name.'),
  headings: z.array(z.string()),
  byte_count: count,
  last_modified: z.string().describe("The UTC day of the file's modification time."),
  mentions,
});
export type Note = z.infer<typeof note>;

const slice = z.strictObject({
  notes_dir: z.string().nullable(),
  files: z.array(note),
  per_file_errors: perFileErrors,
});
export type NotesSlice = z.infer<typeof slice>;

/** The notes that name this file, or a folder that holds it; the closest first. */
export const notesMentioning = (index: NotesSlice | undefined, path: string): Note[] =>
  mentioning(index?.files ?? [], path);

export const noteFiles = (repository: Repository) => filesBelow(repository, NOTES_FOLDER, /\.(md|markdown)$/i);

function withoutLongLines(source: IndexedText, problems: FileProblems): string {
  const lines = source.text.split('\n');
  const isTooLong = (line: string) => Buffer.byteLength(line) > LINE_MAX_BYTES;
  const first = lines.findIndex(isTooLong);
  if (first === -1) return source.text;
  const message = `Lines longer than ${LINE_MAX_BYTES} bytes, such as this one, are not indexed. Wrap them.`;
  problems.add(source, 'note_line_exceeds_cap', message, source.lines.lineSpan(first + 1), 'info');
  return lines.map((line) => (isTooLong(line) ? '' : line)).join('\n');
}

async function loadDescriber() {
  const { headingsOf, readMarkdown, titleOf } = await import('../../formats/documents/markdown');
  return (source: IndexedText, problems: FileProblems) => {
    const document = readMarkdown(withoutLongLines(source, problems));
    const headings = headingsOf(document);
    const { text: title = headings[0] ?? source.path.slice(NOTES_FOLDER.length + 1), line = 1 } =
      titleOf(document) ?? {};
    return { item: { line, title, headings }, document };
  };
}

export const repoNotes = defineProbe({
  name: NAME,
  layer: 'D',
  description: "The team's notes in .codegenie/notes: their headings and the paths that they mention.",
  cache: 'per-file',
  slice,
  inputs: noteFiles,
  emptySlice: () => ({ notes_dir: null, files: [], per_file_errors: [] }),
  async run(context) {
    const { items, problems, findings, warnings } = await indexDocuments(context, {
      probe: NAME,
      unreadCode: 'note_read_failed',
      load: loadDescriber,
    });
    const onDisk = new Map(context.files.map((file) => [file.path, file]));
    const files = items.map((item) => {
      const { size = 0, modifiedMs = 0 } = onDisk.get(item.path) ?? {};
      // Only the day, so that saving again or cloning again does not change the context.
      return { ...item, byte_count: size, last_modified: new Date(modifiedMs).toISOString().slice(0, 10) };
    });
    const isPresent = folderExists(context.repository, NOTES_FOLDER);
    if (!isPresent) problems.absent('repo_notes_dir_absent');
    return {
      slice: { notes_dir: isPresent ? NOTES_FOLDER : null, files, per_file_errors: problems.codes },
      confidence: problems.result(files.length).confidence,
      findings,
      warnings,
    };
  },
});
