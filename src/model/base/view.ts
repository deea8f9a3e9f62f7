// What a trace stores of a base image: the engine's own view of it.
import { z } from 'zod';

const text = z.string();
const words = text.describe('Names, with spaces between them.');

export const baseView = z.strictObject({
  reference: text.describe('As FROM names it, with arguments resolved.'),
  user: text,
  entrypoint: z.array(text),
  cmd: z.array(text),
  workdir: text,
  env: z.record(text, text).describe('Only PATH and the well-known variables that name a folder or a version.'),
  ports: z.array(z.int()),
  start_script: z
    .strictObject({ runs_arguments: z.boolean(), drops_root: z.boolean() })
    .nullable()
    .describe('What its entrypoint does, where that is a script.'),
  os_release: z.strictObject({ id: text, name: text, version: text }).nullable(),
  versions: z.record(text, text).describe("By language, where a runtime's own files tell."),
  users: words.nullable().describe('As `name:id`. Null when /etc/passwd is too large to read.'),
  groups: words.nullable(),
  folders: z.record(text, words).describe('All that lies in /, in the usual folders for programs, and on its PATH.'),
  folder_links: z.record(text, text).describe('Those of these folders that are links, and where they lead.'),
  libraries: words.describe('In the usual folders for libraries, by the name before `.so`. The loader is one.'),
  elsewhere: words.nullable().describe('Programs and libraries in any other place. Null when there are too many.'),
  closed_folders: z.array(z.strictObject({ path: text, owner: z.int() })),
  has_certificates: z.boolean().nullable(),
  has_time_zones: z.boolean().nullable(),
  has_tmp: z.boolean(),
  has_passwd: z.boolean(),
});
export type BaseView = z.infer<typeof baseView>;
