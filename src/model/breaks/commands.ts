// Commands that start the right program with the wrong arguments.
import type { FixDraft } from '../../contract/finding';
import { programName } from '../../formats/source/shell';
import { languageOfProgram } from '../image/language';
import { argvOf, type Launch } from '../image/run';
import { findFile, findProgram } from '../image/stage/lookup';
import type { Command, Setting } from '../image/stage/settings';
import { variableOf } from '../image/stage/snapshot';
import type { Invocation } from '../image/stage/walk';
import { fault, type Fault } from '../rules';
import { asJsonArray, baseNameOf, FAILURES, type RunSubject } from './subject';

const RUNTIME = /^(node|python[\d.]*|java|dotnet|ruby|php)$/;
const VARIABLE = /\$(?:[A-Z_][A-Z\d_]*\b|\{[A-Za-z_]\w*(?::?-[^}]*)?\})/;

/** These take a port or an address as it is written, and refuse a variable in its place. */
const SERVER = /^(gunicorn|uvicorn|hypercorn|daphne|flask|streamlit|fastapi|rails|puma|next|curl|wget)$/;
const ADDRESS_OPTION = /^(-b|--bind|-p|--port|--server\.port|-w|--workers)(=|$)/;
/** These give `$NAME` a meaning of their own, or hand it to a shell. */
const EXPANDS_VARIABLES =
  /^(nginx|openresty|envsubst|awk|gawk|sed|perl|php|make|npm|npx|yarn|pnpm|bun|supervisord|haproxy|caddy|mongosh|mongo|psql|pwsh|cmd|powershell|dockerize|envconsul|cross-env|concurrently|nodemon|watch|ssh|xargs|printf|echo|grep|jq|node)$/;

function rewritten({ instruction, value }: Setting<Command>, argv: string[], title: string): FixDraft | undefined {
  const [first, last] = [value.words[0], value.words.at(-1)];
  if (!instruction || !first || !last || argv.length === 0) return undefined;
  const text = value.isShellForm ? asJsonArray(argv) : asJsonArray(argv).slice(1, -1);
  return { title, span: { start: first.start, end: last.end }, text };
}

/** A runtime that is the entrypoint takes the command's first word for the file to run. */
export function doubledEntrypoint({ files, stage, run }: RunSubject): Fault[] {
  const [entrypoint, cmd] = run.start?.parts ?? [];
  if (!entrypoint || !cmd || entrypoint.value.isShellForm) return [];
  const [runtime = '', ...options] = entrypoint.value.argv;
  const [first = '', ...rest] = cmd.value.argv;
  const language = languageOfProgram(runtime);
  if (!RUNTIME.test(programName(runtime)) || !options.every((option) => option === '-jar')) return [];
  const isRepeated = RUNTIME.test(programName(first)) && languageOfProgram(first) === language;
  const isShellOrTool = cmd.value.isShellForm || /^(npm|yarn|pnpm|(\/bin\/)?(ba)?sh)$/.test(first);
  const namesakes = [first, `${first}.js`].map((name) => findFile(files, run.snapshot, name).kind);
  if ((!isRepeated && !isShellOrTool) || namesakes.includes('file') || namesakes.includes('artifact')) return [];
  const origin = entrypoint.isOfBase ? `the entrypoint of ${baseNameOf(stage)}` : 'the entrypoint';
  const started = [programName(runtime), ...options, first].join(' ');
  const message = `${FAILURES.start}: ${origin} is already ${programName(runtime)}, so this runs "${started} …". Give only the arguments.`;
  const kept = options.length > 0 && rest[0] === '-jar' ? rest.slice(1) : rest;
  const isMendable = isRepeated && !cmd.value.isShellForm && (options.length === 0 || rest[0] === '-jar');
  return [
    fault('doubled-entrypoint', cmd.site, message, {
      fix: isMendable ? rewritten(cmd, kept, `Remove "${first}"`) : undefined,
    }),
  ];
}

