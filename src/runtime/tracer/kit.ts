import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { NotRun } from '../../contract/errors';
import type { ProbeContext } from '../../contract/probe';
import type { ToolSpec } from '../../contract/tools';
import { ProgramSearch } from '../../engine/tools/search';
import { readLinkage } from '../../formats/container/elf';
import { Obstacle, straceUnavailable } from '../obstacle';

export const STRACE: ToolSpec = {
  name: 'strace',
  versionArgs: ['--version'],
  install:
    "Install strace 5.3 or later with your system's package manager. Only a trace needs it, and only Linux has it.",
};

/** Where the kit lies in a container, and where its traces go. */
export const KIT = '/.codegenie-trace';
export const TRACES = `${KIT}/traces`;

const USUAL_LIBRARY_FOLDERS = ['/usr/local/lib', '/usr/lib64', '/lib64', '/usr/lib', '/lib'];

/** This machine's strace and bash with all that they load, so that an image needs neither, nor even a C library. */
export interface Kit {
  folder: string;
  /** The command lines that start them in a container. */
  strace: string[];
  bash: string[];
}

function copyOpen(from: string, to: string): void {
  copyFileSync(from, to);
  chmodSync(to, 0o755);
}

/** Copies a program and its libraries into a folder of its name. */
function pack(name: string, program: string, kitFolder: string): string[] {
  const linkage = readLinkage(readFileSync(program));
  if (!linkage)
    throw straceUnavailable(
      `${name} on this machine is a script or a 32-bit program, which cannot be copied into a container`,
      `Install ${name} with your system's package manager.`,
    );
  const folder = path.join(kitFolder, name);
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  copyOpen(program, path.join(folder, name));
  const inside = `${KIT}/${name}`;
  if (linkage.interpreter === null) return [`${inside}/${name}`];

  const loader = realpathSync(linkage.interpreter);
  const loaderName = path.basename(linkage.interpreter);
  copyOpen(loader, path.join(folder, loaderName));
  const searched = [...linkage.searchPath, path.dirname(loader), ...USUAL_LIBRARY_FOLDERS];
  // A set's iterator also visits what is added on the way.
  const libraries = new Set(linkage.needed);
  for (const library of libraries) {
    const file = searched
      .map((each) => path.join(each, library))
      .find((each) => path.isAbsolute(each) && existsSync(each));
    if (file === undefined)
      throw straceUnavailable(
        `${library}, which ${name} loads, is not in a usual library folder`,
        `Install ${name} with your system's package manager.`,
      );
    copyOpen(file, path.join(folder, path.basename(library)));
    const { needed = [], searchPath = [] } = readLinkage(readFileSync(file)) ?? {};
    searched.unshift(...searchPath);
    for (const each of needed) libraries.add(each);
  }
  return [`${inside}/${loaderName}`, '--library-path', inside, `${inside}/${name}`];
}

export async function assembleKit({
  repository,
  scratch,
  useTool,
}: Pick<ProbeContext<unknown, undefined>, 'repository' | 'scratch' | 'useTool'>): Promise<Kit> {
  if (process.platform !== 'linux')
    throw straceUnavailable(
      'a trace needs strace, which only Linux has',
      'Trace on Linux: in WSL, a virtual machine or CI.',
    );
  const strace = await useTool(STRACE).catch((error: unknown) => {
    throw error instanceof NotRun
      ? new Obstacle('strace_unavailable', error.message, error.remedy, error.outcome).because(error.kind)
      : error;
  });
  const bash = new ProgramSearch(repository.root).find('bash');
  if (bash === undefined)
    throw straceUnavailable(
      'bash, which sends the requests inside the container, is not installed',
      'Install bash.',
    ).because('not_installed');
  const folder = path.join(await scratch.write([]), KIT);
  const traces = path.join(folder, path.basename(TRACES));
  mkdirSync(traces, { recursive: true });
  // The image may run as any user.
  chmodSync(folder, 0o755);
  chmodSync(traces, 0o777);
  return { folder, strace: pack('strace', strace.path, folder), bash: pack('bash', bash, folder) };
}
