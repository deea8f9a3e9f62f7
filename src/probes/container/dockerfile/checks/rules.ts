import { CATEGORIES, type Category, type Draft } from '../../../../contract/finding';
import type { Severity } from '../../../../contract/measures';
import type { Span } from '../../../../contract/positions';
import type { Build } from '../../../../formats/container/dockerfile/stages';

const REFERENCE = 'https://docs.docker.com/reference/dockerfile/';
const PRACTICES = 'https://docs.docker.com/build/building/best-practices/';
const buildCheck = (page: string) => `https://docs.docker.com/go/dockerfile/rule/${page}/`;

/** Usual severity, help and summary. BuildKit's checks keep their names, so `# check=skip=` means the same here. */
export const DOCKERFILE_RULES = {
  'dockerfile-syntax': ['high', REFERENCE, 'The builder would reject this line.'],
  'malformed-exec-form': ['medium', `${REFERENCE}#exec-form`, 'A broken JSON array, which runs as a shell command.'],
  'unpinned-base': ['low', `${PRACTICES}#pin-base-image-versions`, 'A base image with no tag, or a tag that moves.'],
  'download-piped-to-shell': [
    'medium',
    'https://cwe.mitre.org/data/definitions/494.html',
    'A download is run unchecked.',
  ],
  'unknown-stage': [
    'medium',
    `${REFERENCE}#copy---from`,
    '`--from` misspells a stage, or gives an index that is not there.',
  ],
  'later-stage': ['high', `${REFERENCE}#copy---from`, '`--from` names this stage or a later one.'],
  ConsistentInstructionCasing: ['info', buildCheck('consistent-instruction-casing'), 'Instructions in mixed case.'],
  DuplicateStageName: ['medium', buildCheck('duplicate-stage-name'), 'Two stages share a name.'],
  ExposeInvalidFormat: ['low', buildCheck('expose-invalid-format'), 'EXPOSE with a host address or port.'],
  ExposeProtoCasing: ['info', buildCheck('expose-proto-casing'), 'A protocol that is not in lower case.'],
  FromAsCasing: ['info', buildCheck('from-as-casing'), 'FROM and AS in different cases.'],
  FromPlatformFlagConstDisallowed: [
    'low',
    buildCheck('from-platform-flag-const-disallowed'),
    'A fixed platform in FROM.',
  ],
  InvalidDefaultArgInFrom: ['low', buildCheck('invalid-default-arg-in-from'), 'Defaults give no valid base image.'],
  InvalidDefinitionDescription: [
    'info',
    buildCheck('invalid-definition-description'),
    'A description that does not start with the name. Needs `# check=experimental=`.',
  ],
  JSONArgsRecommended: ['low', buildCheck('json-args-recommended'), 'CMD or ENTRYPOINT in shell form.'],
  LegacyKeyValueFormat: ['info', buildCheck('legacy-key-value-format'), 'The old `ENV key value` form.'],
  MaintainerDeprecated: ['info', buildCheck('maintainer-deprecated'), 'MAINTAINER instead of a label.'],
  MultipleInstructionsDisallowed: [
    'low',
    buildCheck('multiple-instructions-disallowed'),
    'A CMD, ENTRYPOINT or HEALTHCHECK that a later one replaces.',
  ],
  NoEmptyContinuation: ['low', buildCheck('no-empty-continuation'), 'An empty line inside an instruction.'],
  RedundantTargetPlatform: [
    'info',
    buildCheck('redundant-target-platform'),
    '`--platform=$TARGETPLATFORM`, which is the default.',
  ],
  ReservedStageName: ['low', buildCheck('reserved-stage-name'), 'A stage named scratch or context.'],
  SecretsUsedInArgOrEnv: ['medium', buildCheck('secrets-used-in-arg-or-env'), 'A secret in ARG or ENV.'],
  StageNameCasing: ['info', buildCheck('stage-name-casing'), 'A stage name that is not in lower case.'],
  UndefinedArgInFrom: ['medium', buildCheck('undefined-arg-in-from'), 'FROM uses an undeclared argument.'],
  UndefinedVar: ['low', buildCheck('undefined-var'), 'A variable that is not defined where it is used.'],
  WorkdirRelativePath: ['low', buildCheck('workdir-relative-path'), 'A first WORKDIR that is relative.'],
} as const satisfies Record<string, readonly [Severity, string, string]>;

type DockerfileRule = keyof typeof DOCKERFILE_RULES;

/** The rules that are not listed are about how a Dockerfile is written, which is `convention`. */
const RULES_BY_CATEGORY: Partial<Record<Category, DockerfileRule[]>> = {
  breaks: ['dockerfile-syntax', 'later-stage'],
  secret: ['SecretsUsedInArgOrEnv'],
  hardening: ['unpinned-base', 'download-piped-to-shell'],
  housekeeping: [
    'malformed-exec-form',
    'unknown-stage',
    'DuplicateStageName',
    'ExposeInvalidFormat',
    'InvalidDefaultArgInFrom',
    'MultipleInstructionsDisallowed',
    'ReservedStageName',
    'UndefinedArgInFrom',
    'UndefinedVar',
  ],
};

export const categoryOfRule = (rule: string): Category =>
  CATEGORIES.find((category) => RULES_BY_CATEGORY[category]?.some((listed) => listed === rule)) ?? 'convention';

export interface DockerfileDraft extends Draft {
  /** Where the secret that it is about stands. */
  secret?: Span;
}

export type Check = (build: Build) => Iterable<DockerfileDraft>;

export function report(
  rule: DockerfileRule,
  { start, end }: Span,
  message: string,
  severity?: Severity,
): DockerfileDraft {
  const [usual, helpUrl] = DOCKERFILE_RULES[rule];
  return { rule, severity: severity ?? usual, message, span: { start, end }, helpUrl };
}