/** Whether the program is sure to fail on this argument as it is written. */
function isFatal({ argv }: Invocation, index: number): boolean {
  const name = programName(argv[0] ?? '');
  const word = argv[index] ?? '';
  if (index === 0) return true;
  const isFirstOperand =
    !word.startsWith('-') &&
    argv.slice(1, index).every((earlier) => /^-(jar|[DX].*|-[\w-]+=.*|u|server)$/.test(earlier));
  if (RUNTIME.test(name) && isFirstOperand) return true;
  if (
    name === 'node' &&
    /^--max[-_]\w+[-_]space[-_]size=/.test(word) &&
    argv.slice(1, index).every((earlier) => earlier.startsWith('-'))
  )
    return true;
  if (name === 'java' && /^-X(m[sxn]|ss)/.test(word) && !argv.slice(0, index).includes('-jar')) return true;
  const module = argv[1] === '-m' ? argv[2] : name;
  if (/^(curl|wget)$/.test(name)) return /^(https?:\/\/)?[\w.-]+:\$/.test(word);
  if (module === 'http.server' || argv[index - 1] === 'runserver') return true;
  return SERVER.test(module ?? '') && (ADDRESS_OPTION.test(word) || ADDRESS_OPTION.test(argv[index - 1] ?? ''));
}

function expandedByShell(part: Setting<Command>, { files, run }: RunSubject, launch: Launch): FixDraft | undefined {
  const { argv } = part.value;
  if (findProgram(files, run.snapshot, '/bin/sh').kind !== 'system') {
    const filled = argv.map((word) =>
      word.replace(/\$\{?(\w+)\}?/g, (written, name: string) => variableOf(run.snapshot, name) ?? written),
    );
    return filled.some((word) => /\$|\s/.test(word)) ? undefined : rewritten(part, filled, 'Write the values out');
  }
  // With an entrypoint and a command of its own, either would lose the other.
  const isAlone = launch.parts.length === 1 || (launch.walk.passesBaseEntrypoint && part === launch.parts[1]);
  const isPlain = argv.every((word) => /^[\w@%+=:,./${}-]+$/.test(word));
  return isAlone && isPlain
    ? rewritten(part, ['/bin/sh', '-c', `exec ${argv.join(' ')}`], 'Run it through a shell')
    : undefined;
}

export function unexpandedVariables(subject: RunSubject, launch: Launch): Fault[] {
  const written = argvOf(launch);
  const isFilledIn = (part: Setting<Command>, word: string) => !part.instruction && /\$\{/.test(word);
  for (const invocation of launch.walk.invocations.filter(
    ({ isPassage, isCertain, via }) => !isPassage && isCertain && via !== 'first_line',
  )) {
    const { argv, found } = invocation;
    for (const [index, word] of argv.entries()) {
      const variable = VARIABLE.exec(word)?.[0];
      const part = launch.parts.find(({ value }) => !value.isShellForm && value.argv.includes(word));
      // The word must be the engine's own, not one that a shell's script happens to spell the same.
      const isInScript = written.some((other) => other !== word && other.includes(word));
      if (
        variable === undefined ||
        !part ||
        isInScript ||
        isFilledIn(part, word) ||
        (invocation.script !== undefined && invocation.site !== part.site)
      )
        continue;
      const name = programName(argv[0] ?? '');
      const isCertain = isFatal(invocation, index);
      const isOwnProgram =
        found.kind === 'artifact' ||
        (RUNTIME.test(name) && name !== 'java' && !argv.some((arg) => /^-[ecrp]$/.test(arg)));
      if (!isCertain && (!isOwnProgram || (EXPANDS_VARIABLES.test(name) && name !== 'node'))) continue;
      const outcome = isCertain ? FAILURES[launch.purpose] : 'Unless the program expands it itself, this goes wrong';
      const message = `${outcome}: nothing expands ${variable} in a list of arguments, so it is passed on as written. Write the value out, or run the command through a shell.`;
      return [
        fault('exec-form-variable', part.site, message, {
          severity: isCertain ? 'high' : 'medium',
          fix: expandedByShell(part, subject, launch),
        }),
      ];
    }
  }
  return [];
}
