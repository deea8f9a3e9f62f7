import { z } from 'zod';
import { lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import { digestOfValue } from '../../engine/platform/digest';
import { isMapping } from '../../formats/text/loose-values';
import { readYaml } from '../../formats/text/yaml';
import { requiredText } from '../../formats/text/yaml-entries';
import { FileProblems } from '../file-problems';
import { perFileErrors, userConfigFile, userLocation } from './shared';

const NAME = 'policy';
const KEY = 'policy_repos';

const where = requiredText().describe('Where it is checked out. A relative path starts at your Codegenie folder.');
const declaration = z.union([
  z.strictObject({ path: where, type: z.string().nullish().describe('What kind of policy it holds, such as opa.') }),
  where,
]);

const policyRepo = z.strictObject({
  path: z.string(),
  type: z.string().nullable(),
  exists_on_disk: z.boolean(),
  source: z.string().describe('The config.yaml that names it.'),
  line: lineNumber,
});

function readPolicy(repository: Repository, problems: FileProblems): z.infer<typeof policyRepo>[] {
  const [file] = userConfigFile(repository);
  if (!file) problems.absent('policy_config_absent');
  const source = file && problems.read(file, 'policy_config_malformed');
  const document = source && readYaml(source.text).documents[0];
  if (!document) return [];
  const list = (isMapping(document.value) ? document.value[KEY] : undefined) ?? [];
  if (!Array.isArray(list)) {
    const message = `${KEY} must be a list. Start each entry with "- path: ".`;
    problems.add(source, 'policy_repos_not_list', message, document.keySpanOf([KEY]));
    return [];
  }
  return list.flatMap((entry, index) => {
    const span = document.spanOf([KEY, index]);
    const { data } = declaration.safeParse(entry);
    if (data === undefined) {
      const message = `This entry of ${KEY} is ignored: it needs "path" and may have "type", both as text.`;
      problems.add(source, 'policy_config_malformed', message, span);
      return [];
    }
    const { path, type = null } = typeof data === 'string' ? { path: data } : data;
    const { location, shown } = userLocation(repository, path);
    const { line } = source.lines.positionAt(span.start);
    return { path: shown, type, exists_on_disk: repository.outside.exists(location), source: source.path, line };
  });
}

export const policy = defineProbe({
  name: NAME,
  layer: 'D',
  description: "The policy repositories that the user's config names. Nothing inside them is read.",
  slice: z.strictObject({ policy_repos: z.array(policyRepo), per_file_errors: perFileErrors }),
  // A malformed value is this probe's to report, and does not stop the gather.
  userOptions: z.object({
    [KEY]: z
      .array(declaration)
      .nullish()
      .catch(undefined)
      .describe("Checkouts of your organisation's policy repositories."),
  }),
  inputs: userConfigFile,
  freshness({ repository, slice }) {
    const now = readPolicy(repository, new FileProblems(NAME));
    const changed = slice.policy_repos.find(({ path, exists_on_disk }) =>
      now.some((each) => each.path === path && each.exists_on_disk !== exists_on_disk),
    );
    if (!changed) return undefined;
    return {
      reason: { kind: 'digest_mismatch', expected: digestOfValue(slice.policy_repos), actual: digestOfValue(now) },
      detail: `${changed.path} has ${changed.exists_on_disk ? 'gone' : 'appeared'} since the gather`,
    };
  },
  emptySlice: () => ({ policy_repos: [], per_file_errors: [] }),
  run({ repository }) {
    const problems = new FileProblems(NAME);
    const policy_repos = readPolicy(repository, problems);
    return { ...problems.result(policy_repos.length), slice: { policy_repos, per_file_errors: problems.codes } };
  },
});
