import { isShell } from '../../source/shell';
import { LineIndex } from '../../text/positions';
import { readImageCommand } from './commands';
import { runShell, type ShellStart } from './shell-run';
import { isWhollyUnknown, writtenBuild, type WrittenBuild } from './written';

const MOST_EVENTS = 1000;
const MOST_SCRIPTS = 5000;

export interface ScriptPiece {
  script: string;
  /** The line of the file on which it starts. */
  line: number;
  /** Its lines are not those of the file, so all its commands are on `line`. */
  isOnOneLine?: boolean;
}

export type ScriptStart = ShellStart & { label: string | null };
type ScriptPlace = ScriptStart & Omit<ScriptPiece, 'script'>;

const VERBS = /\b(build|bud|push|tag|submit)\b|buildx|kaniko|executor/;

const repositoryOf = (name: string) => name.replace(/^docker:\/\//, '').replace(/:[^/:]*$/, '');

/** Collects the builds of one file, and what the file then does with their images. */
export class BuildLog {
  private readonly builds: WrittenBuild[] = [];
  private readonly tags: { from: string; names: string[] }[] = [];
  private readonly pushed = new Set<string>();
  private scripts = 0;

  add(build: WrittenBuild): void {
    if (this.builds.length < MOST_EVENTS) this.builds.push(build);
  }

  addPush(names: readonly string[]): void {
    for (const name of names) this.pushed.add(repositoryOf(name));
  }

  addScript(script: string, place: ScriptPlace, adjust?: Partial<WrittenBuild>): void {
    this.addLines([{ ...place, script }], place, adjust);
  }

  /** Pieces that run in one shell, one after the other. `adjust` changes each build that they make. */
  addLines(pieces: readonly ScriptPiece[], start: ScriptStart, adjust?: Partial<WrittenBuild>): void {
    const whole = pieces.map(({ script }) => script).join('\n');
    if (!VERBS.test(whole) || ++this.scripts > MOST_SCRIPTS) return;
    const lines = new LineIndex(whole);
    const fileLines = pieces.flatMap(({ script, line, isOnOneLine }) =>
      script.split('\n').map((_, index) => (isOnOneLine ? line : line + index)),
    );
    for (const { words, folder, offset } of runShell(whole, start)) {
      const line = fileLines[lines.positionAt(offset).line - 1] ?? 1;
      this.addCommand(words, { ...start, folder, line }, adjust);
    }
  }

  addCommand(words: readonly string[], place: ScriptPlace, adjust?: Partial<WrittenBuild>): void {
    const [program = '', flag = '', operand] = words;
    let script = isShell(program) && /^-\w*c$/.test(flag) ? operand : undefined;
    if (program === 'eval') script = words.slice(1).join(' ');
    if (script === undefined) this.addPlain(words, place, adjust);
    else if (VERBS.test(script) && ++this.scripts <= MOST_SCRIPTS)
      for (const inner of runShell(script, place))
        this.addPlain(inner.words, { ...place, folder: inner.folder }, adjust);
  }

  finish(): WrittenBuild[] {
    return this.builds.map((build) => {
      const names = new Set(build.names);
      for (const tag of this.tags) {
        // Two names that are not known need not be the same.
        const isOwn =
          names.has(tag.from) || names.has(tag.from.replace(/:latest$/, '')) || names.has(`${tag.from}:latest`);
        if (isOwn && (this.builds.length === 1 || !isWhollyUnknown(repositoryOf(tag.from))))
          for (const name of tag.names) names.add(name);
      }
      const isPushed = build.isPushed || [...names].some((name) => this.pushed.has(repositoryOf(name)));
      return { ...build, names: [...names], isPushed };
    });
  }

  private addPlain(words: readonly string[], { line, label, folder }: ScriptPlace, adjust?: Partial<WrittenBuild>) {
    const command = readImageCommand(words);
    if (command?.kind === 'build') this.add(writtenBuild({ line, label, folder, ...command.build, ...adjust }));
    if (command?.kind === 'push') this.addPush(command.names);
    if (command?.kind === 'tag' && this.tags.length < MOST_EVENTS) this.tags.push(command);
  }
}
