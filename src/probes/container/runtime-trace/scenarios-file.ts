import { z } from 'zod';
import type { Span } from '../../../contract/positions';
import type { RepoFile, Repository } from '../../../contract/repository';
import { readYaml, YAML_MAX_BYTES, type YamlPath } from '../../../formats/text/yaml';
import { FileProblems } from '../../file-problems';

export const SCENARIOS_FILE = '.codegenie/scenarios.yaml';

const word = z.union([z.string().regex(/^[^\0]*$/), z.number(), z.boolean()], 'expected text or a number');
const variables = z.record(z.string().regex(/^[A-Za-z_][\w.-]*$/), word);
const seconds = (what: string) => z.number().positive().max(600).optional().describe(what);
const urlPath = z.string().regex(/^\/[!-~]*$/, 'expected a path that starts with / and has no spaces');

const request = z.strictObject({
  method: z
    .string()
    .regex(/^[A-Za-z]+$/, 'expected a method, such as POST')
    .optional()
    .describe('GET by default.'),
  path: urlPath,
  headers: z.record(z.string().regex(/^[\w-]+$/), word).optional(),
  body: z
    .string()
    .regex(/^[^\0]*$/)
    .max(30_000)
    .optional(),
});
export type Request = z.infer<typeof request>;

const steps = (what: string) =>
  z
    .strictObject({
      requests: z
        .array(
          z.union(
            [urlPath, request],
            'expected a path such as /health, or a mapping with path, method, headers and body',
          ),
        )
        .max(200)
        .optional()
        .describe('HTTP requests to the service: a path to GET, or a whole request.'),
      commands: z
        .array(z.array(word, 'expected a list of words, such as [node, check.js]').min(1))
        .max(200)
        .optional()
        .describe('Programs to run in the container, each a list of words. No shell reads them.'),
      timeout_seconds: seconds('How long each request or command may take. 10 by default.'),
    })
    .optional()
    .describe(what);

export const scenariosFile = z.strictObject({
  dockerfile: z.string().min(1).optional().describe('The Dockerfile to trace, from the top of the repository.'),
  context: z
    .string()
    .min(1)
    .optional()
    .describe("The build context. By default Compose's, else the Dockerfile's folder."),
  target: z.string().min(1).optional().describe("The stage to build. By default Compose's, else the last."),
  build_args: variables.optional().describe('Build arguments, over those that Compose gives.'),
  env: variables.optional().describe('Environment variables for the container.'),
  args: z.array(word).optional().describe("Replaces the image's CMD."),
  user: word.optional().describe("Replaces the image's USER."),
  port: z.int().min(1).max(65535).optional().describe('Where requests go. By default an exposed port that listens.'),
  scenarios: z
    .strictObject({
      startup: z
        .strictObject({ timeout_seconds: seconds('How long it may take to listen. 60 by default.') })
        .optional()
        .describe('Starts the container, and waits until it listens, goes quiet or ends.'),
      smoke_test: steps('Ordinary use. By default GET /.'),
      healthcheck: steps("By default the image's HEALTHCHECK."),
      shutdown: z
        .strictObject({ timeout_seconds: seconds('How long it may take to stop. 10 by default, as with docker stop.') })
        .optional()
        .describe("Sends SIGTERM, or the image's STOPSIGNAL."),
      error_path: steps('Things going wrong. By default a missing page, and a POST of broken JSON.'),
    })
    .optional(),
});
export type Overrides = z.infer<typeof scenariosFile>;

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
  return result(
    scenariosFile.safeParse(
      without(
        value,
        mistakes.map(({ path }) => entryOf(path)),
      ),
    ).data,
  );
}
