// Programs whose job is to start the program that follows them.
import { programName } from '../../../formats/source/shell';

interface Launcher {
  /** Its options that take the next word as their value. */
  valued?: RegExp;
  /** How many operands of its own come before the program. */
  operands?: number;
  /** The first operand, or one of these options, names the user that the program runs as. */
  userOption?: RegExp;
  role?: 'init' | 'drops_root';
}

const INIT: Launcher = { valued: /^(-[epr]|--rewrite)$/, role: 'init' };
const AS_USER: Launcher = { operands: 1, role: 'drops_root' };

const LAUNCHERS: Record<string, Launcher> = {
  env: { valued: /^-[uC]$/ },
  nohup: {},
  nice: { valued: /^-n$/ },
  timeout: { valued: /^-[sk]$/, operands: 1 },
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
  sudo: { valued: /^-[ug]$/, userOption: /^(-u|--user)/ },
  chpst: { valued: /^-[uUe]$/, userOption: /^-u/ },
  chroot: { valued: /^--(userspec|groups)$/, operands: 1, userOption: /^--userspec/ },
};

/** Tools that run a program in their language's environment, by the word that asks for it. */
const RUNNERS: Record<string, string> = { bundle: 'exec', poetry: 'run', pipenv: 'run', uv: 'run', pdm: 'run' };

export const isInit = (program: string): boolean => launcherOf(program)?.role === 'init';

function launcherOf(program: string): Launcher | undefined {
  const name = programName(program);
  return Object.hasOwn(LAUNCHERS, name) ? LAUNCHERS[name] : undefined;
}

export interface Launch {
  /** How many words come before the program that is started. */
  skipped: number;
  dropsRoot: boolean;
  /** It puts programs of its own on the PATH. */
  extendsPath: boolean;
}

/** Undefined unless the first word is a launcher that is given a program. */
export function launchOf(argv: readonly string[]): Launch | undefined {
  const [program = '', verb] = argv;
  const name = programName(program);
  if (Object.hasOwn(RUNNERS, name) && RUNNERS[name] === verb && argv[2] && !argv[2].startsWith('-'))
    return { skipped: 2, dropsRoot: false, extendsPath: true };
  const launcher = launcherOf(program);
  if (!launcher) return undefined;
  let skipped = 1;
  let operands = launcher.operands ?? 0;
  for (let word = argv[skipped]; word !== undefined; word = argv[skipped]) {
    const isSetting = word.startsWith('-') || /^\w+=/.test(word);
    if (!isSetting && operands-- === 0) break;
    skipped += launcher.valued?.test(word) ? 2 : 1;
  }
  // An entrypoint that ends in `gosu app "$@"` gives root up for whatever it is given.
  if (skipped >= argv.length && launcher.role !== 'drops_root') return undefined;
  const own = argv.slice(1, skipped);
  const switchesUser = launcher.role === 'drops_root' || own.some((word) => launcher.userOption?.test(word));
  const staysRoot = own.some((word) => /(^|=)(root|0)(:|$)/.test(word));
  return { skipped, dropsRoot: switchesUser && !staysRoot, extendsPath: own.some((word) => word.startsWith('PATH=')) };
}

/** The name of the script in package.json that `npm start`, `npm run x`, `yarn x` or `pnpm x` runs. */
export function packageScriptOf([program = '', ...args]: readonly string[]): string | undefined {
  const name = programName(program);
  const [verb, second] = args.filter((arg) => !arg.startsWith('-'));
  if (!/^(npm|yarn|pnpm|bun)$/.test(name) || verb === undefined) return undefined;
  // `bun run` and `bun` also take a file.
  if ([verb, second].some((word) => /\.[cm]?[jt]sx?$/.test(word ?? ''))) return undefined;
  if (verb === 'run' || verb === 'run-script') return second;
  if (name === 'npm') return /^(start|test|restart)$/.test(verb) ? verb : undefined;
  return /^(install|add|i|ci|exec|dlx|global|config|cache|prune)$/.test(verb) ? undefined : verb;
}
