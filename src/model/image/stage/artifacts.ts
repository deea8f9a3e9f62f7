// What compilers and installers leave behind, where that can be told from their command line.
import { programName } from '../../../formats/source/shell';
import { joinPath } from '../../../formats/text/slash-path';
import { absoluteIn } from './paths';
import { variableOf, type Artifact, type Snapshot } from './snapshot';

type Made = Pick<Artifact, 'kind' | 'language' | 'isInFolder'> & { path: string | null | undefined };

/** The value of `-o out` or `-o=out`. */
export function optionValue(args: readonly string[], ...names: string[]): string | undefined {
  const index = args.findLastIndex((arg) => names.includes(arg.split('=')[0] ?? ''));
  const option = args[index];
  if (option === undefined) return undefined;
  return option.includes('=') ? option.slice(option.indexOf('=') + 1) : args[index + 1];
}

const binary = (language: string, path: Made['path'], isInFolder: boolean): Made[] => [
  { kind: 'binary', language, path, isInFolder },
];

function byGo([verb, ...args]: string[], builder: Snapshot): Made[] {
  const output = optionValue(args, '-o', '--o');
  if (verb === 'build') return binary('go', output ?? '.', output === undefined || /(^|\/)\.?$/.test(output));
  if (verb !== 'install') return [];
  return binary('go', variableOf(builder, 'GOBIN') ?? joinPath(variableOf(builder, 'GOPATH') ?? '/go', 'bin'), true);
}

function byCargo([verb, ...args]: string[], builder: Snapshot): Made[] {
  if (verb === 'install' && optionValue(args, '--path') !== undefined)
    return binary('rust', joinPath(optionValue(args, '--root') ?? '/usr/local/cargo', 'bin'), true);
  if (verb !== 'build') return [];
  const isRelease = args.includes('--release') || args.includes('-r');
  const profile = optionValue(args, '--profile') ?? (isRelease ? 'release' : 'debug');
  const folder = optionValue(args, '--target-dir') ?? builder.env.get('CARGO_TARGET_DIR') ?? 'target';
  return binary('rust', joinPath(folder, optionValue(args, '--target') ?? '', profile), true);
}

const python = (kind: 'venv' | 'python_packages', path: Made['path']): Made[] => [
  { kind, language: 'python', path, isInFolder: false },
];

const firstOperand = (args: string[]) => args.find((arg) => !arg.startsWith('-'));

function byPip([verb, ...args]: string[]): Made[] {
  if (verb !== 'install') return [];
  return python('python_packages', args.includes('--user') ? '/root/.local' : optionValue(args, '--prefix'));
}

function byPython([flag, module, ...args]: string[]): Made[] {
  if (flag !== '-m') return [];
  if (module === 'pip') return byPip(args);
  return module === 'venv' ? python('venv', firstOperand(args)) : [];
}

function byNodeInstaller(args: string[]): Made[] {
  const verb = firstOperand(args) ?? 'install';
  const isLocal = !args.some((arg) => /^(-g|--global|--prefix|--cwd|--dir|-C)(=|$)/.test(arg));
  return isLocal && /^(ci|install|i|add|rebuild|clean-install)$/.test(verb)
    ? [{ kind: 'node_modules', language: 'node', path: 'node_modules', isInFolder: false }]
    : [];
}

function madeBy([program = '', ...args]: string[], builder: Snapshot): Made[] {
  const name = programName(program);
  if (name === 'go') return byGo(args, builder);
  if (name === 'cargo') return byCargo(args, builder);
  if (/^(gcc|g\+\+|cc|c\+\+|clang)$/.test(name) && !args.includes('-c'))
    return binary('c', optionValue(args, '-o'), false);
  if (/^(npm|yarn|pnpm)$/.test(name)) return byNodeInstaller(args);
  if (/^python[\d.]*$/.test(name)) return byPython(args);
  if (/^pip[\d.]*$/.test(name)) return byPip(args);
  return [];
}

export function artifactsOf(argv: string[], builder: Snapshot, isCertain: boolean): Artifact[] {
  return madeBy(argv, builder).flatMap((made) => {
    const path = made.path ? absoluteIn(builder.workdir, made.path) : null;
    return path === null ? [] : [{ ...made, path, argv, builder, isCertain }];
  });
}
