// The rules that rest on the model of an image.
import type { Category, Draft, FixDraft } from '../contract/finding';
import type { Severity } from '../contract/measures';
import type { Site } from './files';

const REFERENCE = 'https://docs.docker.com/reference/dockerfile/';
const PRACTICES = 'https://docs.docker.com/build/building/best-practices/';
const BUILDING = 'https://docs.docker.com/build/';

interface Rule {
  severity: Severity;
  category: Category;
  helpUrl: string;
  summary: string;
  /** It was released as a rule of the `dockerfile` probe, and users' exceptions name ids that rest on that. */
  isReportedForDockerfile?: true;
}

const breaks = (helpUrl: string, summary: string, severity: Severity = 'high'): Rule => ({
  severity,
  category: 'breaks',
  helpUrl,
  summary,
});

export const IMAGE_RULES = {
  'no-shell': breaks(`${REFERENCE}#shell-form`, 'RUN, shell form or `sh -c` in an image that has no shell.'),
  'missing-interpreter': breaks(
    `${REFERENCE}#entrypoint`,
    "A script's `#!` line names a program that the image lacks.",
  ),
  'script-crlf': breaks(
    'https://git-scm.com/docs/gitattributes#_eol',
    "A script's `#!` line ends in a carriage return.",
  ),
  'heredoc-crlf': breaks(
    `${REFERENCE}#here-documents`,
    "A heredoc's carriage returns reach the shell. Medium where the build goes on, with wrong names.",
  ),
  'missing-program': breaks(
    `${REFERENCE}#cmd`,
    'A command, script, health check, probe or hook runs a program that the image lacks. Medium where the script goes on.',
  ),
  'wrong-package-manager': breaks(`${REFERENCE}#run`, 'A package manager that the base does not have.'),
  'doubled-entrypoint': breaks(
    `${REFERENCE}#understand-how-cmd-and-entrypoint-interact`,
    'A command that repeats the entrypoint, as in `node node main.js`.',
  ),
  'exec-form-variable': breaks(
    `${REFERENCE}#variable-substitution`,
    'A variable that no shell expands. Medium where the program could expand it itself.',
  ),
  'libc-mismatch': breaks(
    `${BUILDING}building/multi-stage/`,
    'A binary or a native module is built for one C library, and run on another or on none.',
  ),
  'runtime-version-mismatch': breaks(
    `${BUILDING}building/multi-stage/`,
    'A venv, packages or a native module made for another version of the runtime.',
  ),
  'missing-user': breaks(`${REFERENCE}#user`, 'A user or a group that the image does not have.'),
  'run-as-non-root': breaks(
    'https://kubernetes.io/docs/tasks/configure-pod-container/security-context/',
    '`runAsNonRoot` with root, or with a user that has no number.',
  ),
  'closed-workdir': breaks(
    `${REFERENCE}#workdir`,
    'The user may not enter the working folder. Medium unless its script lies there.',
  ),
  'missing-certificates': breaks(
    `${BUILDING}building/base-images/`,
    'The code makes TLS connections, and the image has no certificate authorities.',
    'medium',
  ),
  'missing-time-zones': breaks(
    `${BUILDING}building/base-images/`,
    'The code loads a time zone, and the image has none.',
    'medium',
  ),
  'missing-tmp': breaks(
    `${BUILDING}building/base-images/`,
    'The code makes temporary files, and the image has no /tmp.',
    'medium',
  ),
  'copy-source-missing': breaks(
    `${REFERENCE}#copy`,
    'A COPY source that is not in the build context, and that nothing builds.',
  ),
  'copy-source-ignored': breaks(
    `${BUILDING}concepts/context/#dockerignore-files`,
    'A COPY source that the ignore file keeps out.',
  ),
  'unreadable-ignore-file': breaks(
    `${BUILDING}concepts/context/#dockerignore-files`,
    'An ignore file that the builder refuses. Medium `hardening` where it silently ignores nothing.',
  ),
  'unknown-target': breaks(
    `${BUILDING}building/multi-stage/#stop-at-a-specific-build-stage`,
    'Compose builds a stage that the Dockerfile does not have.',
  ),
  'end-of-life-base': {
    severity: 'medium',
    category: 'dependency',
    helpUrl: 'https://endoflife.date/',
    summary: 'A base that gets no security updates. High a year after its date, and low in a build stage.',
  },
  'root-user': {
    severity: 'medium',
    category: 'hardening',
    helpUrl: `${PRACTICES}#user`,
    summary: 'The image runs as root. Low where only its first process may.',
    isReportedForDockerfile: true,
  },
  'unknown-user': {
    severity: 'low',
    category: 'hardening',
    helpUrl: `${PRACTICES}#user`,
    summary: 'The image sets no user, and its base is not known.',
    isReportedForDockerfile: true,
  },
  'unused-stage': {
    severity: 'low',
    category: 'housekeeping',
    helpUrl: `${BUILDING}building/multi-stage/`,
    summary: 'No image uses this stage.',
    isReportedForDockerfile: true,
  },
} as const satisfies Record<string, Rule>;

export type ImageRule = keyof typeof IMAGE_RULES;

export const categoryOfImageRule = (rule: string): Category | undefined =>
  Object.hasOwn(IMAGE_RULES, rule) ? IMAGE_RULES[rule as ImageRule].category : undefined;

/** A finding, and the file that it is in. */
export interface Fault extends Draft {
  rule: ImageRule;
  path: string;
}

export function fault(
  rule: ImageRule,
  { path, span }: Pick<Site, 'path' | 'span'>,
  message: string,
  more: { severity?: Severity; category?: Category; fix?: FixDraft } = {},
): Fault {
  const { severity, category, helpUrl } = IMAGE_RULES[rule];
  return {
    rule,
    path,
    span: { start: span.start, end: span.end },
    message,
    helpUrl,
    category: more.category ?? category,
    severity: more.severity ?? severity,
    fix: more.fix,
  };
}
