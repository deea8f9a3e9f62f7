// Needs that show in an image's own code and in its dependencies.
import { isShell, programName } from '../../formats/source/shell';
import { usesOfData } from '../breaks/data';
import type { OwnCode } from '../image/own-code';
import type { DataKind } from '../image/stage/holdings';
import type { DependencyNeed, ProcessCall, SystemDependency, SystemUse } from '../source/evidence';
import { ADVICE, dataSign, programSign, writeSign } from './advice';
import type { Move } from './move';
import { atLine, type Sign } from './need';

const DATA_KINDS: DataKind[] = ['certificates', 'time_zones', 'tmp', 'passwd'];

/** A minimal image is a Linux one with no desktop, where the branch that holds such a call does not run. */
const OTHER_SYSTEM =
  /\.(exe|bat|cmd)$|^(cmd|powershell|wmic|taskkill|tasklist|rundll32|explorer|start|osascript|sw_vers|open|xdg-open|pbcopy)$/i;

const placeOf = ({ file, line }: { file: string; line: number }) => atLine({ path: file, line });

function lacked(move: Move, program: string, what: string, at: Sign['at']): Sign[] {
  const { image, isStaying, target } = move;
  const kind = move.programKind(program);
  const isCarried = isStaying ? kind !== 'absent' : kind === 'file' || kind === 'artifact';
  const [started = ''] = image.runs[0].start?.parts[0]?.value.argv ?? [];
  const isItself = started.startsWith('.') && programName(started) === programName(program);
  return isCarried || isItself || OTHER_SYSTEM.test(program) ? [] : programSign(target, program, what, at);
}

function callSigns(move: Move, call: ProcessCall): Sign[] {
  const { snippet, program, uses_shell, programs = program === null ? [] : [program], is_wrapper } = call;
  if (is_wrapper || OTHER_SYSTEM.test(program ?? '')) return [];
  const at = placeOf(call);
  const named = [...new Set([...(uses_shell ? ['sh'] : []), ...programs].map((each) => (isShell(each) ? 'sh' : each)))];
  if (named.length > 0) return named.flatMap((each) => lacked(move, each, snippet, at));
  return [
    {
      kind: 'binary',
      cause: 'programs that the code chooses as it runs',
      replacement: ADVICE.unknown_program,
      what: snippet,
      at,
    },
  ];
}

const isStartedByPackageScript = ({ image }: Move) =>
  image.runs.some(({ start }) => start?.walk.invocations.some(({ via }) => via === 'package_script'));

function useSigns(move: Move, use: SystemUse): Sign[] {
  const { kind, detail } = use;
  const at = placeOf(use);
  if (kind === 'program_path') return lacked(move, detail, detail, at);
  if (kind === 'npm_variable' && isStartedByPackageScript(move))
    return [
      {
        kind: 'environment',
        cause: 'variables that the package manager sets',
        replacement: ADVICE.npm_variable,
        what: detail,
        at,
      },
    ];
  if (!move.losesRoot) return [];
  if (kind === 'low_port')
    return [
      { kind: 'permissions', cause: 'a port below 1024', replacement: ADVICE.low_port, what: `port ${detail}`, at },
    ];
  return kind === 'writes' && !/^\/(tmp|dev)(\/|$)/.test(detail) ? [writeSign(detail, detail, at)] : [];
}

function isMet({ kind, name }: DependencyNeed, move: Move): boolean {
  const { target, isStaying } = move;
  if (kind === 'binary') return target?.hasProgram(name) === true || (isStaying && move.programKind(name) !== 'absent');
  if (kind === 'shared_library') return target?.hasLibrary(name) === true || isStaying;
  const data = DATA_KINDS.find((each) => each === name);
  return data === undefined ? isStaying : move.hasData(data) !== false;
}

function dependencySigns(move: Move, dependency: SystemDependency): Sign[] {
  const what = `dependency ${dependency.name}`;
  const at = placeOf(dependency);
  const signs = dependency.needs
    .filter((need) => !isMet(need, move))
    .map(({ kind, name, advice }): Sign => {
      const data = DATA_KINDS.find((each) => each === name);
      return data ? dataSign(data, what, at) : { kind, cause: programName(name), replacement: advice, what, at };
    });
  const from = move.image.stage.snapshot.base?.libc;
  const to = move.target?.libc;
  if (dependency.native === null || !from || !to || from === to || move.isStaying) return signs;
  return [
    ...signs,
    { kind: 'shared_library', cause: `native code built for ${from}`, replacement: ADVICE.native, what, at },
  ];
}

export function signsInCode(move: Move, code: OwnCode): Sign[] {
  const ofData = DATA_KINDS.filter((kind) => move.hasData(kind) === false).flatMap((kind) =>
    usesOfData(code, kind, move.image).map((use) => dataSign(kind, use.detail, placeOf(use))),
  );
  return [
    ...code.calls.flatMap((call) => callSigns(move, call)),
    ...code.uses.flatMap((use) => useSigns(move, use)),
    ...code.dependencies.flatMap((dependency) => dependencySigns(move, dependency)),
    ...ofData,
  ];
}
