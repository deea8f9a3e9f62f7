// Follows a command through launchers, shells, scripts and package.json to the programs that it starts.
import { isShell, programName, shebangOf } from '../../../formats/source/shell';
import type { ShellCommand } from '../../../formats/source/shell-commands';
import { readScript } from '../../../formats/source/shell-script';
import type { Files, Site } from '../../files';
import { USUAL_PATH } from '../../base/stack';
import { afterBuiltin, argvOfCommand, isBuiltin, withDoubtedVariables } from './builtins';
import { effectsOf } from './effects';
import { written } from './file-commands';
import { isText, type TextFile } from './found';
import { asParameter, deeper, firstRoute, routeInto, routeTo, type Invocation, type Route } from './invocation';
import { launchOf, type Launch } from './launchers';
import { findFile, findProgram } from './lookup';
import { namesOtherPackage, packageScriptOf, scriptsIn } from './package-scripts';
import {
  isPosixShell,
  programsOfShebang,
  shellCallOf,
  stopsOnError,
  switchesUser,
  type ShellCall,
} from './shell-calls';
import { isUnresolved, variableOf, withChange, withVariables, type Change, type Snapshot } from './snapshot';

const MOST_DEPTH = 8;
const MOST_INVOCATIONS = 1500;
const MOST_SCRIPTS = 200;
const LONGEST_SCRIPT = 128 * 1024;

const NAMED_LIKE_SCRIPT = /\.sh$|entrypoint/;
const SETS_ONLY_VARIABLES = /\/activate$|\.env$/;

interface Script {
  text: string;
  locate: (span: Site['span']) => Site;
  args?: string[];
  stopsOnError?: boolean;
  via?: Route['via'];
}

export class Walk {
  readonly invocations: Invocation[] = [];
  readonly changes: Change[] = [];
  /** Scripts that run, but whose text the repository does not hold. */
  readonly unread: { name: string; site: Site }[] = [];
  dropsRoot = false;
  passesBaseEntrypoint = false;
  private origin?: Site;
  private scriptsRead = 0;

  constructor(
    private readonly files: Files,
    private snapshot: Snapshot,
    /** In a build, `npm run` counts as one step: its scripts make files, but no system programs. */
    private readonly time: 'build' | 'run',
    /** The program that an entrypoint is handed as its first argument, and where that is written. */
    private readonly handedOn?: { program: string; site: Site },
  ) {}

  /** A command as the engine is given it. */
  start(argv: string[], site: Site, via: 'engine' | 'shell_form' = 'engine'): this {
    this.origin = site;
    this.run(argv, firstRoute(site, via));
    return this;
  }

  /** A command in shell form, whose text has a place of its own in the file. */
  startShell(shell: string[], text: string, locate: Script['locate'], site: Site): this {
    const route = firstRoute(site, 'shell_form');
    const isPosix = isPosixShell(shell);
    this.note([...shell, text], route, isPosix);
    if (isPosix) this.runScript({ text, locate, stopsOnError: stopsOnError(shell) }, route);
    else this.apply([{ kind: 'opaque', site }]);
    return this;
  }

  private apply(changes: Change[]): void {
    this.changes.push(...changes);
    this.snapshot = changes.reduce(withChange, this.snapshot);
  }

  private note(argv: string[], route: Route, isPassage: boolean): Invocation {
    const found = findProgram(this.files, this.snapshot, argv[0] ?? '');
    const invocation = { ...route, argv, found, before: this.snapshot, isPassage };
    this.invocations.push(invocation);
    return invocation;
  }

  private giveUp(name: string, site: Site): void {
    this.unread.push({ name, site });
    this.apply([{ kind: 'opaque', site }]);
  }

  /** A child process keeps its working folder and its variables to itself. */
  private inChild(child: Snapshot, work: () => void): void {
    const parent = this.snapshot;
    this.snapshot = child;
    work();
    this.snapshot = { ...parent, history: this.snapshot.history };
  }

  private run(argv: string[], reached: Route): void {
    const [program] = argv;
    if (program === undefined) return;
    const { handedOn } = this;
    const isHandedOn = handedOn?.program === program && reached.depth > 0 && reached.site === this.origin;
    const route = isHandedOn ? { ...reached, site: handedOn.site } : reached;
    if (route.depth > MOST_DEPTH || this.invocations.length > MOST_INVOCATIONS) this.giveUp(program, route.site);
    else if (!this.passBaseEntrypoint(argv, route)) this.runProgram(argv, route);
  }

  /** An entrypoint such as docker-entrypoint.sh belongs to the base, and goes when the base does. */
  private passBaseEntrypoint(argv: string[], route: Route): boolean {
    const { entrypoint, entrypointRunsArguments } = this.snapshot.base ?? {};
    if (!entrypoint?.length || !entrypointRunsArguments) return false;
    const isIt = entrypoint.every((word, index) => programName(word) === programName(argv[index] ?? ''));
    if (!isIt || findProgram(this.files, this.snapshot, argv[0] ?? '').kind === 'file') return false;
    this.passesBaseEntrypoint = true;
    this.run(argv.slice(entrypoint.length), deeper(route));
    return true;
  }

  private runProgram(argv: string[], route: Route): void {
    const [program = ''] = argv;
    const invocation = this.note(argv, route, true);
    const { found } = invocation;
    invocation.isPassage = isText(found)
      ? this.runFile(found, argv, deeper(route))
      : this.runPassage(argv, deeper(route));
    if (invocation.isPassage) return;
    if (found.kind === 'unknown' && NAMED_LIKE_SCRIPT.test(programName(program)))
      this.unread.push({ name: program, site: route.site });
    this.apply(effectsOf(argv, this.snapshot, route));
  }

