/** The shape of the files in data/. docs/bases.md explains how to write them. */
import type { Answer, Base, EndOfLife, Libc, PackageManager } from './base';
import java from './data/java.json';
import languages from './data/languages.json';
import minimal from './data/minimal.json';
import parts from './data/parts.json';
import products from './data/products.json';
import servers from './data/servers.json';
import systems from './data/systems.json';

/** Names with spaces between them. */
export type Words = string;

export const wordsOf = (words: Words | undefined): string[] => words?.split(' ').filter(Boolean) ?? [];

/** Facts of which a later layer replaces an earlier one's. */
export interface Settings {
  kind: Base['kind'];
  isMinimal: boolean;
  libc: Libc | null;
  packageManagers: PackageManager[] | null;
  user: string | null;
  dropsRoot: boolean;
  unprivilegedUser: string | null;
  entrypoint: string[] | null;
  entrypointRunsArguments: boolean;
  cmd: string[] | null;
  workdir: string | null;
  ports: number[];
  runtimePath: string | null;
  hasCertificates: Answer;
  hasTimeZones: Answer;
  hasTmp: Answer;
  hasPasswd: Answer;
  /** How far the layers list what it holds: everything, the names in watched.json, or only some things. */
  lists: 'all' | 'watched' | 'some';
  /** The runtime's version, where the system decides it and the tag does not say. */
  version: string | null;
}

/** What one step of building an image adds, in the images for which `when` holds. */
export interface Layer extends Partial<Settings> {
  when?: string;
  /** Parts from parts.json, which lie under this layer. */
  use?: Words;
  /** By folder. */
  programs?: Record<string, Words | undefined>;
  libraries?: Words;
  /** As `name:id`. Each has a group of its own name, or may have. */
  users?: Words;
  groups?: Words;
  /** Programs, libraries and accounts that some builds have. */
  maybe?: Words;
  /** Programs that it surely lacks, however little else is listed. */
  lacks?: Words;
  /** Of `programs`, `libraries` and `accounts`, those that this layer adds to without listing them. */
  unlisted?: Words;
  /** `$PATH` stands for the PATH so far. */
  env?: Record<string, string | undefined>;
  closedFolders?: Base['closedFolders'];
  /** The day on which the publisher stopped, or will stop, rebuilding it. */
  ends?: { subject: string; date: string; of?: EndOfLife['of'] };
}

export interface Family {
  family: string;
  /** A regular expression for whole names. What its groups capture is read as if it began the tag. Default: `family`. */
  name?: string;
  kind: Base['kind'];
  language?: string;
  /** Its table in end-of-life.json. */
  life?: string;
  /** A regular expression that captures the version, where that does not begin the tag. */
  versionAt?: string;
  /** Words that stand for a version. */
  codenames?: Record<string, string | undefined>;
  /** The system of a tag that names none; or several, each under its condition. */
  system?: string | Record<string, string | undefined>;
  /** Every tag is on that system. */
  hasOneSystem?: boolean;
  /** The version in its tags is the system's. */
  isSystem?: boolean;
  /** Its layers were checked against its source, so what they leave out is absent. */
  isChecked?: boolean;
  /** Words of its tags that change no fact. */
  words?: Words;
  /** The systems on which its maintained versions are published, as its tags spell them. */
  suites?: Words;
  layers: Layer[];
}

export const PARTS = parts as Record<string, Layer[]>;

export const FAMILIES = [systems, languages, java, servers, minimal, products].flat() as Family[];

const NAMES = FAMILIES.map((family) => ({ family, pattern: new RegExp(`^(?:${family.name ?? family.family})$`) }));

export function findFamily(name: string): { family: Family; captured: string[] } | undefined {
  for (const { family, pattern } of NAMES) {
    const match = pattern.exec(name);
    if (match) return { family, captured: match.slice(1).filter(Boolean) };
  }
  return undefined;
}
