// Needs that show in what an image starts: its command, its scripts, its health check, its probes and its hooks.
import { isShell, programName } from '../../formats/source/shell';
import { languageOfProgram } from '../image/language';
import { launchesOf, type Launch } from '../image/run';
import { isUnresolved } from '../image/stage/snapshot';
import type { Invocation } from '../image/stage/invocation';
import { ADVICE, knownReplacement, programSign, starterAdvice, writeSign } from './advice';
import type { Move } from './move';
import { atLine, type Sign } from './need';

/** What a script uses in passing, and needs no more once the script is gone. */
const PART_OF_A_SCRIPT =
  /^(cat|cp|mv|rm|ls|ln|mkdir|touch|chmod|chown|find|dirname|basename|readlink|realpath|grep|sed|awk|cut|tr|head|tail|sort|wc|tee|id|whoami|date|sleep|env|seq|xargs|stat|which|uname|hostname|getent|printenv|uniq|tput|mktemp|expr|kill|(user|group)(add|mod|del)|(add|del)(user|group))$/;

const PURPOSES: Record<Launch['purpose'], string> = {
  start: 'command',
  healthcheck: 'health check',
  livenessProbe: 'liveness probe',
  readinessProbe: 'readiness probe',
  startupProbe: 'startup probe',
  postStart: 'postStart hook',
  preStop: 'preStop hook',
};

function shellSign({ argv, via, script, site }: Invocation, { purpose }: Launch): Sign {
  const at = atLine(site);
  if (purpose !== 'start')
    return {
      kind: 'shell',
      cause: `a ${PURPOSES[purpose]} that runs in a shell`,
      replacement: ADVICE.healthcheck,
      what: script ?? argv.at(-1) ?? '',
      at,
    };
  const isInline = argv.some((word) => /^-\w*c$/.test(word));
  if (via === 'first_line' || !isInline)
    return {
      kind: 'shell',
      cause: 'a start script',
      replacement: ADVICE.script,
      what: via === 'first_line' ? (script ?? '') : argv.join(' '),
      at,
    };
  const replacement = via === 'shell_form' ? ADVICE.shell_form : ADVICE.shell_invoked;
  return { kind: 'shell', cause: 'a command that runs in a shell', replacement, what: argv.at(-1) ?? '', at };
}

function signsOf(move: Move, invocation: Invocation, launch: Launch): Sign[] {
  const { argv, found, site, script, via } = invocation;
  const [program = ''] = argv;
  const name = programName(program);
  if (isUnresolved(program) || program.startsWith('-')) return [];
  if (move.isStaying && found.kind !== 'absent') return [];
  if (isShell(program)) return move.target?.hasShell ? [] : [shellSign(invocation, launch)];
  const at = atLine(site);
  if (name === 'chown' && move.losesRoot)
    return argv
      .slice(1)
      .filter((word) => !word.startsWith('-'))
      .slice(1)
      .map((path) => writeSign(path, 'chown', at));
  if (via === 'first_line' && name === 'env') return [];
  if (PART_OF_A_SCRIPT.test(name) && via !== 'engine' && (script !== undefined || launch.purpose === 'start'))
    return [];
  // Anything else is the service itself, or came with its dependencies.
  const isFromSystem =
    found.kind === 'system' ||
    found.kind === 'absent' ||
    knownReplacement(name) !== undefined ||
    starterAdvice(name) !== undefined;
  if (!isFromSystem || found.kind === 'file' || found.kind === 'artifact') return [];
  if (
    languageOfProgram(name) !== undefined &&
    starterAdvice(name) === undefined &&
    languageOfProgram(name) === move.target?.runtime?.language
  )
    return [];
  const opening = argv.slice(0, 2).filter((word) => !word.startsWith('-'));
  const what =
    script === undefined ? `${opening.join(' ')}, in the ${PURPOSES[launch.purpose]}` : `${name}, in ${script}`;
  return programSign(move.target, program, what, at);
}

export function signsInCommands(move: Move): Sign[] {
  const launches = move.image.runs.flatMap(launchesOf);
  return launches.flatMap((launch) =>
    launch.walk.invocations.flatMap((invocation) => signsOf(move, invocation, launch)),
  );
}
