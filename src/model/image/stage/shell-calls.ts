// What a shell is asked to run, by its command line or by a script's first line.
import { isShell, programName } from '../../../formats/source/shell';

const TAKES_OPTION_NAME = /^[-+]\w*o$/;
const WINDOWS_SHELL = /cmd|powershell|pwsh/i;

export interface ShellCall {
  /** With `-c` it is the script's text; otherwise, its file. */
  operand: string;
  isText: boolean;
  /** `$1` and onwards. */
  args: string[];
  stopsOnError: boolean;
}

export const stopsOnError = (options: readonly string[]): boolean => options.some((option) => /^-[a-z]*e/.test(option));

/** Whether the words of a SHELL instruction start a shell whose syntax can be read. */
export const isPosixShell = (shell: readonly string[]): boolean =>
  isShell(shell.find((word) => !word.endsWith('/env')) ?? '') && !WINDOWS_SHELL.test(shell[0] ?? '');

export const switchesUser = (program: string): boolean => /^(su|runuser)$/.test(programName(program));

/** Undefined for any other program, and for a shell that reads its standard input. */
export function shellCallOf([program = '', ...args]: readonly string[]): ShellCall | undefined {
  if (switchesUser(program)) {
    const operand = args.find((_, index) => /^(-\w*c|--command)$/.test(args[index - 1] ?? ''));
    return operand === undefined ? undefined : { operand, isText: true, args: [], stopsOnError: false };
  }
  if (!isShell(program)) return undefined;
  const index = args.findIndex((arg, at) => !/^[-+]/.test(arg) && !TAKES_OPTION_NAME.test(args[at - 1] ?? ''));
  const operand = args[index];
  const options = args.slice(0, index);
  if (operand === undefined || options.includes('-s')) return undefined;
  const isText = options.some((option) => /^-\w*c/.test(option));
  // The word after a script's text is its `$0`.
  return { operand, isText, args: args.slice(index + (isText ? 2 : 1)), stopsOnError: stopsOnError(options) };
}

/** The programs that a `#!` line starts: its interpreter, after `env` if that finds it. */
export function programsOfShebang([first = '', ...rest]: readonly string[]): string[] {
  if (programName(first) !== 'env') return [first];
  const interpreter = rest.find((word, index) => !/^-|=/.test(word) && !/^-[uC]$/.test(rest[index - 1] ?? ''));
  return interpreter === undefined ? [first] : [first, interpreter];
}
