// What single pieces of a shell script mean.
import type { AndOr, CompoundList, SyntaxNode } from 'unbash';
import type { Setting } from './shell-commands';

export const MOST_NESTING = 60;

/** Their exit status is an answer, so what follows them after `&&` may not run. */
const QUESTIONS = new Set(['[', 'test', 'command', 'which', 'type', 'hash', 'grep', 'id', 'getent', 'ls', 'stat']);
const PASSES_TIME = /^(sleep|echo|printf|:)$/;
const NEVER_RETURNS = /^(sleep inf(inity)?|tail -[fF] .*)$/;
const FAILING_STATUS = /^[1-9]/;

const programOf = (node: SyntaxNode) => (node.type === 'Command' ? node.name?.value : undefined);

export function isQuestion(node: SyntaxNode): boolean {
  if (node.type === 'Pipeline') return node.prefixes.length > 0 || node.commands.some(isQuestion);
  return node.type !== 'Command' || QUESTIONS.has(programOf(node) ?? '') || /[$`]/.test(node.name?.text ?? '$');
}

const isFailingExit = (node: SyntaxNode): boolean =>
  node.type === 'Command' && programOf(node) === 'exit' && FAILING_STATUS.test(node.args[0]?.text ?? '');

const isFalse = (node: SyntaxNode): boolean => programOf(node) === 'false';

/** What the failure of one command in a list such as `a && b || c` does to the script. */
export function failureAt(index: number, { commands, operators }: AndOr, setting: Setting): Setting['onFailure'] {
  const fallbacks = commands.filter((_, later) => later > index && operators[later - 1] === '||');
  if (fallbacks.length > 0) {
    if (!fallbacks.every((node) => isFailingExit(node) || isFalse(node))) return 'expects';
    // An `exit` in a subshell ends only that.
    return fallbacks.some(isFailingExit) && !setting.isInSubshell ? 'stops' : setting.onFailure;
  }
  if (index === commands.length - 1) return setting.onFailure;
  // `set -e` passes over all but the last command of such a list.
  const isAsked = commands.slice(index, index + 1).some(isQuestion);
  return setting.onFailure === 'stops' && !isAsked ? 'stops' : 'expects';
}

export const writesFile = (operator: string): boolean => /^&?>[>|]?$/.test(operator);

/** Whether a script that works may never get past this command. */
export function mayBeLast(program: string, operands: string[]): boolean {
  if (program === 'exec') return operands.length > 0;
  if (program === 'exit' || program === 'return') return !FAILING_STATUS.test(operands[0] ?? '');
  return NEVER_RETURNS.test([program, ...operands].join(' '));
}

/** As in `while true`. */
export const isAlwaysTrue = ({ commands }: CompoundList): boolean =>
  commands.every(({ command }) => /^(true|:|sleep)$/.test(programOf(command) ?? ''));

/** The command that a loop such as `until ready; do sleep 1; done` waits for, unless its body can give up. */
export function awaitedBy(kind: 'while' | 'until', clause: CompoundList, body: CompoundList): SyntaxNode | undefined {
  const [only, second] = clause.commands.map(({ command }) => command);
  const isNegated = only?.type === 'Pipeline' && only.commands.length === 1 && only.prefixes.length === 1;
  const awaited = isNegated ? only.commands[0] : only;
  const onlyWaits = body.commands.every(({ command }) => PASSES_TIME.test(programOf(command) ?? ''));
  const waitsForSuccess = isNegated === (kind === 'while');
  return awaited?.type === 'Command' && !second && onlyWaits && waitsForSuccess ? awaited : undefined;
}

/** What the words after `set` do. `firstParameter` is undefined when the parameters stay as they are. */
export function readSet(words: string[]): { stopsOnError?: boolean; firstParameter?: number } {
  const isOption = (word: string, index: number) => /^[-+]/.test(word) || /^[-+]\w*o$/.test(words[index - 1] ?? '');
  const end = words.findIndex((word, index) => word === '--' || !isOption(word, index));
  const options = (end === -1 ? words : words.slice(0, end)).join(' ');
  const dashes = words[end] === '--' ? 1 : 0;
  const firstParameter = end === -1 ? undefined : end + dashes;
  if (/(^| )(\+[a-z]*e|\+o errexit)/.test(options)) return { stopsOnError: false, firstParameter };
  if (/(^| )(-[a-z]*e|-o errexit)/.test(options)) return { stopsOnError: true, firstParameter };
  return { firstParameter };
}

/** The parser reads the rest of the text again for each substitution that is open. */
export function isNestedTooDeeply(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[$<>]\(|\)/g)) {
    depth = bracket === ')' ? Math.max(depth - 1, 0) : depth + 1;
    if (depth > MOST_NESTING) return true;
  }
  return false;
}
