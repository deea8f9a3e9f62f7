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

/** The interpreter that a script's `#!` line names, looking through `env`. */
export function shebangInterpreter(script: string): string | undefined {
  const words = /^#![ \t]*(.*)/.exec(script)?.[1]?.split(/\s+/) ?? [];
  return words.map(programName).find((word) => word !== 'env' && !word.startsWith('-'));
}
