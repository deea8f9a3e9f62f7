// JavaScript's lock files hold several versions of one package, so each is read for which one a package.json means.
import type { Span } from '../positions';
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
}

/** Splits `@scope/name@rest`. An alias, `alias@npm:name@rest`, gives the package behind it. */
function split(descriptor: string): Locked {
  const real = descriptor.replace(/^@?[^@]*@npm:(?=@?[^@]+@)/, '');
  const at = real.indexOf('@', 1);
  return at === -1 ? { name: real, version: '' } : { name: real.slice(0, at), version: real.slice(at + 1) };
}

const MODULES = 'node_modules/';

function readPackageLock(text: string): NpmLock {
  const byPlace = new Map<string, LockEntry>();
  const oldByPlace = new Map<string, LockEntry>();
  const describe = (entry: LockEntry | undefined, field: string | undefined, value = '') => {
    if (!entry) return;
    if (field === 'name') entry.name = value;
    if (field === 'dev') entry.isDevelopment = value === 'true';
    if (field === 'version')
      Object.assign(entry, value.startsWith('npm:') ? split(value.slice(4)) : { version: value });
  };
  const entryOf = (place: string, span: Span) => {
    const name = place.slice(place.lastIndexOf(MODULES) + MODULES.length);
    return { name, version: '', span, isDevelopment: false };
  };
  visitJsonKeys(text, (path, span, value) => {
    const [section, place = '', field] = path;
    if (section === 'packages' && path.length === 2) byPlace.set(place, entryOf(place, span));
    if (section === 'packages' && path.length === 3) describe(byPlace.get(place), field, value);
    // Version 1 nests `dependencies`; version 2 repeats them for old clients.
    if (byPlace.size > 0 || !path.slice(0, -1).every((key, index) => index % 2 === 1 || key === 'dependencies')) return;
    const oldPlace = path.flatMap((key, index) => (index % 2 === 1 ? [MODULES + key] : [])).join('/');
    if (path.length % 2 === 0) oldByPlace.set(oldPlace, entryOf(oldPlace, span));
    else describe(oldByPlace.get(oldPlace), path.at(-1), value);
  });
  const places = byPlace.size > 0 ? byPlace : oldByPlace;
  return {
    entries: [...places].flatMap(([place, entry]) => (place.includes(MODULES) ? [entry] : [])),
    resolve: (workspace, name) =>
      workspace === '' || places.has(workspace)
        ? (places.get(`${workspace}/${MODULES}${name}`) ?? places.get(MODULES + name))
        : undefined,
  };
}

function readYarnLock(text: string): NpmLock {
  const entries: LockEntry[] = [];
  const byDescriptor = new Map<string, LockEntry>();
  visitIndentedKeys(text, ([heading = '', field, deeper], span, value = '') => {
    const last = entries.at(-1);
    if (last && field === 'version' && deeper === undefined) last.version = value;
    if (field !== undefined) return;
    const descriptors = heading.split(', ').map(unquoted);
    const entry = { name: split(descriptors[0] ?? '').name, version: '', span };
    entries.push(entry);
    for (const descriptor of descriptors) byDescriptor.set(descriptor, entry);
  });
  // `resolutions` and catalogs replace the range that a package.json gives.
  const onlyVersionOf = (name: string) => {
    const versions = entries.filter((entry) => entry.name === name);
    return versions.length === 1 ? versions[0] : undefined;
  };
  return {
    entries,
    resolve: (workspace, name, range) =>
      byDescriptor.get(`${name}@${range}`) ??
      byDescriptor.get(`${name}@npm:${range}`) ??
      (workspace === '' || range.startsWith('catalog:') ? onlyVersionOf(name) : undefined),
  };
}

/** Without the peers that pnpm appends, as `(react@18.0.0)` or, in old versions, `_react@18.0.0`. */
const withoutPeers = (text: string) => text.replace(/\(.*|(?<=(^|[/@])\d+\.\d+\.\d+[\da-z.-]{0,40})_.*/, '');

function readPnpmLock(text: string): NpmLock {
  const entries: LockEntry[] = [];
  const direct = new Map<string, Locked>();
  visitIndentedKeys(text, (path, span, value) => {
    if (path[0] === 'packages' && path.length === 2) {
      const key = withoutPeers(path[1] ?? '').replace(/^\//, '');
      entries.push({ ...split(key.includes('@', 1) ? key : key.replace(/\/(?=[^/]*$)/, '@')), span });
    }
    if (value === undefined || path.length > 5) return;
    const [workspace, section = '', name = '', field = 'version'] =
      path[0] === 'importers' ? path.slice(1) : ['.', ...path];
    if (!/^(dev|optional)?dependencies$/i.test(section) || field !== 'version') return;
    const version = withoutPeers(value).replace(/^\//, '');
    direct.set(`${workspace} ${name}`, version.includes('@', 1) ? split(version) : { name, version });
  });
  return { entries, resolve: (workspace, name) => direct.get(`${workspace || '.'} ${name}`) };
}

function readBunLock(text: string): NpmLock {
  const byPlace = new Map<string, LockEntry>();
  const workspaceNames = new Map<string, string>();
  visitJsonKeys(text, ([section, place, field, deeper], span, value = '') => {
    if (place === undefined || deeper !== undefined) return;
    if (section === 'packages' && field === undefined) byPlace.set(place, { ...split(value), span });
    if (section === 'workspaces' && (field === undefined || field === 'name')) workspaceNames.set(place, value);
  });
  return {
    entries: [...byPlace.values()],
    resolve: (workspace, name) =>
      workspaceNames.has(workspace)
        ? (byPlace.get(`${workspaceNames.get(workspace)}/${name}`) ?? byPlace.get(name))
        : undefined,
  };
}

const READERS = new Map([
  ['package-lock.json', readPackageLock],
  ['yarn.lock', readYarnLock],
  ['pnpm-lock.yaml', readPnpmLock],
  ['bun.lock', readBunLock],
]);

/** Undefined for any other format. */
export const readNpmLock = (format: string, text: string): NpmLock | undefined => READERS.get(format)?.(text);
