// Reads a shell script as the list of commands that it would run. unbash knows the syntax; this adds the order of events.
import { forEachChild, parse } from 'unbash';
import type { AndOr, Command, CompoundList, For, Function as ShellFunction, Statement, SyntaxNode } from 'unbash';
import type { Span } from '../../contract/positions';
import { ShellVariables, type ShellLookup, type ShellWord } from './shell-words';

export type { ShellLookup, ShellWord };

const MOST_COMMANDS = 5000;
const MOST_NESTING = 60;
const MOST_ROUNDS = 24;

export interface ShellCommand extends Span {
  /** The program first. Empty for a redirection alone. */
  words: ShellWord[];
  /** The variables that are set for this command alone. */
  assignments: Map<string, ShellWord>;
  /** The files that its output is sent to. */
  writes: ShellWord[];
  /** It runs whenever the script gets this far without failing. */
  isCertain: boolean;
  /** What its failure does to the script: it `stops` or waits for ever, `goes_on` regardless, or `expects` it. */
  onFailure: 'stops' | 'goes_on' | 'expects';
  /** A `cd` in here has no effect on the commands after the subshell. */
  isInSubshell: boolean;
}

export interface ShellScript {
  commands: ShellCommand[];
  /** The names that it assigns or exports, anywhere. */
  assigned: Set<string>;
  /** False when it has a syntax error or passes a limit. `commands` is then the best that could be read. */
  isWhole: boolean;
}

/** Plays the part of the programs that a script runs. */
export interface Simulation {
  /** Takes the place of what is unknown or unset. Words that hold it count as known. */
  unknown: string;
  /** Is told of each command in turn. Answers with what it prints, or `unknown`. */
  run(command: ShellCommand, variables: ShellVariables): string;
}

export interface ScriptSettings {
  simulation?: Simulation;
  lookup?: ShellLookup;
  /** `$1` and onwards; unknown when left out. */
  parameters?: readonly ShellWord[];
  /** As `sh -e`. */
  stopsOnError?: boolean;
}

type Setting = Pick<ShellCommand, 'isCertain' | 'onFailure' | 'isInSubshell'>;

/** Their exit status is an answer, so what follows them after `&&` may not run. */
const QUESTIONS = new Set(['[', 'test', 'command', 'which', 'type', 'hash', 'grep', 'id', 'getent', 'ls', 'stat']);
const DECLARATIONS = new Set(['export', 'local', 'readonly', 'declare', 'typeset']);

const programOf = (node: SyntaxNode) => (node.type === 'Command' ? node.name?.value : undefined);

