// The one table of what to use in place of a shell, a tool or a package.
import { isShell, programName } from '../../formats/source/shell';
import type { Base } from '../base/base';
import { packageManagerOf } from '../image/stage/packages';
import { isInit } from '../image/stage/launchers';
import type { SeenAt, Sign } from './need';
import replacements from './replacements.json';

export const ADVICE = replacements.general;

const BY_PROGRAM = new Map(
  replacements.programs.flatMap(({ names, replacement }) => names.map((name) => [name, replacement] as const)),
);
const BY_STARTER = new Map(Object.entries(replacements.starters));
const BY_PACKAGE = new Map(Object.entries(replacements.packages));

/** For a package manager or a build tool that is used to start a service. */
export const starterAdvice = (program: string): string | undefined => BY_STARTER.get(programName(program));

export const knownReplacement = (program: string): string | undefined => BY_PROGRAM.get(programName(program));

/** A package is one cause with the program that it is installed for. */
export const programOfPackage = (name: string): string => BY_PACKAGE.get(name) ?? name;

/** Nothing when the target has the program. */
export function programSign(target: Base | undefined, program: string, what: string, at: SeenAt): Sign[] {
  const cause = programName(program);
  const isRuntime =
    target?.runtime?.path && programName(target.runtime.path).replace(/[\d.]+$/, '') === cause.replace(/[\d.]+$/, '');
  if (isRuntime || target?.hasProgram(cause) === true) return [];
  if (isShell(program))
    return [{ kind: 'shell', cause: 'commands run through a shell', replacement: ADVICE.shell_call, what, at }];
  if (isInit(program)) return [{ kind: 'signals', cause, replacement: ADVICE.init, what, at }];
  const starter = starterAdvice(program);
  if (starter ?? packageManagerOf(program) ?? /^(pip3?|gem)$/.test(cause))
    return [{ kind: 'package_manager', cause, replacement: starter ?? ADVICE.package_manager_at_run_time, what, at }];
  return [{ kind: 'binary', cause, replacement: knownReplacement(program) ?? ADVICE.program, what, at }];
}

const DATA_SIGNS = {
  certificates: { kind: 'certificates', cause: 'certificate authorities', replacement: ADVICE.system_certificates },
  time_zones: { kind: 'data', cause: 'time zone data', replacement: ADVICE.time_zones },
  tmp: { kind: 'data', cause: '/tmp', replacement: ADVICE.tmp },
  passwd: { kind: 'data', cause: '/etc/passwd', replacement: ADVICE.passwd },
} as const;

export const dataSign = (kind: keyof typeof DATA_SIGNS, what: string, at: SeenAt): Sign => ({
  ...DATA_SIGNS[kind],
  what,
  at,
});

export const writeSign = (path: string, what: string, at: SeenAt): Sign => ({
  kind: 'permissions',
  cause: 'folders that are written to',
  replacement: ADVICE.writes,
  what: what === path ? path : `${path}: ${what}`,
  at,
});
