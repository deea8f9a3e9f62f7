import { readScript } from './shell-script';

/** Words that only prepare the way for the program after them. */
const PRELUDE = /^(\w+=[^]*|exec|sudo|env|command|nohup|-\w+)$/;

/** The commands of a shell script as word lists, program first. Variables that it does not set stay as written. */
export function simpleCommands(script: string): string[][] {
  return readScript(script).commands.flatMap(({ words }) => {
    const texts = words.map(({ text }) => text);
    const first = texts.findIndex((text) => !PRELUDE.test(text));
    return first === -1 ? [] : [texts.slice(first)];
  });
}

export const programName = (word: string): string => word.replace(/^.*[\\/]/, '').replace(/\.exe$/i, '');

const SHELLS = new Set(['sh', 'bash', 'ash', 'dash', 'zsh', 'ksh', 'cmd', 'powershell', 'pwsh']);

export const isShell = (word: string): boolean => SHELLS.has(programName(word));

/** The words of a script's `#!` line. */
export const shebangOf = (script: string): string[] | undefined =>
  /^#![ \t]*(\S.*)/.exec(script)?.[1]?.trim().split(/\s+/);

/** The interpreter that a script's `#!` line names, looking through `env`. */
export const shebangInterpreter = (script: string): string | undefined =>
  shebangOf(script)
    ?.map(programName)
    .find((word) => word !== 'env' && !word.startsWith('-'));

/** Words that a shell hands on unchanged: nothing to expand, redirect or chain. */
const LITERAL_WORD = /(?:[\w@%+=:,./-]|"[^"$`\\]*"|'[^']*')+/g;
const SHELL_WORDS = new Set(
  '. : alias break case cd command continue eval exec exit export for function getopts hash if local read readonly return set shift source time times trap type ulimit umask unset until wait while'.split(
    ' ',
  ),
);

/** The arguments of a command that needs nothing of a shell; undefined for any other. */
export function literalArguments(command: string): string[] | undefined {
  if (command.replace(LITERAL_WORD, '').trim() !== '') return undefined;
  const words = (command.match(LITERAL_WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  const argv = words[0] === 'exec' ? words.slice(1) : words;
  const [program = ''] = argv;
  return program === '' || /^-|=/.test(program) || SHELL_WORDS.has(program) ? undefined : argv;
}
