// Variables in a list of arguments, where no shell expands them.
import type { FixDraft } from '../../contract/finding';
import { programName } from '../../formats/source/shell';
import { argvOf, type Launch } from '../image/run';
import type { Invocation } from '../image/stage/invocation';
import { findProgram } from '../image/stage/lookup';
import type { Command, Setting } from '../image/stage/settings';
import { shellCallOf } from '../image/stage/shell-calls';
import { variableOf } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import { isRuntime, rewritten } from './commands';
import { FAILURES, type RunSubject } from './subject';

const VARIABLE = /\$(?:[A-Z_][A-Z\d_]*\b|\{[A-Za-z_]\w*(?::?-[^}]*)?\})/;
const PLAIN_VARIABLE = /\$\{(?<braced>\w+)\}|\$(?<bare>\w+)/g;
const NEEDS_NO_QUOTES = /^[\w@%+=:,./${}-]+$/;

/** These take a port or an address as it is written, and refuse a variable in its place. */
const SERVER = /^(gunicorn|uvicorn|hypercorn|daphne|flask|streamlit|fastapi|rails|puma|next)$/;
const ADDRESS_OPTION = /^(-b|--bind|-p|--port|--server\.port|-w|--workers)$/;
/** To these, `-p` names a file for the process id. */
const HAS_PID_OPTION = /^(gunicorn|hypercorn)$/;
const VARIABLE_AS_PORT = /^(https?:\/\/)?[\w.-]+:\$/;
/** A runtime's options after which the next word is still the file to run. */
const COMPLETE_OPTION = /^-(jar|[DX].*|-[\w-]+=.*|u|server)$/;
const NODE_HEAP_OPTION = /^--max[-_]\w+[-_]space[-_]size=/;
const JAVA_HEAP_OPTION = /^-X(m[sxn]|ss)/;
/** The word after it is code, which gives `$` a meaning of its own. */
const CODE_OPTION = /^(-[ecrp]$|--(eval|print)\b)/;

function isAddressOf(server: string, word: string, previous: string): boolean {
  const option = word.startsWith('-') ? word.replace(/=.*/s, '') : previous;
  return SERVER.test(server) && ADDRESS_OPTION.test(option) && !(option === '-p' && HAS_PID_OPTION.test(server));
}

/** Whether the program is sure to fail on this argument as it is written. */
function isFatal(argv: string[], index: number): boolean {
  if (index === 0) return true;
  const name = programName(argv[0] ?? '');
  const word = argv[index] ?? '';
  const earlier = argv.slice(1, index);
  const isFileToRun = !word.startsWith('-') && earlier.every((each) => COMPLETE_OPTION.test(each));
  if (isRuntime(name) && isFileToRun) return true;
  if (name === 'node') return NODE_HEAP_OPTION.test(word) && earlier.every((each) => each.startsWith('-'));
  if (name === 'java') return JAVA_HEAP_OPTION.test(word) && !earlier.includes('-jar');
  if (name === 'curl' || name === 'wget') return VARIABLE_AS_PORT.test(word);
  const server = argv[1] === '-m' ? (argv[2] ?? '') : name;
  const previous = earlier.at(-1) ?? '';
  return server === 'http.server' || previous === 'runserver' || isAddressOf(server, word, previous);
}

/** The repository's own program seldom expands its arguments. Java's and PHP's frameworks do. */
function startsOwnCode({ argv, found }: Invocation): boolean {
  const name = programName(argv[0] ?? '');
  if (name === 'java' || name === 'php') return false;
  return found.kind === 'artifact' || (isRuntime(name) && !argv.some((arg) => CODE_OPTION.test(arg)));
}

function expandingFix(part: Setting<Command>, { files, run }: RunSubject, launch: Launch): FixDraft | undefined {
  const { argv } = part.value;
  if (findProgram(files, run.snapshot, '/bin/sh').kind !== 'system') {
    const valueOf = (written: string, braced?: string, bare?: string) =>
      variableOf(run.snapshot, braced ?? bare ?? '') ?? written;
    const filled = argv.map((word) => word.replace(PLAIN_VARIABLE, valueOf));
    return filled.some((word) => /^$|\$|\s/.test(word)) ? undefined : rewritten(part, filled, 'Write the values out');
  }
  // With an entrypoint and a command of its own, either would lose the other.
  const isAlone = launch.parts.length === 1 || (launch.walk.passesBaseEntrypoint && part === launch.parts[1]);
  // The base's entrypoint may put its program before a command that opens with an option.
  if (!isAlone || argv[0]?.startsWith('-') || !argv.every((word) => NEEDS_NO_QUOTES.test(word))) return undefined;
  return rewritten(part, ['/bin/sh', '-c', `exec ${argv.join(' ')}`], 'Run it through a shell');
}

/** The list of arguments from which a word comes unchanged, as opposed to a shell's script that spells it the same. */
function partHolding(word: string, invocation: Invocation, launch: Launch): Setting<Command> | undefined {
  const part = launch.parts.find(({ value }) => !value.isShellForm && value.argv.includes(word));
  if (!part || (invocation.script !== undefined && invocation.site !== part.site)) return undefined;
  const isFilledInByDeployment = !part.instruction && word.includes('${');
  const isPartOfScript = argvOf(launch).some((other) => other !== word && other.includes(word));
  const isScript = launch.walk.invocations.some(({ argv }) => shellCallOf(argv)?.operand.includes(word));
  return isFilledInByDeployment || isPartOfScript || isScript ? undefined : part;
}

/** Only the first, since one fix mends them all. */
export function unexpandedVariables(subject: RunSubject, launch: Launch): Fault[] {
  for (const invocation of launch.walk.invocations) {
    const { argv, isPassage, isCertain, via } = invocation;
    if (isPassage || !isCertain || via === 'first_line') continue;
    for (const [index, word] of argv.entries()) {
      const variable = VARIABLE.exec(word)?.[0];
      const part = variable === undefined ? undefined : partHolding(word, invocation, launch);
      if (variable === undefined || !part) continue;
      const fails = isFatal(argv, index);
      if (!fails && !startsOwnCode(invocation)) continue;
      const outcome = fails ? FAILURES[launch.purpose] : 'Unless the program expands it itself, this goes wrong';
      const message = `${outcome}: nothing expands ${variable} in a list of arguments, so it is passed on as written. Write the value out, or run the command through a shell.`;
      const fix = expandingFix(part, subject, launch);
      return [fault('exec-form-variable', part.site, message, { severity: fails ? 'high' : 'medium', fix })];
    }
  }
  return [];
}
