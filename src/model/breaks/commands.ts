// A command that starts again the runtime that its entrypoint already is.
import type { FixDraft } from '../../contract/finding';
import { programName } from '../../formats/source/shell';
import { baseNameOf } from '../image/base-name';
import { languageOfProgram } from '../image/language';
import { findFile, findProgram } from '../image/stage/lookup';
import type { Command, Setting } from '../image/stage/settings';
import { fault, type Fault } from '../rules';
import { asJsonArray, FAILURES, type RunSubject } from './subject';

const SHELL_OR_TOOL = /^(npm|yarn|pnpm|(\/bin\/)?(ba)?sh)$/;

export const isRuntime = (program: string): boolean =>
  /^(node|python[\d.]*|java|dotnet|ruby|php)$/.test(programName(program));

export function rewritten(
  { instruction, value }: Setting<Command>,
  argv: string[],
  title: string,
): FixDraft | undefined {
  const first = value.words[0];
  const last = value.words.at(-1);
  if (!instruction || !first || !last || argv.length === 0) return undefined;
  const text = value.isShellForm ? asJsonArray(argv) : asJsonArray(argv).slice(1, -1);
  return { title, span: { start: first.start, end: last.end }, text };
}

/** A runtime that is the entrypoint takes the command's first word for the file to run. nginx takes options alone. */
export function doubledEntrypoint({ files, stage, run }: RunSubject): Fault[] {
  const [entrypoint, cmd] = run.start?.parts ?? [];
  if (!entrypoint || !cmd || entrypoint.value.isShellForm) return [];
  const [runtime = '', ...options] = entrypoint.value.argv;
  const [first = '', ...rest] = cmd.value.argv;
  const language = languageOfProgram(runtime);
  const isNginx = programName(runtime) === 'nginx' && findProgram(files, run.snapshot, runtime).kind === 'system';
  if ((!isRuntime(runtime) && !isNginx) || !options.every((option) => option === '-jar')) return [];
  const isRepeated = isNginx
    ? programName(first) === 'nginx'
    : isRuntime(first) && languageOfProgram(first) === language;
  const isShellOrTool = cmd.value.isShellForm || SHELL_OR_TOOL.test(first);
  const namesakes = [first, `${first}.js`].map((name) => findFile(files, run.snapshot, name).kind);
  if ((!isRepeated && !isShellOrTool) || namesakes.includes('file') || namesakes.includes('artifact')) return [];
  const origin = entrypoint.isOfBase ? `the entrypoint of ${baseNameOf(stage)}` : 'the entrypoint';
  const started = [programName(runtime), ...options, first].join(' ');
  const message = `${FAILURES.start}: ${origin} is already ${programName(runtime)}, so this runs "${started} …". Give only the arguments.`;
  const kept = options.length > 0 && rest[0] === '-jar' ? rest.slice(1) : rest;
  const isMendable = isRepeated && !cmd.value.isShellForm && (options.length === 0 || rest[0] === '-jar');
  const fix = isMendable ? rewritten(cmd, kept, `Remove "${first}"`) : undefined;
  return [fault('doubled-entrypoint', cmd.site, message, { fix })];
}
