// Programs whose job is to start the program that follows them.
import { programName } from '../../../formats/source/shell';
import { USUAL_PATH } from '../../base/stack';
import { assignmentsIn } from './builtins';

interface Launcher {
  /** Its options that take the next word as their value. */
  valued?: RegExp;
  /** How many operands of its own come before the program. */
  operands?: number;
  /** One of these options names the user that the program runs as. */
  userOption?: RegExp;
  role?: 'init' | 'drops_root';
}

const INIT: Launcher = { valued: /^(-[epr]|--rewrite)$/, role: 'init' };
const AS_USER: Launcher = { operands: 1, role: 'drops_root' };

const LAUNCHERS: Record<string, Launcher> = {
  env: { valued: /^(-[uC]|--unset|--chdir)$/ },
  nohup: {},
  nice: { valued: /^(-n|--adjustment)$/ },
  timeout: { valued: /^(-[sk]|--signal|--kill-after)$/, operands: 1 },
  tini: INIT,
  'tini-static': INIT,
  'dumb-init': INIT,
  catatonit: INIT,
  gosu: AS_USER,
  'su-exec': AS_USER,
  setuidgid: AS_USER,
  's6-setuidgid': AS_USER,
  setuser: AS_USER,
  setpriv: { valued: /^--(r|e|re)[ug]id$|^--(groups|inh-caps|ambient-caps|bounding-set)$/, userOption: /^--reuid/ },
  runuser: { valued: /^-[ugG]$/, userOption: /^-u$/ },
  sudo: { valued: /^(-[ug]|--user|--group)$/, userOption: /^(-u|--user)/ },
  chpst: { valued: /^-[uUe]$/, userOption: /^-u/ },
  chroot: { valued: /^--(userspec|groups)$/, operands: 1, userOption: /^--userspec/ },
};

/** Tools that run a program in their language's environment, by the word that asks for it. */
const RUNNERS = new Map(Object.entries({ bundle: 'exec', poetry: 'run', pipenv: 'run', uv: 'run', pdm: 'run' }));
const NAMES_ROOT = /(^|=)(root|0)(:|$)/;

export const isInit = (program: string): boolean => launcherOf(program)?.role === 'init';

function launcherOf(program: string): Launcher | undefined {
  const name = programName(program);
  return Object.hasOwn(LAUNCHERS, name) ? LAUNCHERS[name] : undefined;
}

export interface Launch {
  /** The command that it starts. */
  argv: string[];
  dropsRoot: boolean;
  /** What it sets for that command. */
  variables: Map<string, string>;
  changesFolder: boolean;
}

/** How many words come before the program that is started. */
function ownWordCount(argv: readonly string[], { valued, operands = 0 }: Launcher): number {
  let count = 1;
  let operandsLeft = operands;
  for (let word = argv[count]; word !== undefined; word = argv[count]) {
    const isOperand = !word.startsWith('-') && !/^\w+=/.test(word);
    if (isOperand && operandsLeft === 0) break;
    if (isOperand) operandsLeft--;
    count += valued?.test(word) ? 2 : 1;
  }
  return count;
}

function runnerLaunchOf([runner = '', verb, ...argv]: readonly string[]): Launch | undefined {
  const [program = '-'] = argv;
  if (verb === undefined || RUNNERS.get(programName(runner)) !== verb || program.startsWith('-')) return undefined;
  // It puts programs of its own on the PATH.
  return { argv, dropsRoot: false, variables: new Map([['PATH', `\${PATH}:${USUAL_PATH}`]]), changesFolder: false };
}

/** Undefined unless the first word is a launcher that is given a program. */
export function launchOf(argv: readonly string[]): Launch | undefined {
  const [program = ''] = argv;
  const launcher = launcherOf(program);
  if (!launcher) return runnerLaunchOf(argv);
  const count = ownWordCount(argv, launcher);
  // An entrypoint that ends in `gosu app "$@"` gives root up for whatever it is given.
  if (count >= argv.length && launcher.role !== 'drops_root') return undefined;
  const own = argv.slice(1, count);
  const isChroot = programName(program) === 'chroot';
  // Another root holds other programs.
  if (isChroot && !own.includes('/')) return undefined;
  const switchesUser = launcher.role === 'drops_root' || own.some((word) => launcher.userOption?.test(word));
  return {
    argv: argv.slice(count),
    dropsRoot: switchesUser && !own.some((word) => NAMES_ROOT.test(word)),
    variables: assignmentsIn(own),
    changesFolder: isChroot || own.some((word) => /^(-C|--chdir)/.test(word)),
  };
}
