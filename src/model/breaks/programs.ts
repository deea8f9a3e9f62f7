// Programs that a command starts and the image lacks, and scripts that the kernel cannot start.
import { isShell, literalArguments, programName, shebangOf } from '../../formats/source/shell';
import type { FixDraft } from '../../contract/finding';
import type { Files } from '../files';
import { baseNameOf } from '../image/base-name';
import type { Launch } from '../image/run';
import type { BuiltStage } from '../image/stage/evaluate';
import { findProgram } from '../image/stage/lookup';
import { packageManagerOf } from '../image/stage/packages';
import type { Invocation } from '../image/stage/invocation';
import type { Walk } from '../image/stage/walk';
import { fault, type Fault } from '../rules';
import { asJsonArray, FAILURES, TO_LINE_FEEDS } from './subject';

interface Occasion {
  files: Files;
  stage: BuiltStage;
  purpose: Launch['purpose'] | 'build';
  parts?: Launch['parts'];
}

const INSTALL_COMMANDS = {
  apt: 'apt-get install',
  apk: 'apk add',
  dnf: 'dnf install',
  microdnf: 'microdnf install',
  yum: 'yum install',
  tdnf: 'tdnf install',
  zypper: 'zypper install',
  pacman: 'pacman -S',
};

/** After a sourced file, a command may be another than it seems, or never be reached. */
const isDoomed = ({ found, isCertain, onFailure, before }: Invocation) =>
  found.kind === 'absent' && isCertain && onFailure !== 'expects' && !before.hasUnseenVariables;

const nameOf = ({ argv }: Invocation) => argv[0] ?? '';

/** Shell form that needs nothing of a shell means the same as a JSON array. */
function inExecForm({ parts = [] }: Occasion, walk: Walk): FixDraft | undefined {
  const [only, second] = parts;
  const [word] = only?.value.words ?? [];
  const argv = word && only?.value.isShellForm && !second ? literalArguments(word.text) : undefined;
  const wouldRun = walk.invocations.slice(1).every(({ found }) => found.kind !== 'absent');
  return word && argv && wouldRun
    ? { title: 'Write it as a JSON array', span: { start: word.start, end: word.end }, text: asJsonArray(argv) }
    : undefined;
}

function noShell(shell: Invocation, walk: Walk, occasion: Occasion): Fault {
  const { stage, purpose } = occasion;
  const others = new Set(
    walk.invocations
      .filter((each) => isDoomed(each) && !isShell(nameOf(each)))
      .map((each) => programName(nameOf(each))),
  );
  const also = others.size > 0 && purpose !== 'build' ? `, nor ${[...others].slice(0, 3).join(' or ')}` : '';
  const remedy =
    purpose === 'build'
      ? 'Run this in an earlier stage, and COPY the result.'
      : 'Start a program that the image holds, with a list of arguments.';
  const message = `${FAILURES[purpose]}: ${baseNameOf(stage)} has no ${nameOf(shell)}${also}. ${remedy}`;
  return fault('no-shell', shell.site, message, { fix: inExecForm(occasion, walk) });
}

function remedyFor({ before, argv: [program = ''] }: Invocation, purpose: Occasion['purpose']): string {
  if (program.endsWith('.sh')) return 'COPY it in, or correct its path.';
  const [manager] = before.base?.packageManagers ?? [];
  if (manager) return `Install it with ${INSTALL_COMMANDS[manager]}, or use a program that the image holds.`;
  return purpose === 'start' || purpose === 'build'
    ? 'COPY it in, or correct its path.'
    : 'Use a program that the image holds, or probe it from outside.';
}

/** The runtime of a minimal image is often not on its PATH. */
function byFullPath(invocation: Invocation, { parts = [] }: Occasion): FixDraft | undefined {
  const path = invocation.before.base?.runtime?.path;
  const word = parts.find(({ site }) => site === invocation.site)?.value.words[0];
  if (!path || word?.text !== nameOf(invocation) || programName(path) !== programName(word.text)) return undefined;
  return { title: `Change to ${path}`, span: { start: word.start, end: word.end }, text: JSON.stringify(path) };
}

