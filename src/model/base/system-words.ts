import { findLine, lineName } from './life';

export interface System {
  os: string;
  version: string | null;
}

const CODENAMES: Record<string, Record<string, string | null>> = {
  debian: {
    wheezy: '7',
    jessie: '8',
    stretch: '9',
    buster: '10',
    bullseye: '11',
    bookworm: '12',
    trixie: '13',
    forky: '14',
    duke: '15',
    sid: null,
  },
  ubuntu: {
    precise: '12.04',
    trusty: '14.04',
    xenial: '16.04',
    bionic: '18.04',
    cosmic: '18.10',
    disco: '19.04',
    eoan: '19.10',
    focal: '20.04',
    groovy: '20.10',
    hirsute: '21.04',
    impish: '21.10',
    jammy: '22.04',
    kinetic: '22.10',
    lunar: '23.04',
    mantic: '23.10',
    noble: '24.04',
    oracular: '24.10',
    plucky: '25.04',
    questing: '25.10',
    resolute: '26.04',
  },
};

const BY_CODENAME = new Map(
  Object.entries(CODENAMES).flatMap(([os, names]) =>
    Object.entries(names).map(([name, version]): [string, System] => [name, { os, version }]),
  ),
);

/** Words that a version may follow, as in `alpine3.20` and `alpine-3.20`. */
const BY_PREFIX = new Map(
  Object.entries({
    alpine: 'alpine',
    debian: 'debian',
    ubuntu: 'ubuntu',
    ubi: 'rhel',
    rhel: 'rhel',
    al: 'amazonlinux',
    amazonlinux: 'amazonlinux',
    oracle: 'oraclelinux',
    oraclelinux: 'oraclelinux',
    centos: 'centos',
    rockylinux: 'rockylinux',
    azurelinux: 'azurelinux',
    mariner: 'azurelinux',
    alpaquita: 'alpaquita',
    windowsservercore: 'windows',
    nanoserver: 'windows',
    windows: 'windows',
  }),
);

const SYSTEM_NAMES = new Set([
  ...BY_PREFIX.values(),
  ...['fedora', 'almalinux', 'centos-stream', 'opensuse', 'sles', 'archlinux', 'photon', 'wolfi'],
]);

const NUMBERED_WORD = /^(?<prefix>[a-z]+)(?<number>\d{1,4}(\.\d+)*)?$/;
const SHORT_VERSION = /^\d\d?(\.\d+)+$|^\d\d?$/;

export function codenameOf({ os, version }: System): string | undefined {
  return Object.entries(CODENAMES[os] ?? {}).find(([, each]) => each === version)?.[0];
}

/** The system that a tag's words name, and the words that name it. */
export function findSystem(words: readonly string[]): { system: System; words: string[] } | undefined {
  const codename = words.find((word) => BY_CODENAME.has(word)) ?? '';
  const named = BY_CODENAME.get(codename);
  if (named) return { system: named, words: words.filter((word) => word === codename || word === named.os) };
  for (const [index, word] of words.entries()) {
    const { prefix = '', number } = NUMBERED_WORD.exec(word)?.groups ?? {};
    const os = BY_PREFIX.get(prefix);
    if (os === undefined) continue;
    if (os === 'windows') return { system: { os, version: null }, words: [word] };
    if (number !== undefined) return { system: { os, version: lineName(os, number) }, words: [word] };
    // In Deno's `alpine-2.1.4` the version is the program's, as none came before; in `ubuntu-24.04` it is not.
    const next = words[index + 1] ?? '';
    const isOwnVersion = SHORT_VERSION.test(next) && (index > 0 || findLine(os, next) !== undefined);
    if (isOwnVersion) return { system: { os, version: lineName(os, next) }, words: [word, next] };
    return { system: { os, version: null }, words: [word] };
  }
  return undefined;
}

/** A suite as tags spell it: `bookworm`, `alpine3.24`, `alpine-3.23`. */
export const systemOfSuite = (suite: string): System | undefined => findSystem(suite.split('-'))?.system;

export const isSystemName = (word: string): boolean => SYSTEM_NAMES.has(word);
