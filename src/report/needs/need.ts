import { isShell, programName } from '../../formats/source/shell';
import replacements from './replacements.json';

/** In the order in which they are listed. */
export const NEED_KINDS = ['shell', 'package_manager', 'binary', 'shared_library', 'certificates'] as const;
export type NeedKind = (typeof NEED_KINDS)[number];

export type Place =
  | { kind: 'dockerfile'; path: string; line: number }
  | { kind: 'source'; path: string; line: number }
  | { kind: 'scenario'; scenario: string };

/** Something that a minimal base image would not have. */
export interface Need {
  kind: NeedKind;
  what: string;
  seenAt: Place;
  replacement: string;
}

export const ADVICE = replacements.general;

const BY_PROGRAM = new Map(
  replacements.programs.flatMap(({ names, replacement }) => names.map((name) => [name, replacement] as const)),
);

/** The replacement for a program or a package that the data file knows. */
export const knownReplacement = (program: string): string | undefined => BY_PROGRAM.get(programName(program));

export const isSystemPackageManager = (program: string): boolean =>
  /^(apt|apt-get|apk|yum|dnf|microdnf|tdnf|zypper|install_packages)$/.test(programName(program));

export function programNeed(program: string, what: string, seenAt: Place): Need {
  if (isShell(program)) return { kind: 'shell', what, seenAt, replacement: ADVICE.shell_call };
  if (isSystemPackageManager(program) || /^(npm|npx|yarn|pnpm|pip3?|poetry|composer|gem)$/.test(programName(program)))
    return { kind: 'package_manager', what, seenAt, replacement: ADVICE.package_manager_at_run_time };
  return { kind: 'binary', what, seenAt, replacement: knownReplacement(program) ?? ADVICE.program };
}
