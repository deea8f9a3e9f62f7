import type { Code } from '../code/code';
import type { Syntax } from '../code/lexer';
import type { FunctionStyle } from '../code/scopes';
import type { UseRule } from '../uses/rules';

/**
 * How a function treats its command: as a `program`, as a `shell` line,
 * or as Ruby does: a lone string goes to the shell `if_special` characters are in it.
 */
export type CommandMode = 'program' | 'shell' | 'if_special';

export interface Callee {
  /** A pattern that ends where the arguments start. */
  pattern: string;
  mode: CommandMode;
  /** Which argument is the command, when not the first. */
  index?: number;
}

/** How one file can name what another file defines. */
export interface Reach {
  /** Names that stand for the function itself. */
  functions: string[];
  /** Names that stand for its module. */
  modules: string[];
}

export interface Definer {
  file: string;
  name: string;
  isDefaultExport: boolean;
}

/** All that is particular to one family of languages. */
export interface Reader {
  syntax: Syntax;
  functions: FunctionStyle;
  /** A quick test that most files fail. */
  mayStartProgram: RegExp;
  /** Names such as `exec` count only where the file binds them to starting a program. */
  callees: (code: Code) => Callee[];
  /** For languages whose imports show what a name means. In the others, the receiver's name has to show it. */
  reach?: (code: Code, path: string, definer: Definer) => Reach;
  uses: UseRule[];
}

/** Escapes a name from the source. */
export const literally = (name: string): string => name.replace(/[$.?!]/g, '\\$&');

/** A call of a function that is no member of anything else. */
export const callOf = (pattern: string): string => String.raw`(?<![\w.$>:])(?:${pattern})(?=\()`;

/** `a, b as c` or `a, b: c`. */
export function importedNames(list = ''): { exported: string; local: string }[] {
  return [...list.matchAll(/(?<exported>[\w$]+)(?:(?:\s+as\s+|\s*:\s*)(?<local>[\w$]+))?/g)].map(({ groups }) => {
    const exported = groups?.exported ?? '';
    return { exported, local: groups?.local ?? exported };
  });
}
