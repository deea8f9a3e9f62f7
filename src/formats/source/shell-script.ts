// Reads a shell script as the list of commands that it would run. unbash knows the syntax; this adds the order of events.
import { forEachChild, parse } from 'unbash';
import type { AndOr, Command, For, Function as ShellFunction, Statement, SyntaxNode } from 'unbash';
import type { ScriptSettings, Setting, ShellCommand, ShellScript, Simulation } from './shell-commands';
import {
  awaitedBy,
  failureAt,
  isAlwaysTrue,
  isNestedTooDeeply,
  isQuestion,
  mayBeLast,
  MOST_NESTING,
  readSet,
  writesFile,
} from './shell-nodes';
import { ShellVariables, type ShellWord } from './shell-words';

const MOST_COMMANDS = 5000;
const MOST_ROUNDS = 24;

const DECLARATIONS = new Set(['export', 'local', 'readonly', 'declare', 'typeset']);

class ScriptReader {
  readonly script: ShellScript = { commands: [], assigned: new Set(), isWhole: true };
  private readonly variables: ShellVariables;
  private readonly functions = new Map<string, ShellFunction>();
  private readonly called = new Set<ShellFunction>();
  private readonly calling = new Set<ShellFunction>();
  private stopsOnError: boolean;
  /** The script may already have ended in good order, or the words to come may not mean what they say. */
  private isInDoubt = false;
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
        this.readLoop(node, setting);
        break;
      case 'For':
        this.variables.within('branch', () => this.readFor(node, setting));
        break;
      case 'Function':
        this.functions.set(node.name.value, node);
        break;
      case 'Redirect':
        if (node.target && writesFile(node.operator))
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

  private readLoop({ kind, clause, body }: Extract<SyntaxNode, { type: 'While' }>, setting: Setting): void {
    const awaited = awaitedBy(kind, clause, body);
    // It waits for ever for a program that is not there.
    if (awaited) this.visit(awaited, { ...setting, onFailure: 'stops' });
    else this.visit(clause, { ...setting, onFailure: 'expects' });
    this.visitBranch(body, setting);
    if (kind === 'while' && isAlwaysTrue(clause) && !setting.isInSubshell) this.isInDoubt = true;
  }

  private readAndOr(list: AndOr, setting: Setting): void {
    const { commands, operators } = list;
    const fork = commands.findIndex((node, index) => operators[index] === '||' || isQuestion(node));
    const certainCount = fork === -1 ? commands.length : fork + 1;
    const readRange = (start: number, end: number, isCertain: boolean) => {
      for (const [offset, node] of commands.slice(start, end).entries())
        this.visit(node, { ...setting, isCertain, onFailure: failureAt(start + offset, list, setting) });
    };
    if (commands.length > MOST_COMMANDS) {
      this.script.isWhole = false;
      return;
    }
    readRange(0, certainCount, setting.isCertain);
    this.variables.within('branch', () => {
      readRange(certainCount, commands.length, false);
    });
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
      redirect.type === 'Redirect' && redirect.target && writesFile(redirect.operator)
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
      isCertain: setting.isCertain && !this.isInDoubt,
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
    if (program === 'alias' || (mayBeLast(program, texts) && !setting.isInSubshell)) this.isInDoubt = true;
  }

  private applySet(operands: ShellWord[], { isCertain, isInSubshell }: Setting): void {
    const { stopsOnError, firstParameter } = readSet(operands.map(({ text }) => text));
    if (stopsOnError === false) this.stopsOnError = false;
    if (stopsOnError && isCertain && !isInSubshell) this.stopsOnError = true;
    if (firstParameter === undefined) return;
    // Entrypoints put their program in front only for arguments that lack one, so the arguments are still the best guess.
    if (isCertain) this.variables.parameters = operands.slice(firstParameter);
    else this.isInDoubt = true;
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
