import type { PackageManager } from './base';
import { wordsOf, type Words } from './catalogue';
import packages from './data/packages.json';

/** The most that a package can bring, with all that it depends on and recommends. */
export interface Supply {
  programs: readonly string[];
  libraries: readonly string[];
  hasCertificates: boolean;
  hasTimeZones: boolean;
  /** Accounts, whether users or groups. */
  users: readonly string[];
}

/** Each package is one line: `lib…` names a library, `@…` an account, `+…` data, and any other word a program. */
const TABLES: Partial<Record<PackageManager, ReadonlyMap<string, Words>>> = {
  apt: new Map(Object.entries(packages.apt)),
  apk: new Map(Object.entries(packages.apk)),
};

/** As in `curl=8.5.0-r0`, `curl~8`, `curl:amd64`, `curl/bookworm-backports` and `curl@edge`. */
const QUALIFIER = /[=~<>:/@].*/s;

/** Undefined for a package that is not listed, which could supply anything. */
export function suppliedBy(manager: PackageManager, packageName: string): Supply | undefined {
  const line = TABLES[manager]?.get(packageName.replace(QUALIFIER, ''));
  if (line === undefined) return undefined;
  const words = wordsOf(line);
  return {
    programs: words.filter((word) => !/^(lib|@|\+)/.test(word)),
    libraries: words.filter((word) => word.startsWith('lib')),
    hasCertificates: words.includes('+certificates'),
    hasTimeZones: words.includes('+zones'),
    users: words.filter((word) => word.startsWith('@')).map((word) => word.slice(1)),
  };
}
