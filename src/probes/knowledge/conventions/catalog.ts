import type { RepoFile, Repository } from '../../../contract/repository';
import type { IndexedText } from '../../../contract/scanning';
import { digestOfValue } from '../../../engine/platform/digest';
import { isInUserFolder } from '../../../engine/repository/outside';
import { dockerfileNameMatch } from '../../../formats/container/dockerfile/file-name';
import { readConventions, type Convention, type PlacedConvention } from '../../../formats/documents/conventions';
import { compareText } from '../../../formats/text';
import { globMatcher } from '../../../formats/text/glob';
import { YAML_MAX_BYTES } from '../../../formats/text/yaml';
import { FileProblems } from '../../file-problems';
import { filesBelow } from '../shared';

export const NAME = 'conventions';

const YAML_FILE = /\.ya?ml$/i;
const CODES = {
  syntax: 'conventions_yaml_malformed',
  shape: 'conventions_yaml_not_mapping',
  entry: 'conventions_malformed_rule',
  pattern: 'conventions_pattern_invalid',
};

export interface CatalogRule extends PlacedConvention {
  source: IndexedText;
  /** The files that it is about, by path. For `missing_file`, those that meet it. */
  targets: Map<string, RepoFile>;
}

export interface Catalog {
  version: string;
  files: RepoFile[];
  rules: CatalogRule[];
  problems: FileProblems;
  notices: string[];
}

export const isAboutDockerfiles = ({ kind }: Convention): boolean => kind.startsWith('dockerfile_');

function targetFinder({ files }: Repository): (rule: Convention) => RepoFile[] {
  let dockerfiles: RepoFile[] | undefined;
  const isDockerfile = ({ path, linkTarget }: RepoFile) =>
    dockerfileNameMatch(path) !== 'no' && (linkTarget === null || dockerfileNameMatch(linkTarget) === 'no');
  return (rule) => {
    const isWanted = globMatcher(rule.file_glob ?? '**');
    if (rule.kind === 'missing_file') return files.filter(({ path }) => isWanted(path));
    const among = isAboutDockerfiles(rule) ? (dockerfiles ??= files.filter(isDockerfile)) : files;
    // A rule's own text would match the pattern that it forbids.
    return among.filter(
      ({ path, kind }) => isWanted(path) && kind !== 'binary' && !path.startsWith('.codegenie/conventions/'),
    );
  };
}

/** The user's rules and the repository's. Where both have an id, the repository wins, as it does in config.yaml. */
export function loadCatalog(repository: Repository): Catalog {
  const problems = new FileProblems(NAME);
  const notices: string[] = [];
  const files = [
    ...repository.outside.listUserFolder('conventions', (relative) => YAML_FILE.test(relative), YAML_MAX_BYTES),
    ...filesBelow(repository, '.codegenie/conventions', YAML_FILE, YAML_MAX_BYTES),
  ];
  if (files.length === 0) problems.absent('conventions_files_absent');
  const byId = new Map<string, Omit<CatalogRule, 'targets'>>();
  for (const source of files.flatMap((file) => problems.read(file, 'conventions_read_failed') ?? [])) {
    problems.checkEncoding(source);
    const read = readConventions(source.text);
    for (const { kind, message, span } of read.problems) problems.add(source, CODES[kind], message, span);
    for (const convention of read.conventions) {
      const { id } = convention.rule;
      const earlier = byId.get(id);
      const place = earlier && `${earlier.source.path}:${earlier.source.lines.positionAt(earlier.idSpan.start).line}`;
      if (place && isInUserFolder(place) === isInUserFolder(source.path)) {
        const message = `This rule is ignored: the id ${id} is already used at ${place}.`;
        problems.add(source, 'conventions_duplicate_id', message, convention.idSpan);
        continue;
      }
      if (place) notices.push(`${place}: The rule ${id} is replaced by the one in ${source.path}.`);
      byId.set(id, { ...convention, source });
    }
  }
  const targetsOf = targetFinder(repository);
  const rules = [...byId.values()].map((each) => ({
    ...each,
    targets: new Map(targetsOf(each.rule).map((file) => [file.path, file])),
  }));
  const content = rules.map(({ rule }) => rule).sort((a, b) => compareText(a.id, b.id));
  return { version: digestOfValue(content), files, rules, problems, notices };
}
