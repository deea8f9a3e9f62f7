import { z } from 'zod';
import type { RepoFile, Repository } from '../../../contract/repository';
import { MEGABYTE } from '../../../engine/repository/file';
import { requiredText } from '../../../formats/text/yaml-entries';
import type { FileProblems } from '../../file-problems';
import { userLocation } from '../shared';

export const DOCUMENT_MAX_BYTES = 2 * MEGABYTE;
export const SETTINGS_PLACE = '$CODEGENIE_HOME/config.yaml';
const MOST_URLS = 200;
const MOST_FILES = 5000;
const DOCUMENT = /\.(md|mdx|markdown|txt|html?)$/i;

const listOf = (item: z.ZodString) => z.array(item, { error: 'expected a list, such as [a, b]' });

export const settingsSchema = z.strictObject({
  folders: listOf(requiredText())
    .nullish()
    .describe('Folders of Markdown, text or HTML files. A relative path starts at your Codegenie folder.'),
  urls: listOf(requiredText())
    .max(MOST_URLS)
    .nullish()
    .describe('Pages to fetch, once a day. Their links are not followed.'),
  allowed_hosts: listOf(
    z
      .string()
      .regex(
        /^(\*\.)?([^\s/:*@?#]+|\[[\da-fA-F:]+\])(:\d+)?$/,
        'expected a host name with no scheme or path, such as docs.example.com',
      ),
  )
    .nullish()
    .describe('The only hosts that are contacted, redirects included: docs.example.com, *.example.com or host:port.'),
  timeout_seconds: z.number().positive().max(30).nullish().describe('For each page. Default: 10.'),
});

export interface Settings {
  folders: string[];
  urls: string[];
  allowedHosts: string[];
  seconds: number;
}

/** Undefined unless the user's own config names something to index. */
export function settingsOf({ config }: Repository): Settings | undefined {
  const { folders, urls, allowed_hosts, timeout_seconds } = settingsSchema.parse(config.user.external_docs ?? {});
  if (!folders?.length && !urls?.length) return undefined;
  return {
    folders: folders ?? [],
    urls: [...new Set(urls)],
    allowedHosts: allowed_hosts ?? [],
    seconds: timeout_seconds ?? 10,
  };
}

export function localDocuments(repository: Repository, { folders }: Settings, problems: FileProblems): RepoFile[] {
  const { outside } = repository;
  const found = folders.flatMap((folder) => {
    const { location, shown } = userLocation(repository, folder);
    if (!outside.exists(location))
      problems.warn('external_folder_missing', SETTINGS_PLACE, `The folder ${shown} of external_docs does not exist.`);
    return (
      outside.open(location, shown, DOCUMENT_MAX_BYTES) ??
      outside.list(location, shown, (relative) => DOCUMENT.test(relative), DOCUMENT_MAX_BYTES)
    );
  });
  const files = [...new Map(found.map((file) => [file.path, file])).values()];
  if (files.length > MOST_FILES)
    problems.warn(
      'external_too_many_files',
      SETTINGS_PLACE,
      `Only the first ${MOST_FILES} files of external_docs are indexed.`,
    );
  return files.slice(0, MOST_FILES);
}
