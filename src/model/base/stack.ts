import type { Base, EndOfLife } from './base';
import { PARTS, wordsOf, type Layer, type Settings } from './catalogue';
import { all, holds, type Clues } from './condition';

/** The layers that apply to one reference, added up. */
export interface Stack {
  settings: Settings;
  /** The folders of each program. */
  programs: Map<string, string[]>;
  libraries: Set<string>;
  users: Map<string, number>;
  groups: Set<string>;
  maybe: Set<string>;
  lacks: Set<string>;
  unlisted: Set<string>;
  env: Record<string, string>;
  closedFolders: Base['closedFolders'][number][];
  ends: EndOfLife[];
}

const UNKNOWN: Omit<Settings, 'kind'> = {
  isMinimal: false,
  libc: null,
  packageManagers: null,
  user: null,
  dropsRoot: false,
  unprivilegedUser: null,
  entrypoint: null,
  entrypointRunsArguments: false,
  cmd: null,
  workdir: null,
  ports: [],
  runtimePath: null,
  hasCertificates: null,
  hasTimeZones: null,
  hasTmp: null,
  hasPasswd: null,
  lists: 'some',
  version: null,
};

export const USUAL_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

const addAll = (set: Set<string>, names: readonly string[]) => names.forEach((name) => set.add(name));

const accountsOf = (layer: Layer) =>
  wordsOf(layer.users).map((account) => {
    const [name = '', id] = account.split(':');
    return { name, id: Number(id) };
  });

function addSurely(stack: Stack, layer: Layer): void {
  const given = Object.entries(layer).filter(([key]) => key in stack.settings);
  Object.assign(stack.settings, Object.fromEntries(given));
  for (const [folder, names] of Object.entries(layer.programs ?? {}))
    for (const name of wordsOf(names)) stack.programs.set(name, [...(stack.programs.get(name) ?? []), folder]);
  for (const { name, id } of accountsOf(layer)) stack.users.set(name, id);
  for (const [name, value = ''] of Object.entries(layer.env ?? {}))
    stack.env[name] = value.replace('$PATH', stack.env.PATH ?? USUAL_PATH);
  addAll(stack.libraries, wordsOf(layer.libraries));
  addAll(stack.groups, wordsOf(layer.groups));
  addAll(stack.lacks, wordsOf(layer.lacks));
  stack.closedFolders.push(...(layer.closedFolders ?? []));
  if (layer.ends) stack.ends.push({ of: 'system', ...layer.ends });
}

/** A layer that may or may not apply leaves only what is true either way. */
function addPerhaps(stack: Stack, layer: Layer): void {
  const differs = (key: keyof Settings) =>
    key in layer && JSON.stringify(layer[key]) !== JSON.stringify(stack.settings[key]);
  // `isMinimal` has no value for "unknown", so it stays as the family's usual image has it.
  const doubtful = Object.entries(UNKNOWN).filter(([key]) => key !== 'isMinimal' && differs(key as keyof Settings));
  Object.assign(stack.settings, Object.fromEntries(doubtful));
  const lists = [...Object.values(layer.programs ?? {}), layer.libraries, layer.groups];
  addAll(stack.maybe, [...lists.flatMap(wordsOf), ...accountsOf(layer).map(({ name }) => name)]);
}

function add(stack: Stack, layers: readonly Layer[], clues: Clues, isSure: boolean): void {
  for (const layer of layers) {
    const applies = all([holds(layer.when, clues), isSure || null]);
    if (applies === false) continue;
    for (const part of wordsOf(layer.use)) add(stack, PARTS[part] ?? [], clues, applies === true);
    if (applies) addSurely(stack, layer);
    else addPerhaps(stack, layer);
    addAll(stack.maybe, wordsOf(layer.maybe));
    addAll(stack.unlisted, wordsOf(layer.unlisted));
  }
}

export function stackLayers(kind: Base['kind'], layers: readonly Layer[], clues: Clues): Stack {
  const stack: Stack = {
    settings: { ...UNKNOWN, kind },
    programs: new Map(),
    libraries: new Set(),
    users: new Map(),
    groups: new Set(),
    maybe: new Set(),
    lacks: new Set(),
    unlisted: new Set(),
    env: clues.os === 'windows' ? {} : { PATH: USUAL_PATH },
    closedFolders: [],
    ends: [],
  };
  add(stack, layers, clues, true);
  return stack;
}
