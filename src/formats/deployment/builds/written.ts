// What the readers of this folder give: builds as their files write them, with marks for what only the repository can tell.

/** Stands for a part of a text that is not known. The marks are private-use characters, which no syntax gives a meaning. */
export const UNKNOWN = '\uE000';
/** Paths are absolute, from the top of the repository, or from the folder in which a script happens to be started. */
export const TOP = '/\uE001';
export const START = '/\uE002';

/** Stands for an input of a reusable workflow or an action, which its caller gives. */
export const inputMark = (name: string): string => `\uE003${name}\uE004`;
export const INPUT_MARKS = /\uE003([\w-]*)\uE004/g;

export const isKnown = (text: string): boolean => !/[\uE000-\uE004]/.test(text);
export const isWhollyUnknown = (text: string): boolean => /^\uE000+$/.test(text);

/** The file has a syntax error, or passes a limit. */
export class UnreadableFile extends Error {}

const LONGEST_PATH = 1024;

/** Keeps `..`, since a mark may stand for any number of folders. What starts with an unknown part may be absolute. */
export function pathFrom(folder: string, written: string): string {
  const isAbsolute = written.startsWith('/') || written.startsWith(`${UNKNOWN}/`) || isWhollyUnknown(written);
  const path = isAbsolute ? written : `${folder}/${written}`;
  return path.length > LONGEST_PATH ? UNKNOWN : path;
}

export const folderOfFile = (path: string): string => `${TOP}/${path}`.replace(/\/[^/]*$/, '');

export interface WrittenBuild {
  line: number;
  label: string | null;
  /** The working folder. */
  folder: string;
  context: string;
  /** Empty for the default name, in the context. */
  file: string;
  /** What `file` is relative to. Podman, Buildah and kaniko try both. */
  fileFrom: 'folder' | 'context' | 'either';
  /** Empty for the last stage. */
  target: string;
  args: Record<string, string>;
  names: string[];
  namedContexts: Record<string, string>;
  isPushed: boolean;
  isExported: boolean;
  hasUnknownOptions: boolean;
  /** Where a workflow checks the repository out, below `TOP`, when that is not `TOP` itself. */
  checkout?: string;
  /** The defaults of the inputs that it may hold marks for. */
  inputs?: Record<string, string>;
}

export type BuildPlace = Pick<WrittenBuild, 'line' | 'label' | 'folder'>;

export const writtenBuild = (parts: BuildPlace & Partial<WrittenBuild>): WrittenBuild => ({
  context: '.',
  file: '',
  fileFrom: 'folder',
  target: '',
  args: {},
  names: [],
  namedContexts: {},
  isPushed: false,
  isExported: false,
  hasUnknownOptions: false,
  ...parts,
});

/** `NAME=value` items. A name alone takes its value from the environment. */
export function readPairs(items: readonly string[]): Record<string, string> {
  const pairs = items.map((item): [string, string] => {
    const equals = item.indexOf('=');
    return equals === -1 ? [item, UNKNOWN] : [item.slice(0, equals), item.slice(equals + 1)];
  });
  return Object.fromEntries(pairs.filter(([name]) => name !== '' && isKnown(name)));
}

export const hasUnknownName = (items: readonly string[]): boolean =>
  items.some((item) => !isKnown(item.split('=', 1).join('')));

/** What BuildKit's `--output` values say. A value with no type is a folder to write to. */
export function readOutputs(outputs: readonly string[]): Pick<WrittenBuild, 'names' | 'isPushed' | 'isExported'> {
  const settings = outputs.map((output) => {
    if (!output.includes('=')) return { type: isKnown(output) ? 'local' : UNKNOWN };
    // A field in quotes holds commas: type=image,"name=a,b".
    const fields = output.match(/"[^"]*"|[^,"]+/g) ?? [];
    return readPairs(fields.map((field) => field.replaceAll('"', '').trim()));
  });
  return {
    names: settings.flatMap(({ name }: Record<string, string>) => name?.split(',') ?? []),
    isPushed: settings.some(
      ({ type, push = 'false' }: Record<string, string>) => type === 'registry' || push !== 'false',
    ),
    isExported: settings.length > 0 && settings.every(({ type }) => type === 'local' || type === 'tar'),
  };
}
