// What the programs that copy, fetch, unpack and remove files do to an image.
import { joinPath, nameOf } from '../../../formats/text/slash-path';
import type { Site } from '../../files';
import { fromTop } from '../shipping/plan';
import { optionValue } from './artifacts';
import { isKnownFolder, namesFolder, plainCopy, resolveIn } from './copy';
import { absoluteIn } from './paths';
import type { Change, Snapshot } from './snapshot';

const HOME = /^(~|\$HOME|\$\{HOME\})(?=\/|$)/;
const WILDCARD = /[*?[]/;
/** With any other option, a folder may land in its destination or become it. */
const PLAIN_COPY_OPTION = /^-[fpsvn]+$/;
const GLUED_OUTPUT = /^-[A-Za-z]*[oOP][./$]/;
const OUTPUT_FOLDER = /^--(output-dir|directory-prefix)|^-[A-Za-z]*P$/;
/** A home folder, a shell's variable or a command. `${NAME}` may be a build argument. */
const SHELL_DECIDES = /^~|\$(?!\{)|`/;

export interface Call {
  args: string[];
  operands: string[];
  before: Snapshot;
  site: Site;
  isCertain: boolean;
}

/** Where it went is not known for a path that cannot be resolved, so it could be anywhere. */
export function written(path: string, { before, site }: Pick<Call, 'before' | 'site'>): Change[] {
  if (path.startsWith('/dev/')) return [];
  return [{ kind: 'write', site, path: absoluteIn(before.workdir, path.replace(HOME, '/root')) ?? '/' }];
}

/** The folder in which a pattern looks, or a plain path itself. */
function beforeWildcard(path: string): string {
  const index = path.search(WILDCARD);
  return index === -1 ? path : path.slice(0, path.lastIndexOf('/', index) + 1);
}

const writtenAll = (paths: string[], call: Call) => paths.flatMap((path) => written(beforeWildcard(path) || '.', call));

const writesOperands = (call: Call) => writtenAll(call.operands, call);

const hasOption = ({ args }: Call, option: RegExp) => args.some((arg) => option.test(arg));

/** The values of an option. Its letter may end a run of them, as in `curl -fsSLo file`. */
function valuesOf({ args }: Call, letter: string, name: string): string[] {
  const option = new RegExp(`^(-[A-Za-z]*${letter}|${name})$`);
  return args.flatMap((arg, index) => {
    if (arg.startsWith(`${name}=`)) return arg.slice(name.length + 1);
    return option.test(args[index - 1] ?? '') ? arg : [];
  });
}

function copied(call: Call): Change[] {
  const { args, operands, before, site } = call;
  const [from = '', to = ''] = operands;
  const source = absoluteIn(before.workdir, from);
  const destination = absoluteIn(before.workdir, to);
  const isLink = hasOption(call, /^-\w*s/);
  const isPlain = operands.length === 2 && args.every((arg) => !arg.startsWith('-') || PLAIN_COPY_OPTION.test(arg));
  // A link's target is relative to the link.
  if (!isPlain || !source || !destination || WILDCARD.test(source) || (isLink && !from.startsWith('/'))) {
    const last = operands.slice(1).at(-1) ?? '.';
    return writtenAll([optionValue(args, '-t', '--target-directory') ?? last], call);
  }
  const isIntoFolder = namesFolder(to) || isKnownFolder(before, destination);
  const path = isIntoFolder ? joinPath(destination, nameOf(source)) : destination;
  const copy = plainCopy({ kind: 'image', snapshot: before, stage: null }, fromTop(source), path, site);
  // What is later put into a link to a folder lands in that folder.
  const throughLink = isLink && isKnownFolder(before, source) ? written(source, call) : [];
  // After a copy in a branch, either file may be there.
  const inDoubt = call.isCertain ? [] : written(path, call);
  return [...throughLink, copy, ...inDoubt];
}

function downloaded(call: Call, outputs: string[], keepsName: boolean): Change[] {
  if (hasOption(call, GLUED_OUTPUT) || hasOption(call, OUTPUT_FOLDER)) return written('/', call);
  const files = outputs.filter((output) => output !== '-');
  return writtenAll(keepsName ? [...files, '.'] : files, call);
}

const byCurl = (call: Call) =>
  downloaded(call, valuesOf(call, 'o', '--output'), hasOption(call, /^-\w*O|^--remote-name/));

function byWget(call: Call): Change[] {
  const outputs = valuesOf(call, 'O', '--output-document');
  return downloaded(call, outputs, outputs.length === 0 && !hasOption(call, /^-\w*O-$|^--spider$/));
}

function byTar(call: Call): Change[] {
  const folders = valuesOf(call, 'C', '--directory');
  if (folders.length > 0) return writtenAll(folders, call);
  const hasGluedFolder = hasOption(call, /^-?\w*C/);
  return written(hasGluedFolder ? '/' : '.', call);
}

function bySed(call: Call): Change[] {
  if (!hasOption(call, /^(-\w*i|--in-place)/)) return [];
  const hasGluedScript = hasOption(call, /^(-e.|--(expression|file)=)/);
  const files = call.operands.slice(hasGluedScript ? 0 : 1).filter((operand) => !/^s\W/.test(operand));
  return writtenAll(files, call);
}

function resolvedOperands({ operands, before: { workdir } }: Call): string[] {
  const isResolvable = (path: string) => !SHELL_DECIDES.test(path) && (workdir !== null || path.startsWith('/'));
  return operands.filter(isResolvable).map((path) => resolveIn(workdir, path));
}

function removed(call: Call): Change[] {
  const patterns = resolvedOperands(call);
  return patterns.length > 0 ? [{ kind: 'remove', site: call.site, patterns, isCertain: call.isCertain }] : [];
}

const permissions = ({ operands, before, site }: Call): Change[] =>
  operands.slice(1).map((path) => ({ kind: 'permissions', site, path: absoluteIn(before.workdir, path) ?? '/' }));

export const FILE_COMMANDS = new Map<string, (call: Call) => Change[]>(
  Object.entries({
    mkdir: (call: Call) => resolvedOperands(call).map((path): Change => ({ kind: 'folder', site: call.site, path })),
    rm: removed,
    chmod: permissions,
    chown: permissions,
    chgrp: permissions,
    touch: writesOperands,
    tee: writesOperands,
    dos2unix: writesOperands,
    install: writesOperands,
    sed: bySed,
    cp: copied,
    mv: copied,
    ln: copied,
    tar: byTar,
    unzip: (call: Call) => writtenAll([optionValue(call.args, '-d') ?? '.'], call),
    curl: byCurl,
    wget: byWget,
    'update-ca-certificates': (call: Call) => written('/etc/ssl/certs', call),
  }),
);
