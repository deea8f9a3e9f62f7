// Follows a command through launchers, shells, scripts and package.json to the programs that it starts.
import { isShell, programName, shebangOf } from '../../../formats/source/shell';
import { readScript, type ShellCommand } from '../../../formats/source/shell-script';
import { parsedJson, textAt } from '../../../formats/text/loose-values';
import type { Files, Site } from '../../files';
import { effectsOf, written } from './effects';
import { launchOf, packageScriptOf } from './launchers';
import { findFile, findProgram, type Found } from './lookup';
import { absoluteIn, USUAL_PATH } from './paths';
import { isUnresolved, variableOf, withChange, withVariable, type Change, type Snapshot } from './snapshot';

const MOST_DEPTH = 8;
const MOST_INVOCATIONS = 1500;
const LONGEST_SCRIPT = 128 * 1024;

const BUILTINS = new Set(
  `: . source cd pushd popd pwd export unset set shift exit return break continue read local readonly declare typeset trap
  umask ulimit wait type hash eval exec command builtin alias shopt getopts let mapfile readarray echo printf test [ true
  false kill jobs disown`.split(/\s+/),
);

/** How a command is reached. */
export interface Route extends Pick<ShellCommand, 'isCertain' | 'onFailure'> {
  site: Site;
  /** What starts it: the `engine`, which also starts the shell of a `shell_form`, or a script by its `first_line`. */
  via: 'engine' | 'shell_form' | 'shell' | 'launcher' | 'first_line' | 'package_script';
  /** The script that names it. */
  script?: string;
  depth: number;
}

export interface Invocation extends Route {
  argv: string[];
  found: Found;
  before: Snapshot;
  /** It hands on to another invocation, as an init, a shell or `npm start` does. */
  isPassage: boolean;
}

type TextFile = Extract<Found, { kind: 'file' }> & { text: string };

const isText = (found: Found): found is TextFile => found.kind === 'file' && found.text !== undefined;

function combined(outer: Route['onFailure'], inner: Route['onFailure']): Route['onFailure'] {
  if (outer === 'expects' || inner === 'expects') return 'expects';
  return outer === 'stops' ? inner : outer;
}

