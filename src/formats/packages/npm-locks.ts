// JavaScript's lock files hold several versions of one package, so each is read for which one is meant where.
import type { Span } from '../../contract/positions';
import { unquoted, visitIndentedKeys, visitJsonKeys } from './keys';

export interface Locked {
  name: string;
  version: string;
}

export interface LockEntry extends Locked {
  span: Span;
  /** Only npm records it. */
  isDevelopment?: boolean;
}

export interface NpmLock {
  entries: LockEntry[];
  /** `workspace` is the package.json's folder from the lock file's, with no final slash. */
  resolve: (workspace: string, name: string, range: string) => Locked | undefined;
  /** Each package with one that it needs, optional and peer dependencies included. */
  links: () => [Locked, Locked][];
}

const NEEDS = /^(dependencies|optionalDependencies|peerDependencies)$/;
const MODULES = 'node_modules/';

/** Splits `@scope/name@rest`. An alias, `alias@npm:name@rest`, gives the package behind it. */
function split(descriptor: string): Locked {
  const real = descriptor.replace(/^@?[^@]*@npm:(?=@?[^@]+@)/, '');
  const at = real.indexOf('@', 1);
  return at === -1 ? { name: real, version: '' } : { name: real.slice(0, at), version: real.slice(at + 1) };
}

/** Packages by where they are installed. A name means the nearest one above the place that asks, as in Node. */
class Tree {
  readonly byPlace = new Map<string, LockEntry>();
  readonly needs: [place: string, name: string][] = [];

  constructor(private readonly prefix: string) {}

  find(place: string, name: string): LockEntry | undefined {
    const steps = place === '' ? [] : place.split('/', 100);
    for (let depth = steps.length; depth >= 0; depth--) {
      // A scope is no place: `@types/` and `node` are not `@types/node`.
      if (steps[depth - 1]?.startsWith('@')) continue;
      const entry = this.byPlace.get([...steps.slice(0, depth), this.prefix + name].join('/'));
      if (entry) return entry;
    }
    return undefined;
  }

  readonly links = () =>
    this.needs.flatMap(([place, name]): [Locked, Locked][] => {
      const from = this.byPlace.get(place);
      const to = this.find(place, name);
      return from && to ? [[from, to]] : [];
    });
}

function readPackageLock(text: string): NpmLock {
  const flat = new Tree(MODULES);
  const nested = new Tree(MODULES);
  const note = (tree: Tree, place: string, [field, inner]: string[], span: Span, value = '') => {
    const entry = tree.byPlace.get(place);
    if (field === undefined) {
      const name = place.slice(place.lastIndexOf(MODULES) + MODULES.length);
      tree.byPlace.set(place, { name, version: '', span, isDevelopment: false });
    } else if (inner !== undefined) {
      if (field === 'requires' || NEEDS.test(field)) tree.needs.push([place, inner]);
    } else if (entry && field === 'name') entry.name = value;
    else if (entry && field === 'dev') entry.isDevelopment = value === 'true';
    else if (entry && field === 'version')
      Object.assign(entry, value.startsWith('npm:') ? split(value.slice(4)) : { version: value });
  };
  visitJsonKeys(text, (path, span, value) => {
    if (path[0] === 'packages' && path[1] !== undefined) note(flat, path[1], path.slice(2), span, value);
    // Version 1 nests `dependencies`; version 2 repeats them for old clients.
    if (flat.byPlace.size > 0) return;
    const names: string[] = [];
    for (let at = 0; path[at] === 'dependencies' && at + 1 < path.length; at += 2)
      names.push(`${MODULES}${path[at + 1]}`);
    if (names.length > 0) note(nested, names.join('/'), path.slice(names.length * 2), span, value);
  });
  const tree = flat.byPlace.size > 0 ? flat : nested;
  return {
    entries: [...tree.byPlace].flatMap(([place, entry]) => (place.includes(MODULES) ? [entry] : [])),
    resolve: (workspace, name) =>
      workspace === '' || tree.byPlace.has(workspace) ? tree.find(workspace, name) : undefined,
    links: tree.links,
  };
}

