import type { z } from 'zod';
import type { Span } from '../../../contract/positions';
import type { RepoFile, Repository } from '../../../contract/repository';
import { readYaml, YAML_MAX_BYTES, type YamlPath } from '../../../formats/text/yaml';
import { SCENARIOS_FILE, scenariosFile, type Overrides } from '../../../runtime/scenarios/settings';
import { FileProblems } from '../../file-problems';

export const scenariosInputs = (repository: Repository): RepoFile[] =>
  [SCENARIOS_FILE, SCENARIOS_FILE.replace('.yaml', '.yml')].flatMap(
    (path) => repository.open(path, YAML_MAX_BYTES) ?? [],
  );

/** A copy without the entries at these paths, and without keys that were left empty. */
function without(value: unknown, paths: readonly YamlPath[], holders: unknown[] = []): unknown {
  // A YAML alias can stand inside its own anchor.
  if (holders.includes(value)) return {};
  const below = (key: PropertyKey) => paths.filter(([first]) => first === key).map((path) => path.slice(1));
  const isKept = (key: PropertyKey) => below(key).every((rest) => rest.length > 0);
  if (Array.isArray(value))
    return value.flatMap((item, index) => (isKept(index) ? [without(item, below(index), [...holders, value])] : []));
  if (typeof value !== 'object' || value === null) return value;
  const kept = Object.entries(value).filter(([key, member]) => member !== null && isKept(key));
  return Object.fromEntries(kept.map(([key, member]) => [key, without(member, below(key), [...holders, value])]));
}

function mistakesIn(issue: z.core.$ZodIssue): { path: YamlPath; cause: string }[] {
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => ({ path: [...issue.path, key], cause: 'there is no such setting' }));
  return [{ path: issue.path, cause: issue.code === 'invalid_key' ? 'it is not a valid name' : issue.message }];
}

/** A request or a command with one bad part is dropped whole: the rest of it would do something else. */
const entryOf = (path: YamlPath): YamlPath => path.slice(0, path[0] === 'args' ? 1 : 4);

/** The settings that are valid. Each other one is a finding on its line, and its default applies. */
export function readOverrides(probe: string, [file]: readonly RepoFile[]) {
  const problems = new FileProblems(probe);
  const result = (overrides: Overrides = {}) => ({ overrides, findings: problems.result(0).findings });
  const source = file && problems.read(file, 'scenarios_file_unreadable');
  if (!source) return result();
  const refuse = (message: string, span: Span) => problems.add(source, 'scenarios_file_malformed', message, span);
  const { documents, problems: broken } = readYaml(source.text);
  for (const { cause, span } of broken)
    refuse(`This is not valid YAML, so the trace used its defaults: ${cause}.`, span);
  const [document, ...extra] = documents;
  for (const { spanOf } of extra) refuse('Only the first YAML document is read.', spanOf([]));
  if (!document) return result();

  const value = without(document.value, []);
  const mistakes = scenariosFile.safeParse(value).error?.issues.flatMap(mistakesIn) ?? [];
  for (const { path, cause } of mistakes) {
    const message =
      path.length === 0
        ? `Expected a mapping of settings (${Object.keys(scenariosFile.shape).join(', ')}).`
        : `The trace left out ${entryOf(path).join('.')}: ${cause.replace(/^Invalid input: /, '')}.`;
    refuse(message, document.keySpanOf(path));
  }
  const leftOut = mistakes.map(({ path }) => entryOf(path));
  return result(scenariosFile.safeParse(without(value, leftOut)).data);
}
