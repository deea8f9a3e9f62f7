import path from 'node:path';
import type { RepoFile, Repository } from '../../../contract/repository';
import { isIndexOrTemplate, isMarkdown } from '../../../formats/documents/adr/file-name';
import { isMapping } from '../../../formats/text/loose-values';
import { readYaml, YAML_MAX_BYTES } from '../../../formats/text/yaml';
import { fileRole } from '../../../model/file-role';

const ADR_NAME =
  'adrs?|(?:architecture|architectural|design)[-_ ]decisions?(?:[-_ ](?:records?|log))?|decision[-_ ]?(?:records?|log)';
const FOLDER = new RegExp(`^(.*/)?(${ADR_NAME}|decisions|architecture)/`, 'i');
const NAMED_AS_ONE = /(^|\/)adr[-_]?\d[^/]*$/i;
const DOCUMENTATION = /(^|\/)(docs?|documentation|architecture)\//i;

function textOf(file: RepoFile | undefined): string {
  try {
    return file?.text() ?? '';
  } catch {
    return '';
  }
}

function log4brainsFolders(text: string): unknown[] {
  const settings = readYaml(text).documents[0]?.value;
  const project = isMapping(settings) && isMapping(settings.project) ? settings.project : {};
  return [project, project.packages].flat().map((each) => isMapping(each) && each.adrFolder);
}

/** The folders that the settings of adr-tools and log4brains name. */
export function declaredFolders(repository: Repository): string[] {
  const [adrDir, log4brains] = ['.adr-dir', '.log4brains.yml'].map((name) => repository.open(name, YAML_MAX_BYTES));
  return [textOf(adrDir).trim().split('\n')[0], ...(log4brains ? log4brainsFolders(textOf(log4brains)) : [])]
    .filter((folder) => typeof folder === 'string' && folder !== '')
    .map((folder) => path.posix.join(String(folder).trim().replaceAll('\\', '/'), '.'));
}

export interface AdrLocation {
  folder: string;
  /** Other documents are kept here too, so a file's content must show that it is a decision. */
  isShared: boolean;
}

export function locationOf(file: string, declared: readonly string[]): AdrLocation | undefined {
  if (!isMarkdown(file)) return undefined;
  const parent = path.posix.dirname(file);
  const named =
    declared.find((folder) => folder === parent) ?? declared.find((folder) => file.startsWith(`${folder}/`));
  if (named !== undefined)
    return { folder: named, isShared: named !== parent || /^(\.|docs?)$|architecture$/.test(named) };
  const [whole, above = '', name = ''] = FOLDER.exec(file) ?? [];
  if (whole === undefined && !NAMED_AS_ONE.test(file)) return undefined;
  if (['test', 'vendored'].includes(fileRole(`${whole ? above : `${parent}/`}x`))) return undefined;
  if (whole === undefined) return { folder: parent, isShared: true };
  const isDocumentation = above === '' || DOCUMENTATION.test(above);
  if (/^architecture$/i.test(name) && !isDocumentation) return undefined;
  const folder = above + name;
  const isOwnFolder = /^decisions$/i.test(name) ? isDocumentation : !/^architecture$/i.test(name);
  return { folder, isShared: !isOwnFolder || folder !== parent };
}

/** The files that may be decision records. A link to another of them would list it twice. */
export function adrCandidates(repository: Repository, declared: readonly string[]): RepoFile[] {
  const isCandidate = (file: string) => locationOf(file, declared) !== undefined && !isIndexOrTemplate(file);
  return repository.files.filter(
    ({ path, linkTarget }) => isCandidate(path) && !(linkTarget && isCandidate(linkTarget)),
  );
}
