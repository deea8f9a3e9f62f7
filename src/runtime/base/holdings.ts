// The programs, libraries and data that a base holds, by name.
import { basename, dirname } from 'node:path/posix';
import type { BaseView } from '../../model/base';
import { USUAL_PATH } from '../../model/base/stack';
import { isSystemCertificate } from '../record';
import type { Archive } from './archive';

const MOST_NAMES = 20_000;
const MOST_ELSEWHERE = 4000;
const ANY_EXECUTE = 0o111;

const LIBRARY = /^(?<name>.+?)\.so(\.\d[\w.]*)?$/;
const LIBRARY_FOLDER = /^(\/usr(\/local)?)?\/lib(64)?(\/\w+-linux-\w+)?$/;
const CERTIFICATE_PLACE = /^\/etc\/(ssl|pki)\/.*\.(pem|crt)$/;

/** Those under /usr/share are only what update-ca-certificates would make a store of. */
const isTrusted = (path: string) => isSystemCertificate(path) && !path.includes('/ca-certificates/');

const asWords = (names: Iterable<string>) =>
  [...names]
    .filter((name) => !/\s/.test(name))
    .sort()
    .join(' ');

type Names = Pick<BaseView, 'folders' | 'folder_links' | 'libraries' | 'elsewhere'>;

/** `searched` are the folders to list in full, beside the usual ones. */
export function namesIn(archive: Archive, searched: readonly string[]): Names {
  const folders = new Map<string, string[]>();
  const folder_links: Record<string, string> = {};
  for (const folder of ['/', ...USUAL_PATH.split(':'), ...searched]) {
    const real = archive.realPath(folder) ?? folder;
    folders.set(real, []);
    if (real !== folder) folder_links[folder] = real;
  }
  const libraries = new Set<string>();
  const elsewhere = new Set<string>();
  for (const [file, entry] of archive.entries) {
    const name = basename(file);
    const reached = entry.kind === 'link' ? archive.find(file) : entry;
    const listing = folders.get(dirname(file));
    const library = reached?.kind === 'folder' ? undefined : LIBRARY.exec(name)?.groups?.name;
    const isProgram = reached?.kind === 'file' && (reached.mode & ANY_EXECUTE) !== 0;
    if (reached && name !== '') listing?.push(name);
    // A Dockerfile may yet supply what a broken link leads to.
    if (!reached && listing) elsewhere.add(name);
    if (library !== undefined && reached && LIBRARY_FOLDER.test(dirname(file))) libraries.add(library);
    else if (library !== undefined && /^(lib|ld)/.test(library)) elsewhere.add(library);
    else if (library === undefined && isProgram && !listing) elsewhere.add(name);
  }
  if ([...folders.values()].flat().length + libraries.size > MOST_NAMES)
    throw new Error(`it holds more than ${MOST_NAMES} programs and libraries`);
  return {
    folders: Object.fromEntries([...folders].map(([folder, names]) => [folder, asWords(names)])),
    folder_links,
    libraries: asWords(libraries),
    elsewhere: elsewhere.size > MOST_ELSEWHERE ? null : asWords(elsewhere),
  };
}

type Data = Pick<BaseView, 'has_certificates' | 'has_time_zones' | 'has_tmp' | 'has_passwd'>;

export function dataIn(archive: Archive): Data {
  const paths = [...archive.entries.keys()];
  const holds = (isIt: (path: string) => boolean) =>
    paths.some((each) => isIt(each) && archive.find(each)?.kind === 'file');
  /** What lies in an unusual place may be found or not. */
  const answer = (isUsual: (path: string) => boolean, unusual: RegExp) => {
    if (holds(isUsual)) return true;
    return paths.some((each) => unusual.test(each)) ? null : false;
  };
  return {
    has_certificates: answer(isTrusted, CERTIFICATE_PLACE),
    has_time_zones: answer((each) => each.startsWith('/usr/share/zoneinfo/'), /\/zoneinfo(\.zip)?$/),
    has_tmp: archive.find('/tmp')?.kind === 'folder',
    has_passwd: archive.find('/etc/passwd')?.kind === 'file',
  };
}
