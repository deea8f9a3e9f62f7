// What a call starts, judged from its arguments.
import type { Parameter } from '../code/scopes';
import { NOT_KNOWN, UNKNOWN, type Value } from '../code/values';
import type { CommandMode } from '../readers/reader';
import { isShell, simpleCommands } from '../shell';

export interface Command {
  program: string | null;
  programs: string[];
  usesShell: boolean;
  /** The parameter that decides what runs, and how what callers pass for it is treated. */
  passedIn?: { parameter: Parameter; mode: CommandMode; shell: string | null } | undefined;
}

const PROGRAM = /^(?!-)[\w./+-]*[A-Za-z][\w./+-]*$/;
const SHELL_SYNTAX = /[*?{}[\]<>()~&|\\$;'`"\n]/;
const SHELL_OWN = new Set(
  `. : [ alias break cd continue echo eval exit export false kill local printf pwd read return set shift source test trap
  true type ulimit umask unset wait`.split(/\s+/),
);

const programNamed = (word = '') => (PROGRAM.test(word) ? word : null);

function ofShellLine(line: Value, shell: string | null): Command {
  const words = simpleCommands(line.text.replaceAll(UNKNOWN, '${unknown}')).map(([word = '']) => word);
  const others = words.filter((word) => !SHELL_OWN.has(word));
  const named = others.flatMap((word) => programNamed(word) ?? []);
  return {
    program: shell ?? programNamed(others[0] ?? words[0]),
    programs: [...new Set(shell === null ? named : [shell, ...named])],
    usesShell: shell === null,
    passedIn: line.parameter && { parameter: line.parameter, mode: 'shell', shell },
  };
}

/** `values` are the call's arguments from the command on. `shell` is the one that a wrapper hands the line to. */
export function commandOf(values: Value[], mode: CommandMode, shell: string | null = null): Command {
  const [first = NOT_KNOWN] = values;
  const isLoneString = values.length === 1 && !first.items;
  if (mode === 'shell' || (mode === 'if_special' && isLoneString && SHELL_SYNTAX.test(first.text)))
    return ofShellLine(first, shell);

  const [head = NOT_KNOWN, option, line] = values.flatMap((value) => value.items ?? value);
  const program = programNamed(head.text.trim().split(/\s/)[0]);
  if (program !== null && isShell(program) && line && /^-\w*c$/.test(option?.text ?? ''))
    return ofShellLine(line, program);
  return {
    program,
    programs: program === null ? [] : [program],
    usesShell: false,
    passedIn: head.parameter && { parameter: head.parameter, mode, shell: null },
  };
}
