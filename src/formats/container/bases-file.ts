import { z } from 'zod';
import type { Span } from '../../contract/positions';
import { readDate } from '../text/dates';
import { isMapping } from '../text/loose-values';
import { readEntries, readFields, requiredText, type Entry } from '../text/yaml-entries';

const entrySchema = z.strictObject({
  image: requiredText()
    .max(400)
    .describe('The images that this describes, such as "registry.corp.test/node:*". With no tag, it covers every tag.'),
  like: requiredText().describe('The public image that it is built on or closest to, such as node:22-slim.'),
  user: z
    .union([requiredText(), z.int().nonnegative()])
    .optional()
    .describe('The user that it runs as, as USER would write it.'),
  workdir: requiredText().optional().describe('Its working folder.'),
  entrypoint: z.array(z.string()).optional().describe('Its entrypoint, in exec form; [] when it has none.'),
  programs: z.array(z.string()).optional().describe('Programs that it adds, by name or by absolute path.'),
  end_of_life: requiredText().optional().describe('The day on which its support ends, as YYYY-MM-DD.'),
});

export const basesFileSchema = z
  .strictObject({
    bases: z.array(entrySchema).nullish().describe('Your own base images. The first entry that matches is used.'),
  })
  .meta({ title: 'Codegenie bases' });

/** A company's own base image, described by the public one that it resembles. */
export interface OwnBase {
  image: string;
  like: string;
  user?: string;
  workdir?: string;
  entrypoint?: readonly string[];
  programs?: readonly string[];
  /** An ISO day. */
  endOfLife?: string;
  span: Span;
  likeSpan: Span;
}

export interface BasesProblem {
  message: string;
  span: Span;
}

export interface BasesFile {
  bases: OwnBase[];
  problems: BasesProblem[];
}

const isListOfText = (value: unknown) => Array.isArray(value) && value.every((item) => typeof item === 'string');

function readEntry(text: string, entry: Entry): OwnBase | BasesProblem {
  const refuse = (key: string, cause: string) => ({
    message: `This entry is ignored: ${cause}`,
    span: entry.spanOf([key]),
  });
  const written = isMapping(entry.value) ? entry.value : {};
  const notList = ['entrypoint', 'programs'].find((key) => !isListOfText(written[key] ?? []));
  if (notList) return refuse(notList, `"${notList}" must be a list of text, such as ["tini"].`);

  const { fields, problem } = readFields(text, entry, entrySchema);
  if (problem) return { message: problem.message, span: problem.span };
  const { user, end_of_life: end, ...rest } = fields;
  if (/\s/.test(rest.image)) return refuse('image', '"image" must be one image or pattern, with no spaces.');
  if (rest.workdir?.startsWith('/') === false) return refuse('workdir', '"workdir" must start with a slash.');
  const date = end === undefined ? undefined : readDate(end);
  if (date?.problem !== undefined) return refuse('end_of_life', date.problem);
  return {
    ...rest,
    ...(user !== undefined && { user: String(user) }),
    ...(date && { endOfLife: date.day }),
    span: entry.spanOf(),
    likeSpan: entry.spanOf(['like']),
  };
}

export function readBasesFile(text: string): BasesFile {
  const { entries, problems } = readEntries(text, 'bases');
  const read = entries.map((entry) => readEntry(text, entry));
  return {
    bases: read.filter((each) => 'image' in each),
    problems: [
      ...problems.map(({ message, span }) => ({ message, span })),
      ...read.filter((each) => 'message' in each),
    ],
  };
}
