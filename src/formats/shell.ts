const TOKEN = /(?:"(?:\\[^]|[^"\\])*"|'[^']*'|\\[^]|\$\{[^}]{0,256}\}|[^\s;&|()`"'\\]|(?<=[<>])&)+|[;&|()`\n]+/g;
const PRELUDE = /^(\w+=[^]*|exec|sudo|env|command|nohup|time|if|then|else|elif|do|while|until|!|\{|-\w+)$/;

/**
 * The simple commands of a shell script as word lists, program first, with quotes removed.
 * It finds which programs a script runs; it is not a full shell grammar.
 */
export function simpleCommands(script: string): string[][] {
  const commands: string[][] = [];
  let words: string[] = [];
  for (const [token] of script
    .replace(/^[ \t]*#.*$/gm, '')
    .replaceAll('\\\n', ' ')
    .matchAll(TOKEN)) {
    if (/^[;&|()`\n]/.test(token)) {
      words = [];
    } else if (words.length > 0 || !PRELUDE.test(token)) {
      if (words.length === 0) commands.push(words);
      words.push(token.replace(/["']/g, ''));
    }
  }
  return commands;
}

export const programName = (word: string): string => word.replace(/^.*[\\/]/, '').replace(/\.exe$/i, '');

const SHELLS = new Set(['sh', 'bash', 'ash', 'dash', 'zsh', 'ksh', 'cmd', 'powershell', 'pwsh']);

export const isShell = (word: string): boolean => SHELLS.has(programName(word));

/** The interpreter that a script's `#!` line names, looking through `env`. */
export function shebangInterpreter(script: string): string | undefined {
  const words = /^#![ \t]*(.*)/.exec(script)?.[1]?.split(/\s+/) ?? [];
  return words.map(programName).find((word) => word !== 'env' && !word.startsWith('-'));
}
