import { LONGEST_PATH, type Scope } from '../../../formats/container/dockerfile/scope';
import { isPlatformArg } from '../../../formats/container/dockerfile/stages';
import { findFlag, flagValue, type Instruction } from '../../../formats/container/dockerfile/syntax';
import { programName, simpleCommands } from '../../../formats/source/shell';
import { cleanPath, folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';
import { escapeWildcards, hasWildcard } from '../../../formats/text/wildcards';
import type { Step } from './slice';

/** Folders that nearly every base image has. `COPY run.sh /usr/local/bin` goes into one. */
const USUAL_FOLDERS =
  /^\/(bin|sbin|etc|home|lib|mnt|opt|root|run|srv|tmp|var(\/(lib|log|tmp|www))?|usr(\/local)?(\/(bin|sbin|lib|share|src))?)$/;
const LONGEST_SCRIPT = 32 * 1024;
const REMOTE_SOURCE = /^([a-z][a-z+]*:\/\/|git@)/i;
/** What follows one of these may not run, or may run in another folder. */
const BRANCHING = /(^|[\s;&|(])(if|case|for|while|until|test|\[\[?|pushd)\s|\|\|(?!\s*(true|:))|(^|[\s;&|])\(/;

const fromTop = (path: string) => cleanPath(`/${path}`).slice(1) || '.';

/** Keeps the `/./` that marks where `--parents` starts. */
const withPivot = (path: string) =>
  path
    .replace(/^\.\//, '')
    .split(/\/\.\/(.*)/s, 2)
    .map(fromTop)
    .join('/./');

/** Turns the instructions of one stage into the steps that move files. */
export class StageReader {
  readonly steps: Step[] = [];
  /** Lines with a source that rests on a variable with no known value. */
  readonly unresolved: { line: number; source: string }[] = [];
  private workdir: string;
  private readonly folders: Set<string>;
  private readonly isScratch: boolean;

  constructor(
    readonly scope: Scope,
    base: StageReader | string,
    private readonly findEarlier: (reference: string) => { index: number } | undefined,
  ) {
    const parent = typeof base === 'string' ? undefined : base;
    this.workdir = parent?.workdir ?? '/';
    this.folders = new Set(parent?.folders ?? ['/']);
    this.isScratch = parent?.isScratch ?? base === 'scratch';
  }

  read(instruction: Instruction, line = instruction.line): void {
    this.scope.apply(instruction);
    if (instruction.keyword === 'WORKDIR') {
      this.workdir = this.resolve(this.scope.fill(instruction.rest.text));
      this.noteFolder(this.workdir);
    }
    if (instruction.keyword === 'COPY' || instruction.keyword === 'ADD') this.readCopy(instruction, line);
    if (instruction.keyword === 'RUN') this.readRun(instruction, line);
  }

  /** A path that opens with an unknown variable, such as `${HOME}/app`, is taken to be absolute. */
  private resolve(path: string, from = this.workdir): string {
    return joinPath(/^(\/|\$\{)/.test(path) ? '/' : from, path).slice(0, LONGEST_PATH);
  }

  private noteFolder(path: string): void {
    for (let folder = path; !this.folders.has(folder); folder = folderOf(folder)) this.folders.add(folder);
  }

  private remove(line: number, paths: string[]): void {
    const hasFiles = this.steps.length > 0 || this.folders.size > 1;
    if (hasFiles && paths.length > 0) this.steps.push({ kind: 'remove', line, paths: paths.map(fromTop) });
  }

  private readCopy(instruction: Instruction, line: number): void {
    const { args, flags, heredocs, keyword } = instruction;
    const isHeredoc = (text: string) => heredocs.length > 0 && text.startsWith('<<');
    const written = args.slice(0, -1).flatMap(({ text }) => (isHeredoc(text) ? [] : this.scope.fill(text)));
    const target = this.scope.fill(args.at(-1)?.text ?? '');
    const destination = this.resolve(target);
    const parents = flags.some(({ text }) => /^--parents(=true)?$/.test(text));
    const isKnownFolder = this.folders.has(destination) || (!this.isScratch && USUAL_FOLDERS.test(destination));
    const intoFolder = parents || args.length > 2 || /(^|\/)\.{0,2}$/.test(target) || isKnownFolder;
    const landing = (name: string) => escapeWildcards(intoFolder ? joinPath(destination, name) : destination);
    this.remove(
      line,
      heredocs.map(({ name }) => landing(name)),
    );
    // Without the files at hand, a source with no extension is taken for a folder.
    const makesFolder = intoFolder || written.some((source) => !/\.\w+$/.test(nameOf(source)));
    this.noteFolder(makesFolder ? destination : folderOf(destination));

    const from = findFlag(instruction, 'from');
    const stage = from && this.findEarlier(this.scope.fill(flagValue(from)));
    if (from && !stage) return;
    const local = written.filter((source) => keyword === 'COPY' || !REMOTE_SOURCE.test(source));
    const sources = (stage ? local : local.flatMap((source) => this.inContext(source, line))).map(
      parents ? withPivot : fromTop,
    );
    if (sources.length === 0) return;
    this.steps.push({
      kind: 'copy',
      line,
      from_stage: stage?.index ?? null,
      sources,
      destination,
      into_folder: intoFolder,
      parents,
      excludes: flags
        .filter(({ text }) => text.startsWith('--exclude='))
        .map((flag) => this.scope.fill(flagValue(flag))),
      unpacks: keyword === 'ADD' && !flags.some(({ text }) => text === '--unpack=false'),
    });
  }

  /** Each platform's build takes its own file, so a platform argument stands for any name. */
  private inContext(source: string, line: number): string[] {
    const pattern = source.replace(/\$\{(\w+)\}/g, (written, name: string) =>
      isPlatformArg(name) ? (name.endsWith('PLATFORM') ? '*/*' : '*') : written,
    );
    if (!pattern.includes('${') && !pattern.includes('<REDACTED:')) return [pattern];
    this.unresolved.push({ line, source });
    return [];
  }

  /** Of all that a RUN can do to files, only a plain `rm` and `mkdir` are followed. */
  private readRun({ args, isJson, heredocs, rest }: Instruction, line: number): void {
    const isScript = heredocs.length === 1 && /^<<\S+$/.test(rest.text);
    const text = isScript ? (heredocs[0]?.body.text ?? '') : rest.text;
    if (text.length > LONGEST_SCRIPT || !/\b(rm|mkdir)\b/.test(text)) return;
    const script = this.scope.fillPlain(text);
    const certain = script.slice(0, BRANCHING.exec(script)?.index);
    const commands = isJson ? [args.map((word) => word.text)] : simpleCommands(certain);
    const removed: string[] = [];
    let folder = this.workdir;
    for (const [program = '', ...words] of commands) {
      const operands = words.filter((word) => !/^-|[<>]/.test(word));
      const paths = operands.filter((word) => !/^~|\$(?!\{)/.test(word)).map((word) => this.resolve(word, folder));
      const name = programName(program);
      if (name === 'cd' && (paths[0] === undefined || hasWildcard(paths[0]))) break;
      if (name === 'cd') folder = paths[0] ?? folder;
      if (name === 'mkdir') for (const path of paths) this.noteFolder(path);
      if (name === 'rm') removed.push(...(isJson ? paths.map(escapeWildcards) : paths));
    }
    this.remove(line, removed);
  }
}
