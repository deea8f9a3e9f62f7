import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { describeError, errorCode, UserError } from '../../contract/errors';
import { SEVERITIES, type Severity } from '../../contract/measures';
import type { Span } from '../../contract/positions';
import { toolsOf, type AnyProbe } from '../../contract/probe';
import type { WrittenConfig } from '../../contract/repository';
import { decodeText } from '../../formats/text';
import { LineIndex } from '../../formats/text/positions';
import { readYaml, YAML_MAX_BYTES } from '../../formats/text/yaml';
import { userFolder } from '../platform/locations';
import { describeLimit, resolveInside } from './file';

export const REPOSITORY_CONFIG = '.codegenie/config.yaml';

const MISNAMED_CONFIG = '.codegenie/config.yml';
const userConfig = () => path.join(userFolder(), 'config.yaml');

export const configLocations = (root: string): string[] => [
  userConfig(),
  path.join(root, REPOSITORY_CONFIG),
  path.join(root, MISNAMED_CONFIG),
];

export interface Config extends WrittenConfig {
  exclude: string[];
  skip: string[];
  rules: Map<string, Severity | 'off'>;
  timeouts: Record<string, number | undefined>;
  /** From the user's own config or machine settings only. */
  toolPaths: Record<string, string | undefined>;
}

export function configSchemas(probes: readonly AnyProbe[]) {
  const names = probes.map(({ name }) => name);
  const probeName = z.enum(names, {
    error: ({ input }) => `unknown probe ${JSON.stringify(input)}; the probes are ${names.join(', ')}`,
  });
  const repository = z.strictObject({
    exclude: z.array(z.string()).nullish().describe('Paths to leave out, written as in .gitignore.'),
    skip: z.array(probeName).nullish().describe('Probes that do not run.'),
    rules: z
      .record(z.string(), z.enum(['off', ...SEVERITIES]))
      .nullish()
      .describe('A severity, or off, by rule id.'),
    timeouts: z.partialRecord(probeName, z.number().positive().max(3600)).nullish().describe('Seconds, by probe.'),
    ...(Object.assign({}, ...probes.map(({ options }) => options?.shape)) as object),
  });
  const toolNames = toolsOf(probes).flatMap(({ bundled, name }) => (bundled ? [] : [name]));
  const tools = z.partialRecord(z.enum(toolNames), z.string()).nullish().describe('The path of a program, by name.');
  const userOptions = Object.assign({}, ...probes.map((probe) => probe.userOptions?.shape)) as object;
  return { repository, user: repository.extend({ tools, ...userOptions }) };
}

function describeIssue(issue: z.core.$ZodIssue, knownKeys: string[], userKeys: string[]): string {
  if (issue.path.length > 0) return `${issue.path.join('.')}: ${issue.message}`;
  if (issue.code !== 'unrecognized_keys') return `expected a mapping of settings (${knownKeys.join(', ')})`;
  const misplaced = issue.keys.find((key) => userKeys.includes(key));
  return misplaced !== undefined
    ? `"${misplaced}" names ${misplaced === 'tools' ? 'programs to run' : 'places outside the repository'}, so it is read only from your own config.yaml in the Codegenie user folder`
    : `unknown setting "${issue.keys.join('", "')}"; the settings are ${knownKeys.join(', ')}`;
}

function readSettings<Schema extends z.ZodObject>(
  shownAs: string,
  locate: () => string,
  schema: Schema,
  userKeys: string[] = [],
): z.infer<Schema> {
  let line = 1;
  try {
    const file = locate();
    const stats = statSync(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > YAML_MAX_BYTES) throw new Error(describeLimit(YAML_MAX_BYTES));
    const text = decodeText(readFileSync(file));
    if (text === null) throw new Error('it is not a text file');
    const lineAt = ({ start }: Span) => new LineIndex(text).positionAt(start).line;
    const {
      documents: [document, extra],
      problems: [problem],
    } = readYaml(text);
    if (problem) throw new Error(`line ${(line = lineAt(problem.span))}: ${problem.cause}`);
    if (extra) throw new Error('it holds more than one YAML document');
    const parsed = schema.safeParse(document?.value ?? {});
    if (parsed.success) return parsed.data;
    const [first] = parsed.error.issues;
    if (document && first)
      line = lineAt(document.keySpanOf([...first.path, ...('keys' in first ? first.keys.slice(0, 1) : [])]));
    throw new Error(
      parsed.error.issues.map((issue) => describeIssue(issue, Object.keys(schema.shape), userKeys)).join('; '),
    );
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return schema.parse({});
    throw new UserError(
      `${shownAs}: ${describeError(error)}`,
      shownAs === REPOSITORY_CONFIG ? { path: shownAs, line } : undefined,
    );
  }
}

/** The user's config under the repository's: lists add up, and the repository wins on a rule or a timeout. */
export function loadConfig(root: string, probes: readonly AnyProbe[], toolPaths: Config['toolPaths'] = {}): Config {
  if (existsSync(path.join(root, MISNAMED_CONFIG)))
    throw new UserError(`${MISNAMED_CONFIG}: it is not read under this name; rename it to config.yaml`);
  const schemas = configSchemas(probes);
  const userFile = userConfig();
  const user = readSettings(userFile, () => userFile, schemas.user);
  // In the home folder, the user's config is where the repository's would be.
  const repository =
    path.join(root, REPOSITORY_CONFIG) === userFile
      ? {}
      : readSettings(
          REPOSITORY_CONFIG,
          () => resolveInside(root, REPOSITORY_CONFIG),
          schemas.repository,
          Object.keys(schemas.user.shape),
        );
  return {
    exclude: [...(user.exclude ?? []), ...(repository.exclude ?? [])],
    skip: [...(user.skip ?? []), ...(repository.skip ?? [])],
    rules: new Map(Object.entries({ ...user.rules, ...repository.rules })),
    timeouts: { ...user.timeouts, ...repository.timeouts },
    toolPaths: { ...user.tools, ...toolPaths },
    user,
    repository,
  };
}