export class Walk {
  readonly invocations: Invocation[] = [];
  readonly changes: Change[] = [];
  /** Scripts that run, but whose text the repository does not hold. */
  readonly unread: { name: string; site: Site }[] = [];
  dropsRoot = false;
  passesBaseEntrypoint = false;
  private origin?: Site;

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
    this.run(argv, { site, via, isCertain: true, onFailure: 'stops', depth: 0 });
    return this;
  }

  /** A command in shell form, whose text has a place of its own in the file. */
  startShell(shell: string[], text: string, locate: (span: Site['span']) => Site, site: Site): this {
    const route: Route = { site, via: 'shell_form', isCertain: true, onFailure: 'stops', depth: 0 };
    const isPosix =
      isShell(shell.find((word) => !word.endsWith('/env')) ?? '') && !/cmd|powershell|pwsh/i.test(shell[0] ?? '');
    this.note([...shell, text], route, isPosix);
    if (!isPosix) this.apply([{ kind: 'opaque', site }]);
    else this.runScript(text, locate, [], route, shell.slice(1));
    return this;
  }

  private apply(changes: Change[]): void {
    for (const change of changes) {
      this.changes.push(change);
      this.snapshot = withChange(this.snapshot, change);
    }
  }

  private note(argv: string[], route: Route, isPassage: boolean): Invocation {
    const found = findProgram(this.files, this.snapshot, argv[0] ?? '');
    const invocation = { ...route, argv, found, before: this.snapshot, isPassage };
    this.invocations.push(invocation);
    return invocation;
  }

  private run(argv: string[], reached: Route): void {
    const [program] = argv;
    if (program === undefined) return;
    const { handedOn } = this;
    const isHandedOn = handedOn?.program === program && reached.depth > 0 && reached.site === this.origin;
    const route = isHandedOn ? { ...reached, site: handedOn.site } : reached;
    if (route.depth > MOST_DEPTH || this.invocations.length > MOST_INVOCATIONS) return this.giveUp(program, route.site);
    if (this.passBaseEntrypoint(argv, route)) return;
    const invocation = this.note(argv, route, true);
    const inner = { ...route, depth: route.depth + 1 };
    const { found } = invocation;
    const isFollowed = isText(found) ? this.runFile(found, argv, inner) : this.runPassage(argv, inner);
    if (isFollowed) return;
    invocation.isPassage = false;
    if (/\.sh$|entrypoint/.test(programName(program)) && found.kind === 'unknown')
      this.unread.push({ name: program, site: route.site });
    this.apply(effectsOf(argv, this.snapshot, route.site, route.isCertain && route.script === undefined));
  }

  /** An entrypoint such as docker-entrypoint.sh belongs to the base, and goes when the base does. */
  private passBaseEntrypoint(argv: string[], route: Route): boolean {
    const { entrypoint, entrypointRunsArguments } = this.snapshot.base ?? {};
    if (!entrypoint || !entrypointRunsArguments || entrypoint.length === 0) return false;
    const isIt = entrypoint.every((word, index) => programName(word) === programName(argv[index] ?? ''));
    if (!isIt || findProgram(this.files, this.snapshot, argv[0] ?? '').kind === 'file') return false;
    this.passesBaseEntrypoint = true;
    this.run(argv.slice(entrypoint.length), { ...route, depth: route.depth + 1 });
    return true;
  }

  private giveUp(name: string, site: Site): void {
    this.unread.push({ name, site });
    this.apply([{ kind: 'opaque', site }]);
  }

  private runPassage(argv: string[], route: Route): boolean {
    const [program = '', ...args] = argv;
    const launch = launchOf(argv);
    if (launch) {
      this.dropsRoot ||= launch.dropsRoot;
      this.inChild(() => {
        if (launch.extendsPath) this.snapshot = withVariable(this.snapshot, 'PATH', `\${PATH}:${USUAL_PATH}`);
        this.run(argv.slice(launch.skipped), { ...route, via: 'launcher' });
      });
      return true;
    }
    if (programName(program) === 'su' || programName(program) === 'runuser') return this.runAsOther(args, route);
    if (isShell(program)) return this.runShell(args, route);
    return this.time === 'run' && this.runPackageScript(argv, route);
  }

  private runAsOther(args: string[], route: Route): boolean {
    const text = args[args.findIndex((arg) => /^(-\w*c|--command)$/.test(arg)) + 1 || -1];
    if (text === undefined) return false;
    this.dropsRoot ||= !args.includes('root');
    this.runScript(text, () => route.site, [], route, []);
    return true;
  }

  private runShell(args: string[], route: Route): boolean {
    const first = args.findIndex((arg, index) => !/^[-+]/.test(arg) && !/^[-+]\w*o$/.test(args[index - 1] ?? ''));
    const [options, [operand, ...rest]] = [args.slice(0, first), args.slice(first)];
    if (first === -1 || operand === undefined || options.includes('-s')) return false;
    if (options.some((option) => /^-\w*c/.test(option)))
      this.runScript(operand, () => route.site, rest.slice(1), route, options);
    else this.runNamedScript(operand, rest, route, options);
    return true;
  }

  private runNamedScript(name: string, args: string[], route: Route, options: string[]): void {
    const inFolder = findFile(this.files, this.snapshot, name);
    const found = isText(inFolder) || name.includes('/') ? inFolder : findProgram(this.files, this.snapshot, name);
    if (!isText(found)) return this.giveUp(name, route.site);
    this.runScript(found.text, found.locate, args, this.within(found, name, route), options);
  }

  /** What a step may have rewritten since it was copied is read for what it shows, but proves nothing. */
  private within({ source, isAltered }: TextFile, name: string, route: Route): Route {
    return { ...route, script: source ?? name, isCertain: route.isCertain && !isAltered };
  }

  private runFile(file: TextFile, [name = '', ...args]: string[], route: Route): boolean {
    const shebang = shebangOf(file.text);
    if (!shebang && route.via !== 'shell') return false;
    const inside = this.within(file, name, route);
    const [launcher = '/bin/sh', ...options] = shebang ?? [];
    const interpreter = programName(launcher) === 'env' ? options.filter((word) => !/^-|=/.test(word)).slice(0, 1) : [];
    const isShellScript = isShell(interpreter[0] ?? launcher);
    for (const program of shebang ? [launcher, ...interpreter] : [])
      this.note(
        [program, name, ...args],
        { ...inside, via: 'first_line' },
        isShellScript || programName(program) === 'env',
      );
    if (isShellScript) this.runScript(file.text, file.locate, args, inside, []);
    else this.apply(effectsOf([interpreter[0] ?? launcher, name], this.snapshot, route.site, false));
    return true;
  }

  private runPackageScript(argv: string[], route: Route): boolean {
    const name = packageScriptOf(argv);
    if (name === undefined) return false;
    const isElsewhere = argv.some((arg) =>
      /^(--prefix|--cwd|--dir|--filter|--workspaces?|-[wCFr]|workspaces?)(=|$)/.test(arg),
    );
    const manifest = findFile(this.files, this.snapshot, 'package.json');
    if (isElsewhere || !isText(manifest)) {
      this.unread.push({ name: argv.join(' '), site: route.site });
      return false;
    }
    const scripts = parsedJson(manifest.text);
    if (textAt(scripts, 'scripts', name) === undefined) return false;
    this.inChild(() => {
      this.snapshot = withVariable(
        this.snapshot,
        'PATH',
        `node_modules/.bin:${this.snapshot.env.get('PATH') ?? USUAL_PATH}`,
      );
      for (const each of [`pre${name}`, name]) {
        const text = textAt(scripts, 'scripts', each);
        const start = manifest.text.indexOf(JSON.stringify(each), manifest.text.indexOf('"scripts"'));
        const site = manifest.locate({ start: Math.max(start, 0), end: manifest.text.length });
        const inside = { ...this.within(manifest, 'package.json', route), site };
        if (text !== undefined) this.runScript(text, () => site, [], inside, [], 'package_script');
      }
    });
    return true;
  }

  /** A child process keeps its working folder and its variables to itself. */
  private inChild(work: () => void): void {
    const { env, workdir } = this.snapshot;
    work();
    this.snapshot = { ...this.snapshot, env, workdir };
  }

  private runScript(
    text: string,
    locate: (span: Site['span']) => Site,
    args: string[],
    route: Route,
    options: string[],
    via: Route['via'] = 'shell',
  ): void {
    if (text.length > LONGEST_SCRIPT) return this.giveUp(route.script ?? 'a script', route.site);
    const { snapshot } = this;
    const { commands, assigned, isWhole } = readScript(text, {
      lookup: (name) => variableOf(snapshot, name),
      parameters: args.map((arg) => ({ text: arg, isKnown: true, start: -1, end: -1 })),
      stopsOnError: options.some((option) => /^-[a-z]*e/.test(option)),
    });
    this.inChild(() => {
      // An assignment without `export` still changes a variable that is already in the environment.
      for (const name of assigned)
        if (snapshot.env.has(name))
          this.snapshot = withVariable(this.snapshot, name, `\${${name}}:${snapshot.env.get(name) ?? ''}`);
      let outerFolder: string | null | undefined;
      for (const command of commands) {
        if (!command.isInSubshell && outerFolder !== undefined)
          this.snapshot = { ...this.snapshot, workdir: outerFolder };
        outerFolder = command.isInSubshell ? (outerFolder ?? this.snapshot.workdir) : undefined;
        const [first] = command.words.filter(({ text: word }) => word !== 'exec');
        this.runCommand(command, {
          ...route,
          via,
          // A program that comes in through "$@" was chosen where the script was called.
          site: first?.start === -1 ? route.site : locate({ start: first?.start ?? command.start, end: command.end }),
          isCertain: route.isCertain && command.isCertain && isWhole,
          onFailure: combined(route.onFailure, command.onFailure),
        });
      }
    });
    if (!isWhole) this.apply([{ kind: 'opaque', site: route.site }]);
  }

  private runCommand({ words, assignments, writes, isInSubshell }: ShellCommand, route: Route): void {
    const texts = words.map(({ text }) => text);
    const isPrefixed = texts[0] === 'exec' || (texts[0] === 'command' && !texts[1]?.startsWith('-'));
    const argv = isPrefixed ? texts.slice(1) : texts;
    const [program = ':'] = argv;
    if (BUILTINS.has(program) || program.startsWith('-')) this.runBuiltin(argv, route, isInSubshell);
    else
      this.inChild(() => {
        for (const [name, value] of assignments) this.snapshot = withVariable(this.snapshot, name, value.text);
        this.run(argv, route);
      });
    for (const { text } of writes) this.apply(written(text, { before: this.snapshot, site: route.site }));
  }

  private runBuiltin([program, ...args]: string[], route: Route, isInSubshell: boolean): void {
    const operands = args.filter((arg) => !arg.startsWith('-'));
    const [first = '~'] = operands;
    if (program === 'cd' || program === 'pushd' || program === 'popd') {
      const isSure = (route.isCertain || isInSubshell) && program !== 'popd' && !/[*?]/.test(first);
      this.snapshot = { ...this.snapshot, workdir: isSure ? absoluteIn(this.snapshot.workdir, first) : null };
    }
    if (program === 'export')
      for (const [, name = '', value = ''] of operands.map((operand) => /^(\w+)=(.*)/s.exec(operand) ?? []))
        this.snapshot = withVariable(this.snapshot, name, route.isCertain ? value : `\${${name}}`);
    if (program === 'eval') this.apply([{ kind: 'opaque', site: route.site }]);
    if (program !== '.' && program !== 'source') return;
    // What it sets is not followed.
    this.snapshot = withVariable(this.snapshot, 'PATH', `\${PATH}:${this.snapshot.env.get('PATH') ?? USUAL_PATH}`);
    const found = findFile(this.files, this.snapshot, first);
    const inner = { ...route, depth: route.depth + 1 };
    if (isText(found) && route.depth < MOST_DEPTH)
      this.runScript(found.text, found.locate, [], this.within(found, first, inner), []);
    // One that is read only if it is there is a hook for the operator.
    else if (route.isCertain && (isUnresolved(first) || /\.(ba)?sh$/.test(first))) this.giveUp(first, route.site);
    else if (!/\/activate$|\.env$/.test(first)) this.apply([{ kind: 'opaque', site: route.site }]);
  }
}