  private runPassage(argv: string[], route: Route): boolean {
    const launch = launchOf(argv);
    const call = shellCallOf(argv);
    if (launch) this.runLaunched(launch, route);
    else if (call) {
      this.dropsRoot ||= switchesUser(argv[0] ?? '') && !argv.includes('root');
      this.runShell(call, route);
    } else return this.time === 'run' && this.runPackageScript(argv, route);
    return true;
  }

  private runLaunched({ argv, dropsRoot, variables, changesFolder }: Launch, route: Route): void {
    this.dropsRoot ||= dropsRoot;
    const workdir = changesFolder ? null : this.snapshot.workdir;
    this.inChild({ ...withVariables(this.snapshot, variables), workdir }, () => {
      this.run(argv, { ...route, via: 'launcher' });
    });
  }

  private runShell(call: ShellCall, route: Route): void {
    const { operand } = call;
    if (call.isText) {
      this.runScript({ ...call, text: operand, locate: () => route.site }, route);
      return;
    }
    const inFolder = findFile(this.files, this.snapshot, operand);
    const found = isText(inFolder) ? inFolder : findProgram(this.files, this.snapshot, operand);
    if (isText(found)) this.runScript({ ...call, ...found }, routeInto(found, operand, route));
    else this.giveUp(operand, route.site);
  }

  private runFile(file: TextFile, [name = '', ...args]: string[], route: Route): boolean {
    const shebang = shebangOf(file.text);
    if (!shebang && route.via !== 'shell') return false;
    const inside = routeInto(file, name, route);
    const programs = shebang ? programsOfShebang(shebang) : [];
    const interpreter = programs.at(-1) ?? 'sh';
    for (const program of programs) {
      const isPassage = isShell(interpreter) || programName(program) === 'env';
      this.note([program, name, ...args], { ...inside, via: 'first_line' }, isPassage);
    }
    if (isShell(interpreter)) this.runScript({ ...file, args }, inside);
    else this.apply(effectsOf([interpreter, name], this.snapshot, inside));
    return true;
  }

  private runPackageScript(argv: string[], route: Route): boolean {
    const name = packageScriptOf(argv);
    if (name === undefined) return false;
    const manifest = findFile(this.files, this.snapshot, 'package.json');
    if (namesOtherPackage(argv) || !isText(manifest)) {
      this.unread.push({ name: argv.join(' '), site: route.site });
      return false;
    }
    const scripts = scriptsIn(manifest, name);
    const path = `node_modules/.bin:${this.snapshot.env.get('PATH') ?? USUAL_PATH}`;
    const inside = routeInto(manifest, 'package.json', route);
    this.inChild(withVariables(this.snapshot, [['PATH', path]]), () => {
      for (const { text, site } of scripts)
        this.runScript({ text, locate: () => site, via: 'package_script' }, { ...inside, site });
    });
    return scripts.length > 0;
  }

  private runScript({ text, locate, args = [], stopsOnError, via = 'shell' }: Script, route: Route): void {
    if (text.length > LONGEST_SCRIPT || ++this.scriptsRead > MOST_SCRIPTS) {
      this.giveUp(route.script ?? 'a script', route.site);
      return;
    }
    const { snapshot } = this;
    const lookup = (name: string) => variableOf(snapshot, name);
    const { commands, assigned, isWhole } = readScript(text, {
      lookup,
      parameters: args.map(asParameter),
      stopsOnError,
    });
    const inside = { ...route, via, isCertain: route.isCertain && isWhole };
    // An assignment reaches the programs if its variable is exported, before or after.
    this.inChild(withDoubtedVariables(snapshot, assigned), () => {
      let { workdir } = snapshot;
      for (const command of commands) {
        // A subshell's `cd` ends with it.
        if (!command.isInSubshell) this.snapshot = { ...this.snapshot, workdir };
        this.runCommand(command, routeTo(command, inside, locate));
        if (!command.isInSubshell) workdir = this.snapshot.workdir;
      }
    });
    if (!isWhole) this.apply([{ kind: 'opaque', site: route.site }]);
  }

  private runCommand(command: ShellCommand, route: Route): void {
    const argv = argvOfCommand(command);
    const [program = ':', operand = ''] = argv;
    if (isBuiltin(program)) this.snapshot = afterBuiltin(this.snapshot, command, route.isCertain);
    else {
      const variables = [...command.assignments].map(([name, { text }]) => [name, text] as const);
      this.inChild(withVariables(this.snapshot, variables), () => {
        this.run(argv, route);
      });
    }
    if (program === 'eval') this.apply([{ kind: 'opaque', site: route.site }]);
    if (program === '.' || program === 'source') this.runSourced(operand, route);
    for (const { text } of command.writes) this.apply(written(text, { before: this.snapshot, site: route.site }));
  }

  private runSourced(name: string, route: Route): void {
    const found = findFile(this.files, this.snapshot, name);
    // One that is read only if it is there is a hook for the operator.
    const isPartOfScript = route.isCertain && (isUnresolved(name) || /\.(ba)?sh$/.test(name));
    if (isText(found) && route.depth < MOST_DEPTH) this.runScript(found, routeInto(found, name, deeper(route)));
    else if (isPartOfScript) this.giveUp(name, route.site);
    else if (!SETS_ONLY_VARIABLES.test(name)) this.apply([{ kind: 'opaque', site: route.site }]);
  }
}
