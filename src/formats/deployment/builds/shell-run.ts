// Follows a script as far as text allows: its working folder, and the usual ways of working out a path.
import { programName } from '../../source/shell';
import type { ShellCommand } from '../../source/shell-commands';
import { readScript } from '../../source/shell-script';
import type { ShellVariables } from '../../source/shell-words';
import { cleanPath, nameOf } from '../../text/slash-path';
import { isKnown, pathFrom, TOP, UNKNOWN } from './written';

export interface ShellStart {
  folder: string;
  variables?: ReadonlyMap<string, string>;
}

export interface RunCommand {
  words: string[];
  folder: string;
  offset: number;
  /** The file that its output goes to. */
  writes?: string;
  isCertain: boolean;
}

/** Unless it is told otherwise, a variable of such a name holds the container engine. */
const ENGINE_VARIABLE = /^(DOCKER|(DOCKER|CONTAINER|OCI)_?(BIN|CLI|CMD|COMMAND|ENGINE|EXE|RUNTIME|TOOL))$/;

export const usualValueOf = (name: string): string | undefined => (ENGINE_VARIABLE.test(name) ? 'docker' : undefined);

export function dirname(path: string): string {
  const trimmed = path.replace(/(?<=.)\/$/, '');
  const name = nameOf(trimmed);
  if (name === '.' || name === '..' || !isKnown(name)) return `${trimmed}/..`;
  return trimmed.includes('/') ? trimmed.slice(0, trimmed.lastIndexOf('/')) : '.';
}

function basename(path: string): string {
  const name = nameOf(cleanPath(path));
  return isKnown(name) && name !== '' ? name : UNKNOWN;
}

/** What a command prints, where that is plain. */
function play(words: string[], folder: string, variables: ShellVariables): string {
  const [program = '', ...rest] = words;
  const [operand, second] = rest.filter((word) => !/^-./.test(word));
  switch (programName(program)) {
    case 'cd':
    case 'pushd':
    case 'popd': {
      const previous = variables.get('OLDPWD') ?? UNKNOWN;
      const isBack = program === 'popd' || operand === '-';
      variables.set('OLDPWD', program === 'popd' ? null : folder);
      variables.set('PWD', isBack ? previous : pathFrom(folder, operand ?? UNKNOWN));
      return '';
    }
    case 'pwd':
      return folder;
    case 'echo':
      return rest.join(' ');
    case 'dirname':
      return dirname(operand ?? UNKNOWN);
    case 'basename':
      return second === undefined ? basename(operand ?? UNKNOWN) : UNKNOWN;
    case 'realpath':
    case 'readlink':
    case 'greadlink':
      return rest.some((word) => word.startsWith('--relative')) ? UNKNOWN : pathFrom(folder, operand ?? UNKNOWN);
    case 'git':
      return rest.includes('--show-toplevel') ? TOP : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

export function runShell(script: string, start: ShellStart): RunCommand[] {
  const commands: RunCommand[] = [];
  const run = (command: ShellCommand, variables: ShellVariables) => {
    const words = command.words.map(({ text, isKnown: isFilled }) => (isFilled ? text : UNKNOWN));
    const folder = variables.get('PWD') ?? UNKNOWN;
    commands.push({
      words,
      folder,
      offset: command.start,
      writes: command.writes[0]?.text,
      isCertain: command.isCertain,
    });
    return play(words, folder, variables);
  };
  const lookup = (name: string) => (name === 'PWD' ? start.folder : (start.variables?.get(name) ?? usualValueOf(name)));
  readScript(script, { lookup, parameters: [], simulation: { unknown: UNKNOWN, run } });
  return commands;
}

/** What `$(command)` gives. */
export function outputOf(command: string, start: ShellStart): string {
  const printed = runShell(`printed "$(${command}\n)"`, start).at(-1)?.words;
  return printed?.[0] === 'printed' ? (printed[1] ?? UNKNOWN) : UNKNOWN;
}