function isQuestion(node: SyntaxNode): boolean {
  if (node.type === 'Pipeline') return node.prefixes.length > 0 || node.commands.some(isQuestion);
  return node.type !== 'Command' || QUESTIONS.has(programOf(node) ?? '') || /[$`]/.test(node.name?.text ?? '$');
}

const isFailingExit = (node: SyntaxNode) =>
  node.type === 'Command' &&
  (programOf(node) === 'false' || (programOf(node) === 'exit' && /^[1-9]/.test(node.args[0]?.text ?? '')));

/** The parser reads the rest of the text again for each substitution that is open. */
function isNestedTooDeeply(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[$<>]\(|\)/g)) {
    depth = bracket === ')' ? Math.max(depth - 1, 0) : depth + 1;
    if (depth > MOST_NESTING) return true;
  }
  return false;
}

class ScriptReader {
  readonly script: ShellScript = { commands: [], assigned: new Set(), isWhole: true };
  private readonly variables: ShellVariables;
  private readonly functions = new Map<string, ShellFunction>();
  private readonly called = new Set<ShellFunction>();
  private readonly calling = new Set<ShellFunction>();
  private stopsOnError: boolean;
  /** An `exec` or an `exit` may already have ended the script in good order. */
  private mayHaveEnded = false;
  private nesting = 0;
  private steps = 0;
  private readonly simulation?: Simulation;
  /** What the commands of the command substitution that is being read have printed. */
  private printed: string[] = [];

  constructor({ lookup, parameters, simulation, stopsOnError = false }: ScriptSettings) {
    this.variables = new ShellVariables(lookup, parameters, simulation?.unknown);
    this.simulation = simulation;
    this.stopsOnError = stopsOnError;
  }

  read(text: string): ShellScript {
    if (isNestedTooDeeply(text)) return { ...this.script, isWhole: false };
    const { commands, errors = [], shebang = '' } = parse(text);
    this.script.isWhole = errors.length === 0;
    this.stopsOnError ||= /\s-[a-z]*e/.test(shebang);
    this.readList(commands, { isCertain: true, onFailure: 'stops', isInSubshell: false });
    // A trap, or a name that is put together, can call the others.
    for (const each of this.functions.values())
      if (!this.called.has(each))
        this.variables.within('branch', () =>
          this.call(each, undefined, { isCertain: false, onFailure: 'goes_on', isInSubshell: false }),
        );
    return this.script;
  }

  /** A list's status is that of its last statement, unless `set -e` ends it sooner. */
  private readList(statements: readonly Statement[], setting: Setting): void {
    for (const statement of statements) {
      const isLast = statement === statements.at(-1);
      if (statement.background) this.visit(statement.command, { ...setting, onFailure: 'goes_on', isInSubshell: true });
      else if (isLast || setting.onFailure === 'expects') this.visit(statement.command, setting);
      else this.visit(statement.command, { ...setting, onFailure: 'goes_on' });
    }
  }

  private visit(node: SyntaxNode, setting: Setting): void {
    if (this.nesting >= MOST_NESTING || ++this.steps > MOST_COMMANDS * 4) {
      this.script.isWhole = false;
      return;
    }
    this.nesting++;
    this.readNode(node, setting);
    this.nesting--;
  }

  private visitBranch(node: SyntaxNode, setting: Setting): void {
    this.variables.within('branch', () => this.visit(node, { ...setting, isCertain: false }));
  }

  private readSubstitution({ commands, end }: Extract<SyntaxNode, { type: 'Script' }>, setting: Setting): void {
    const outer = this.printed;
    this.printed = [];
    this.variables.within('subshell', () => this.readList(commands, setting));
    const [only, second] = this.printed.filter(Boolean);
    if (this.simulation) this.variables.outputs.set(end, only && !second ? only : this.simulation.unknown);
    this.printed = outer;
  }

  private readNode(node: SyntaxNode, setting: Setting): void {
    const asked: Setting = { ...setting, onFailure: 'expects' };
    switch (node.type) {
      case 'Command':
        this.readCommand(node, setting);
        break;
      case 'AndOr':
        this.readAndOr(node, setting);
        break;
      case 'Pipeline':
        for (const member of node.commands) {
          if (member !== node.commands.at(-1)) this.visit(member, { ...asked, isInSubshell: true });
          else this.visit(member, node.prefixes.some(({ type }) => type === 'Negation') ? asked : setting);
        }
        break;
      case 'CompoundList':
        this.readList(node.commands, setting);
        break;
      case 'Script':
        this.readSubstitution(node, { ...asked, isInSubshell: true });
        break;
      case 'Subshell':
        this.variables.within('subshell', () => this.visit(node.body, { ...setting, isInSubshell: true }));
        break;
      case 'If':
      case 'Elif':
        forEachChild(node, (child) =>
          child === node.clause ? this.visit(child, asked) : this.visitBranch(child, setting),
        );
        break;
      case 'While':
        this.readLoopCondition(node.kind, node.clause, node.body, setting);
        this.visitBranch(node.body, setting);
        break;
      case 'For':
        this.variables.within('branch', () => this.readFor(node, setting));
        break;
      case 'Function':
        this.functions.set(node.name.value, node);
        break;
      case 'Redirect':
        if (node.target && /^&?>[>|]?$/.test(node.operator))
          this.add(node, { words: [], writes: this.variables.expand(node.target), assignments: new Map() }, setting);
        break;
      case 'BraceGroup':
      case 'Redirected':
        forEachChild(node, (child) => this.visit(child, setting));
        break;
      default:
        forEachChild(node, (child) => this.visitBranch(child, setting));
        break;
    }
  }

  /** `until ready; do sleep 1; done` waits for ever for a program that is not there, unless its body gives up. */
  private readLoopCondition(kind: 'while' | 'until', clause: CompoundList, body: CompoundList, setting: Setting): void {
    const [only, second] = clause.commands.map(({ command }) => command);
    const isNegated = only?.type === 'Pipeline' && only.commands.length === 1 && only.prefixes.length === 1;
    const awaited = isNegated ? only.commands[0] : only;
    const onlyWaits = body.commands.every(({ command }) => /^(sleep|echo|printf|:)$/.test(programOf(command) ?? ''));
    if (awaited?.type === 'Command' && !second && onlyWaits && isNegated === (kind === 'while'))
      this.visit(awaited, { ...setting, onFailure: 'stops' });
    else this.visit(clause, { ...setting, onFailure: 'expects' });
  }

  private readAndOr({ commands, operators }: AndOr, setting: Setting): void {
    const steps = commands.map((node, index) => (isCertain: boolean) => {
      const fallbacks = commands.filter((_, later) => later > index && operators[later - 1] === '||');
      const isLast = index === commands.length - 1;
      let { onFailure } = setting;
      if (fallbacks.length > 0) onFailure = fallbacks.every(isFailingExit) ? 'stops' : 'expects';
      // `set -e` passes over all but the last command of such a list.
      else if (!isLast && (onFailure !== 'stops' || isQuestion(node))) onFailure = 'expects';
      this.visit(node, { ...setting, isCertain, onFailure });
    });
    const fork = commands.findIndex((node, index) => operators[index] === '||' || isQuestion(node));
    const certain = fork === -1 ? commands.length : fork + 1;
    for (const step of steps.slice(0, certain)) step(setting.isCertain);
    this.variables.within('branch', () => steps.slice(certain).forEach((step) => step(false)));
  }

  private readFor({ name, wordlist, body }: For, setting: Setting): void {
    const values = wordlist?.flatMap((word) => this.variables.expand(word)) ?? [];
    const isListed = values.length > 0 && values.length <= MOST_ROUNDS && values.every(({ isKnown }) => isKnown);
    for (const word of wordlist ?? []) this.visit(word, setting);
    for (const value of isListed ? values : [undefined]) {
      this.variables.set(name.value, value?.text ?? null);
      this.visit(body, { ...setting, isCertain: false });
    }
  }

  private readCommand(node: Command, setting: Setting): void {
    forEachChild(node, (child) => {
      if (child.type !== 'Redirect') this.visit(child, setting);
    });
    const assignments = new Map(
      node.prefix.flatMap((item) => (item.type === 'Assignment' ? [[item.name, this.variables.valueOf(item)]] : [])),
    );
    const words = [...(node.name ? [node.name] : []), ...node.args].flatMap((word) => this.variables.expand(word));
    const writes = node.redirects.flatMap((redirect) =>
      redirect.type === 'Redirect' && redirect.target && /^&?>[>|]?$/.test(redirect.operator)
        ? this.variables.expand(redirect.target)
        : [],
    );
    const [program, ...operands] = words;
    if (!program) for (const [name, value] of assignments) this.assign(name, value);
    const target = this.functions.get(program?.text ?? '');
    if (target) {
      this.call(target, operands, setting);
      return;
    }
    if (program || writes.length > 0) this.add(node, { words, assignments, writes }, setting);
    if (program) this.applyBuiltin(node, program.text, operands, setting);
  }

  private add(
    { pos, end }: SyntaxNode,
    parts: Pick<ShellCommand, 'words' | 'assignments' | 'writes'>,
    setting: Setting,
  ) {
    const isFatal =
      setting.onFailure === 'goes_on' &&
      !setting.isInSubshell &&
      (this.stopsOnError || parts.words[0]?.text === 'exec');
    const command = {
      start: pos,
      end,
      ...parts,
      ...setting,
      isCertain: setting.isCertain && !this.mayHaveEnded,
      onFailure: isFatal ? 'stops' : setting.onFailure,
    };
    if (this.script.commands.length < MOST_COMMANDS) this.script.commands.push(command);
    else this.script.isWhole = false;
    if (this.simulation && parts.words.length > 0) this.printed.push(this.simulation.run(command, this.variables));
  }

  private assign(name: string, value: ShellWord | undefined): void {
    this.script.assigned.add(name);
    this.variables.set(name, value?.isKnown ? value.text : null);
  }

  private applyBuiltin(node: Command, program: string, operands: ShellWord[], setting: Setting): void {
    const texts = operands.map(({ text }) => text);
    if (DECLARATIONS.has(program))
      for (const item of node.args)
        if (item.type === 'Assignment') this.assign(item.name, this.variables.valueOf(item));
    if (program === 'read' || program === 'unset') for (const name of texts) this.assign(name, undefined);
    if (program === 'shift') this.variables.parameters = undefined;
    if (program === 'set') this.applySet(operands, setting);
    const endsWell =
      program === 'exec' ? operands.length > 0 : /^(exit|return)$/.test(program) && !/^[1-9]/.test(texts[0] ?? '');
    if (endsWell && !setting.isInSubshell) this.mayHaveEnded = true;
  }

  private applySet(operands: ShellWord[], { isCertain }: Setting): void {
    const end = operands.findIndex(({ text }) => text === '--');
    const options = operands
      .slice(0, end === -1 ? undefined : end)
      .map(({ text }) => text)
      .join(' ');
    if (/(^| )(\+[a-z]*e|\+o errexit)/.test(options)) this.stopsOnError = false;
    else if (isCertain && /(^| )(-[a-z]*e|-o errexit)/.test(options)) this.stopsOnError = true;
    if (end === -1) return;
    // Entrypoints put their program in front only for arguments that lack one, so the arguments are still the best guess.
    if (isCertain) this.variables.parameters = operands.slice(end + 1);
    else this.mayHaveEnded = true;
  }

  private call(target: ShellFunction, operands: ShellWord[] | undefined, setting: Setting): void {
    if (this.calling.has(target)) return;
    const outer = this.variables.parameters;
    this.called.add(target);
    this.calling.add(target);
    this.variables.parameters = operands;
    this.visit(target.body, setting);
    this.variables.parameters = outer;
    this.calling.delete(target);
  }
}

/** The commands of a script in the order in which they would run, with functions followed and variables filled in. */
export const readScript = (text: string, settings: ScriptSettings = {}): ShellScript =>
  new ScriptReader(settings).read(text);
