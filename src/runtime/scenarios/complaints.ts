import { lastLine } from '../../engine/tools/failure';

/** strace's own words for a program that it could not start. */
export const isUnstartable = (stderr: string): boolean =>
  /\/strace: (Can't stat|Cannot (stat|find)|exec:)/.test(stderr);

/** The same, or a shell's words for a program that it could not find. */
export const isNotFound = (stderr: string): boolean =>
  isUnstartable(stderr) || /(sh|line \d+): .{1,200}: (command )?not found$/m.test(stderr.slice(-4096));

/** The line that names the error, which a stack trace or a version often follows. */
export function plainComplaint(output: string): string {
  const telling = output
    .split('\n')
    .findLast((line) => /^\S/.test(line) && /(error|exception|fatal|panic)\b.{0,80}:/i.test(line));
  return lastLine(telling ?? output)
    .replace(/^\S*\/strace: (Can't stat|Cannot stat|Cannot find executable)/, 'cannot find')
    .replace(/^\S*\/strace: exec:/, 'cannot start its program:')
    .replace(/^\S*\/strace: /, '');
}
