// What the names of files, folders, stages and jobs say that an image is for.
import { folderOf, nameOf } from '../../formats/text/slash-path';
import type { Role } from './shipping/rules';

export type Purpose = Exclude<Role, 'service'>;

const words = (list: string) => new Set(list.split(/\s+/));

const TEST =
  words(`test tests testing unittest unittests e2e pytest cypress playwright selenium fixture fixtures testdata
  mock mocks bench benchmark benchmarks loadtest loadtests fuzz fuzzing smoke conformance acceptance tester coverage`);
const DEVELOPMENT = words(`dev devel develop development developer devcontainer devenv devbox devtools gitpod codespaces
  debug local tilt okteto localdev watch hotreload`);
const EXAMPLE = words(`example examples sample samples demo demos doc docs documentation tutorial tutorials`);
const TOOL = words(`build builder buildenv base deps dependencies ci lint linter toolbox tool tools tooling toolchain
  rpm deb appimage flatpak snap cross protoc codegen generate gen format fmt check validate vendor migrate migration
  migrations seed setup cli`);
const EXPORT = words(`export exports artifact artifacts binaries output out`);
const PRODUCTION = words(`prod production release runtime runner final deploy`);

/** Only as a folder's whole name: `dev-portal` and `docs-search` may well be services. */
const DEVELOPMENT_FOLDER =
  /^\.?((docker|env)[._-])?(dev|devel|develop|development|devcontainer|gitpod|local|debug)([._-]?(env|environment|containers?|image|docker|setup|tools))?$/i;
const EXAMPLE_FOLDER =
  /^_?((.*[._-])?(examples?|samples?|demos?)|docs?|documentation|tutorials?|templates?|cookiecutter.*|\{\{.*)$/i;
const TEST_FOLDER =
  /^(specs?|qa|it|integration|__\w+__|load-?gen(erator)?|locust|k6|(integration|e2e|smoke|perf|func|system|stress)tests?)$/i;
const TOOL_FOLDER =
  /^(\.?(ci|github|gitlab|circleci|buildkite)|hack|scripts?|tools?|tooling|utils?|seed(ers?|s|-data)?|migrations?|builders?|toolchains?|rpm|deb|snap|appimage|base|base-images?)$/i;

const COMMAND_LINE_FOLDER = /(^|[._-])(cli|migrator)$/i;

const wordsIn = (name: string) =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z\d]+/);

export const meansProduction = (name: string): boolean => wordsIn(name).some((word) => PRODUCTION.has(word));

/** It lies with a program that is run by hand, even if that is published beside the service. */
export const isOfCommandLine = (path: string): boolean =>
  folderOf(path)
    .split('/')
    .some((name) => COMMAND_LINE_FOLDER.test(name));

/** By the words of a stage's, a job's or a file's name. */
export function purposeOfName(name: string): Purpose | undefined {
  const has = (known: Set<string>) => wordsIn(name).some((word) => known.has(word));
  if (has(TEST)) return 'test';
  if (has(DEVELOPMENT)) return 'development';
  if (has(EXAMPLE)) return 'example';
  if (has(EXPORT)) return 'export';
  return has(TOOL) && !meansProduction(name) ? 'tool' : undefined;
}

function purposeOfFolder(name: string): Purpose | undefined {
  if (TEST_FOLDER.test(name) || wordsIn(name).some((word) => TEST.has(word))) return 'test';
  if (DEVELOPMENT_FOLDER.test(name)) return 'development';
  if (EXAMPLE_FOLDER.test(name)) return 'example';
  return TOOL_FOLDER.test(name) ? 'tool' : undefined;
}

/** Of a Dockerfile, or of a file that builds or runs one. `tool` is the weakest sign, so any other goes before it. */
export function purposeOfPath(path: string): Purpose | undefined {
  const own = purposeOfName(nameOf(path).replace(/(docker|container)file|docker-?compose/i, ' '));
  // Elsewhere, a folder named debian holds the variant of an image that is built on Debian.
  if (/(^|\/)packaging\/debian\//.test(path)) return 'tool';
  const signs = [...folderOf(path).split('/').map(purposeOfFolder), own === 'export' ? 'tool' : own];
  return signs.find((sign) => sign !== undefined && sign !== 'tool') ?? signs.find(Boolean);
}

/** Of a Compose file or a manifest. Compose applies an override by itself, which is how teams set up development. */
export function purposeOfDeployment(path: string): Exclude<Purpose, 'tool' | 'export'> | undefined {
  const purpose = /compose\.override\.ya?ml$/i.test(path)
    ? (purposeOfPath(path) ?? 'development')
    : purposeOfPath(path);
  return purpose === 'tool' || purpose === 'export' ? undefined : purpose;
}
