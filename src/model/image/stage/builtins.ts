// What a shell's own commands do to its working folder and its variables.
import type { ShellCommand } from '../../../formats/source/shell-commands';
import { USUAL_PATH } from '../../base/stack';
import { absoluteIn } from './paths';
import { withVariables, type Snapshot } from './snapshot';

const BUILTINS = new Set(
  `: . source cd pushd popd dirs pwd export unset set shift exit return break continue read local readonly declare typeset
  trap umask ulimit wait type hash eval exec command builtin alias unalias shopt getopts let mapfile readarray echo printf
  test [ true false kill jobs disown`.split(/\s+/),
);
const ASSIGNMENT = /^(?<name>\w+)=(?<value>.*)/s;

export const isBuiltin = (program: string): boolean => BUILTINS.has(program) || program.startsWith('-');

/** A command's words, without the `exec` or `command` that only leads to them. */
export function argvOfCommand({ words }: ShellCommand): string[] {
  const texts = words.map(({ text }) => text);
  const [first, second] = texts;
  const isPrefixed = first === 'exec' || (first === 'command' && !second?.startsWith('-'));
  return isPrefixed ? texts.slice(1) : texts;
}

/** The variables that words of the form `NAME=value` set. */
export function assignmentsIn(words: readonly string[]): Map<string, string> {
  const assignments = new Map<string, string>();
  for (const word of words) {
    const { name, value } = ASSIGNMENT.exec(word)?.groups ?? {};
    if (name !== undefined && value !== undefined) assignments.set(name, value);
  }
  return assignments;
}

/** These variables may have any value from here on. The PATH is taken to keep the folders that it has. */
export function withDoubtedVariables(snapshot: Snapshot, names: Iterable<string>): Snapshot {
  const path = snapshot.env.get('PATH') ?? USUAL_PATH;
  const doubted = new Map([...names].map((name) => [name, `\${${name}}`]));
  if (doubted.has('PATH')) doubted.set('PATH', path.startsWith('${PATH}') ? path : `\${PATH}:${path}`);
  return withVariables(snapshot, doubted);
}

export function afterBuiltin(snapshot: Snapshot, command: ShellCommand, isCertain: boolean): Snapshot {
  const [program, ...args] = argvOfCommand(command);
  const operands = args.filter((arg) => !arg.startsWith('-'));
  switch (program) {
    case 'cd':
    case 'pushd': {
      const [folder = '~'] = operands;
      const isSure = (isCertain || command.isInSubshell) && !/[*?]/.test(folder);
      return { ...snapshot, workdir: isSure ? absoluteIn(snapshot.workdir, folder) : null };
    }
    case 'popd':
      return { ...snapshot, workdir: null };
    case 'export': {
      const assignments = assignmentsIn(operands);
      return isCertain ? withVariables(snapshot, assignments) : withDoubtedVariables(snapshot, assignments.keys());
    }
    case '.':
    case 'source':
    case 'eval':
      return { ...withDoubtedVariables(snapshot, ['PATH']), hasUnseenVariables: true };
    default:
      return snapshot;
  }
}