function readBunLock(text: string): NpmLock {
  const tree = new Tree('');
  const workspaceNames = new Map<string, string>();
  visitJsonKeys(text, ([section, place, field, group = '', needed], span, value = '') => {
    if (place === undefined) return;
    if (section === 'workspaces' && (field === undefined || field === 'name')) workspaceNames.set(place, value);
    if (section !== 'packages') return;
    if (field === undefined) tree.byPlace.set(place, { ...split(value), span });
    else if (needed !== undefined && NEEDS.test(group)) tree.needs.push([place, needed]);
  });
  return {
    entries: [...tree.byPlace.values()],
    resolve(workspace, name) {
      const place = workspaceNames.get(workspace);
      return place === undefined ? undefined : tree.find(workspace === '' ? '' : place, name);
    },
    links: tree.links,
  };
}

function readYarnLock(text: string): NpmLock {
  const entries: LockEntry[] = [];
  const byDescriptor = new Map<string, LockEntry>();
  const byName = new Map<string, LockEntry[]>();
  const needs: [LockEntry, string, string][] = [];
  visitIndentedKeys(text, ([heading = '', field, needed], span, value = '') => {
    const last = entries.at(-1);
    if (last && field === 'version') last.version = value;
    if (last && needed !== undefined && /^(d|optionalD)ependencies$/.test(field ?? ''))
      needs.push([last, needed, value]);
    if (field !== undefined) return;
    const descriptors = heading.split(', ').map(unquoted);
    const entry = { name: split(descriptors[0] ?? '').name, version: '', span };
    entries.push(entry);
    for (const descriptor of descriptors) byDescriptor.set(descriptor, entry);
    if (!byName.get(entry.name)?.push(entry)) byName.set(entry.name, [entry]);
  });
  const exactly = (name: string, range: string) =>
    byDescriptor.get(`${name}@${range}`) ?? byDescriptor.get(`${name}@npm:${range}`);
  // `resolutions`, patches and catalogs replace the range that was asked for. The last entry is the newest.
  const loosely = (name: string, range: string) => exactly(name, range) ?? byName.get(name)?.at(-1);
  return {
    entries,
    resolve(workspace, name, range) {
      const isMember = workspace === '' || text.includes(`@workspace:${workspace}"`);
      return isMember ? loosely(name, range) : exactly(name, range);
    },
    links: () =>
      needs.flatMap(([from, name, range]): [Locked, Locked][] => {
        const to = loosely(name, range);
        return to ? [[from, to]] : [];
      }),
  };
}

/** `/name/1.0.0_peer@2.0.0`, `/name@1.0.0(peer@2.0.0)` or `name@1.0.0`, by the lock file's age; or a version alone. */
function pnpmPackage(reference: string, name = ''): Locked {
  const bare = reference.replace(/\(.*|(?<=(^|[/@])\d{1,9}\.\d{1,9}\.\d[\da-z.-]{0,40})_.*/, '').replace(/^\//, '');
  if (bare.includes('@', 1)) return split(bare);
  const slash = bare.lastIndexOf('/');
  return { name: slash === -1 ? name : bare.slice(0, slash), version: bare.slice(slash + 1) };
}

function readPnpmLock(text: string): NpmLock {
  const entries: LockEntry[] = [];
  const links: [Locked, Locked][] = [];
  const direct = new Map<string, Locked>();
  visitIndentedKeys(text, (path, span, value) => {
    const [top, key = '', group = '', needed] = path;
    if (top === 'packages' && path.length === 2) entries.push({ ...pnpmPackage(key), span });
    if (value === undefined || path.length > 5) return;
    if ((top === 'packages' || top === 'snapshots') && needed !== undefined && /^(d|optionalD)ependencies$/.test(group))
      links.push([pnpmPackage(key), pnpmPackage(value, needed)]);
    const [workspace, section = '', name = '', field = 'version'] =
      top === 'importers' ? path.slice(1) : ['.', ...path];
    if (/^(dev|optional)?dependencies$/i.test(section) && field === 'version')
      direct.set(`${workspace} ${name}`, pnpmPackage(value, name));
  });
  return { entries, resolve: (workspace, name) => direct.get(`${workspace || '.'} ${name}`), links: () => links };
}

const READERS = new Map([
  ['package-lock.json', readPackageLock],
  ['yarn.lock', readYarnLock],
  ['pnpm-lock.yaml', readPnpmLock],
  ['bun.lock', readBunLock],
]);

/** Undefined for any other format. */
export const readNpmLock = (format: string, text: string): NpmLock | undefined => READERS.get(format)?.(text);