function lacking(invocation: Invocation, occasion: Occasion): Fault {
  const { stage, purpose } = occasion;
  const { site, via, script, onFailure, before } = invocation;
  const name = nameOf(invocation);
  const severity = onFailure === 'stops' ? 'high' : 'medium';
  const failure = onFailure === 'stops' ? FAILURES[purpose] : 'This line fails, and the script goes on without it';
  const base = baseNameOf(stage);
  const [manager] = before.base?.packageManagers ?? [];
  if (via === 'first_line') {
    const cause = `${script ?? 'the script'} is a script for ${name}, but ${base} has none, and no step adds it`;
    return fault('missing-interpreter', site, `${failure}: ${cause}. ${remedyFor(invocation, 'start')}`, { severity });
  }
  if (packageManagerOf(name) && manager) {
    const remedy = `Its packages are installed with ${INSTALL_COMMANDS[manager]}.`;
    return fault('wrong-package-manager', site, `${failure}: ${base} has no ${name}. ${remedy}`, { severity });
  }
  const lack = `${base} has no ${name}, and no step adds it`;
  const fix = byFullPath(invocation, occasion);
  const remedy = fix ? `Name it by its path, ${JSON.parse(fix.text) as string}.` : remedyFor(invocation, purpose);
  return fault('missing-program', site, `${failure}: ${lack}. ${remedy}`, { severity, fix });
}

/** The kernel takes the carriage return for part of the last word of the `#!` line. */
function carriageReturn(
  { found, isCertain, onFailure, isPassage, before }: Invocation,
  { files, stage, purpose }: Occasion,
): Fault[] {
  if (found.kind !== 'file' || found.isAltered || !isCertain || onFailure === 'expects' || !isPassage) return [];
  const words = shebangOf(found.text ?? '') ?? [];
  const [interpreter = '', ...options] = programName(words[0] ?? '') === 'env' ? words.slice(1) : words;
  const path = found.source ?? found.copiedAt?.path ?? stage.path;
  const isFatal = interpreter !== '' && !interpreter.startsWith('-') && (options.length === 0 || isShell(interpreter));
  if (!isFatal || !files.hasCarriageReturns(path) || findProgram(files, before, interpreter).kind === 'absent')
    return [];
  const site = found.locate({ start: 0, end: found.text?.indexOf('\n') ?? 0 });
  const failure = onFailure === 'stops' ? FAILURES[purpose] : 'This script cannot be run';
  const message = `${failure}: this file has Windows line ends, so the carriage return counts as part of "${words.join(' ')}". Save it with LF, and keep it so with "eol=lf" in .gitattributes.`;
  const rule = found.source === null ? 'heredoc-crlf' : 'script-crlf';
  return [fault(rule, site, message, { severity: onFailure === 'stops' ? 'high' : 'medium', fix: TO_LINE_FEEDS })];
}

/** The engine hands a file to the kernel, which runs text only by its `#!` line. A shell would try it as a script. */
function withoutFirstLine(
  { found, argv: [name = ''], depth, via, site }: Invocation,
  { files, purpose }: Occasion,
): Fault[] {
  if (found.kind !== 'file' || found.isAltered || found.source === null || depth > 0 || via !== 'engine') return [];
  const isHidden = shebangOf(found.text ?? '') !== undefined && files.hasByteOrderMark(found.source);
  if (!isHidden && (!found.text || shebangOf(found.text) || !/\.(sh|py|js|rb)$/.test(name))) return [];
  const cause = isHidden
    ? 'has a byte-order mark before its #! line. Save it as UTF-8 without one'
    : 'has no #! line to name its interpreter. Add one as its very first line';
  return [fault('missing-interpreter', site, `${FAILURES[purpose]}: ${found.source} ${cause}.`)];
}

/** Nothing runs after a failure that stops it, so only the first of those counts. */
function unstartable(walk: Walk, occasion: Occasion): Fault[] {
  const doomed = walk.invocations.filter(isDoomed);
  const shell = doomed.find((each) => programName(nameOf(each)) === 'sh' && each.via !== 'first_line');
  if (shell && shell === doomed[0]) return [noShell(shell, walk, occasion)];
  const firstOfEach = doomed.filter((each) => each === doomed.find((other) => nameOf(other) === nameOf(each)));
  const [first] = firstOfEach;
  const reported = firstOfEach.filter(
    (each) => each === first || each.site.path !== first?.site.path || each.script !== undefined,
  );
  return [
    ...reported.map((each) => lacking(each, occasion)),
    ...walk.invocations.flatMap((each) => [...carriageReturn(each, occasion), ...withoutFirstLine(each, occasion)]),
  ];
}

/** A trace can report the same health check, and the two are then one finding. */
export const HEALTHCHECK_TOPIC = 'healthcheck';

/** What one command cannot start. */
export function programFaults(walk: Walk, occasion: Occasion): Fault[] {
  const faults = unstartable(walk, occasion);
  return occasion.purpose === 'healthcheck' ? faults.map((each) => ({ ...each, topic: HEALTHCHECK_TOPIC })) : faults;
}
