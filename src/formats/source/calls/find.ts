// Where a file starts another program, itself or through one of the repository's own functions.
import type { Span } from '../../../contract/positions';
import { isForOtherSystem } from '../code/platform';
import type { SourceFile } from '../code/source-file';
import { literally, type Callee, type CommandMode, type Definer } from '../readers/reader';
import { commandOf, type Command } from './command';
import { wrapperCallPattern } from './reach';

/** A function whose parameter decides what a call inside it starts. */
export interface Wrapper extends Definer {
  isMethod: boolean;
  parameterName: string;
  parameterIndex: number;
  mode: CommandMode;
  /** The shell that it names, as in `bash -c`. */
  shell: string | null;
  /** What the call inside it names, whatever is passed. */
  programs: string[];
}

export interface FoundCall extends Omit<Command, 'passedIn'> {
  offset: number;
  /** The call as written, on one line. */
  text: string;
  /** The enclosing function, when it is a wrapper. */
  wrapper?: Wrapper;
  /** The wrapper that this calls. */
  through?: Wrapper;
}

const MOST_CALLS = 100;
const MOST_ARGUMENTS = 4;
const LONGEST_CALL = 600;
const SHELL_OPTION = /\bshell["']? ?[:=] ?(?:[tT]rue|["'])/;
/** Ruby takes variables before the command, and options after it. */
const RUBY_EXTRA = /^(?:\{|\w*env$|\*\*|\w+: |[:\w]+ =>)/i;

function wrapperOf(file: SourceFile, { passedIn, programs }: Command): Wrapper | undefined {
  if (!passedIn) return undefined;
  const { parameter, mode, shell } = passedIn;
  const { name, isMethod } = parameter.owner;
  const defaultExport = String.raw`(?:export default|module\.exports =) (?:async )?(?:function )?${literally(name)}(?![\w$])`;
  const isDefaultExport = name === 'default' || new RegExp(defaultExport).test(file.code.skeleton);
  const place = { file: file.path, name, isMethod, isDefaultExport };
  return { ...place, parameterName: parameter.name, parameterIndex: parameter.index, mode, shell, programs };
}

function commandArguments({ code }: SourceFile, list: Span[], { mode, index = 0 }: Callee, through?: Wrapper): Span[] {
  const keyword = new RegExp(`^${literally(through?.parameterName ?? 'args')}(?: ?=(?![=>])|: )`);
  const named = list.find((span) => keyword.test(code.slice(span)));
  if (named) return [named];
  const rest = list.slice(index, index + MOST_ARGUMENTS);
  return mode === 'if_special' ? rest.filter((span) => !RUBY_EXTRA.test(code.slice(span))) : rest;
}

function callAt(file: SourceFile, match: RegExpExecArray, callee: Callee, through?: Wrapper): FoundCall | undefined {
  const { code } = file;
  const { 0: name, index: offset } = match;
  // In Ruby and PHP, a string in backticks is itself a call.
  const literal = code.literals.get(offset);
  const { list, end } = literal ? { list: [literal], end: literal.end } : code.argumentsAt(offset + name.length);
  const values = commandArguments(file, list, callee, through).map((span) => file.valueOf(span));
  const written = code.slice({ start: offset, end: Math.min(end, offset + LONGEST_CALL) });
  const mode = SHELL_OPTION.test(written) ? 'shell' : callee.mode;
  if (values.length === 0 || (mode !== 'shell' && values[0]?.isOwnProgram)) return undefined;

  const command = commandOf(values, mode, through?.shell);
  const { program, usesShell } = command;
  const programs = [...new Set([...(through?.programs ?? []), ...command.programs])];
  const wrapper = wrapperOf(file, { ...command, programs });
  const text = written.replace(/\s+/g, ' ');
  return { offset, text, program, programs, usesShell, ...(wrapper && { wrapper }), ...(through && { through }) };
}

function callsOf(file: SourceFile, callee: Callee, through?: Wrapper): FoundCall[] {
  const isDefinition = ({ 0: name, index }: RegExpExecArray) =>
    file.scopes.functions.some(({ parameters }) => parameters.start === index + name.length + 1);
  return file.code
    .matches(callee.pattern)
    .slice(0, MOST_CALLS)
    .filter((match) => !isDefinition(match) && !isForOtherSystem(file.code, match.index))
    .flatMap((match) => callAt(file, match, callee, through) ?? []);
}

const inOrder = (calls: FoundCall[]) => calls.sort((a, b) => a.offset - b.offset).slice(0, MOST_CALLS);

export function findDirectCalls(file: SourceFile): FoundCall[] {
  const { mayStartProgram, callees } = file.reader;
  if (!mayStartProgram.test(file.text)) return [];
  const distinct = new Map(callees(file.code).map((callee) => [callee.pattern, callee]));
  return inOrder([...distinct.values()].flatMap((callee) => callsOf(file, callee)));
}

/** A call is listed once for each call inside the wrapper that it feeds. */
export function findWrapperCalls(file: SourceFile, wrappers: readonly Wrapper[]): FoundCall[] {
  return inOrder(
    wrappers.flatMap((wrapper) => {
      const pattern = wrapperCallPattern(file, wrapper);
      if (pattern === undefined) return [];
      return callsOf(file, { pattern, mode: wrapper.mode, index: wrapper.parameterIndex }, wrapper);
    }),
  );
}
