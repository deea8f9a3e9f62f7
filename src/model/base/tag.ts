import { originalName, parseImageReference, type ImageReference } from '../../formats/container/image-reference';
import { findFamily, wordsOf, type Family, type Words } from './catalogue';
import { holds, wordsInCondition, type Clues } from './condition';
import lastSystems from './data/last-systems.json';
import { FACTS_DATE, findLine, hasEnded, lineName, oldestMaintained } from './life';
import { findSystem, systemOfSuite, type System } from './system-words';

/** A reference, read by its family's way of naming things. */
export interface Reading extends Clues {
  family: Family;
  reference: ImageReference;
  /** The line of releases that the version belongs to. */
  line: string | null;
  /** The words that name the system. */
  systemWords: readonly string[];
  /** The words that the family is not known to use, and that may change anything. */
  strangeWords: readonly string[];
}

/** Not the start of a date or of a commit's id. */
const LEADING_VERSION = /^v?(\d{1,4}(?:\.\d+)*)(?!\d|[\da-f]{5})/;
const TRAILING_VERSION = /[\d.]{1,12}$/;
const OLD_JAVA_PREFIX = /^1\.(?=[5-9])/;
/** Dates, build numbers, commits and pre-releases. */
const BUILD_WORD = /^(v?\d.*|[a-f\d]{7,}|(r|b|p|rc|beta|alpha|preview|ea)[\d.]*)$/;
const PLAIN_WORDS = wordsOf('latest lts current stable slim amd64 arm64 arm64v8 arm32v7 arm x86_64');

/** Higher than any release of a line. */
const LAST_RELEASE = 9999;

const LAST_SYSTEMS: Record<string, Record<string, Words | undefined> | undefined> = lastSystems;

const hasLineEnded = (table: string | undefined, version: string | null | undefined) =>
  hasEnded(findLine(table, version ?? '')?.end, FACTS_DATE);

function findVersion(family: Family, words: readonly string[]): string | null {
  const pattern = family.versionAt === undefined ? LEADING_VERSION : new RegExp(family.versionAt);
  const codename = Object.entries(family.codenames ?? {}).find(([name]) => words.includes(name));
  const captured = pattern.exec(words.join('-'))?.slice(1).join('.');
  const version = (captured === '' ? undefined : captured) ?? codename?.[1] ?? null;
  return family.language === 'java' ? (version?.replace(OLD_JAVA_PREFIX, '') ?? null) : version;
}

function findStrangeWords(family: Family, words: readonly string[]): string[] {
  const conditions = family.layers.map(({ when }) => when);
  if (typeof family.system === 'object') conditions.push(...Object.keys(family.system));
  const known = [
    ...PLAIN_WORDS,
    ...wordsOf(family.words),
    ...Object.keys(family.codenames ?? {}),
    ...conditions.flatMap(wordsInCondition),
  ];
  const isKnown = (word: string) => known.includes(word) || known.includes(word.replace(TRAILING_VERSION, ''));
  return words.filter((word) => !BUILD_WORD.test(word) && !isKnown(word));
}

/** The system of a tag that names none. */
function usualSystem({ system, hasOneSystem }: Family, clues: Clues, strangeWords: string[]): System | undefined {
  if (!hasOneSystem && (strangeWords.length > 0 || !clues.hasAllWords)) return undefined;
  const choices = typeof system === 'object' ? Object.entries(system) : [['', system]];
  const [condition, choice] = choices.find(([each]) => holds(each, clues) !== false) ?? [];
  const [os, version = null] = wordsOf(choice);
  return os !== undefined && holds(condition, clues) ? { os, version } : undefined;
}

/** A tag that names no suite, and that is still rebuilt, is on this version of the system or a later one. */
function oldestSuite(family: Family, os: string | null): string | null {
  if (family.isSystem) return oldestMaintained(os);
  const systems = wordsOf(family.suites).map(systemOfSuite);
  return systems.find((system) => system?.os === os)?.version ?? null;
}

/** The system on which an ended line was last built: its tags move no more. */
function lastSystem(family: Family, os: string | null, line: string | null): string | null {
  const pairs = wordsOf(LAST_SYSTEMS[family.family]?.[os ?? '']).map((pair) => pair.split('='));
  return pairs.find(([each]) => each === line)?.[1] ?? null;
}

function lineOf(family: Family, version: string | null): string | null {
  if (version === null) return null;
  const systemTable = family.isSystem && typeof family.system === 'string' ? family.system : undefined;
  return lineName(systemTable ?? family.life ?? family.language, version);
}

export function readReference(text: string): Reading | undefined {
  const reference = parseImageReference(text);
  const found = reference && findFamily(originalName(reference.name));
  if (!reference || !found) return undefined;
  const { family, captured } = found;
  const words = [...captured, reference.tag ?? ''].join('-').toLowerCase().split(/[-/]/).filter(Boolean);
  const named = findSystem(words);
  const otherWords = words.filter((word) => !named?.words.includes(word));
  const strangeWords = findStrangeWords(family, otherWords);
  const written = findVersion(family, otherWords);
  const line = lineOf(family, written);

  // Only a tag that is not pinned, by a digest or to one release, stands for the newest build of what it names.
  const namesOneRelease = written !== null && line !== null && written.length > line.length;
  const isUnpinned = reference.digest === null && !namesOneRelease;
  const isNewest = isUnpinned && !hasLineEnded(named?.system.os, named?.system.version);
  const newest = written === null ? oldestMaintained(family.life) : `${written}.${LAST_RELEASE}`;
  const clues: Clues = {
    words,
    hasAllWords: reference.tag !== null || reference.digest === null,
    version: { written, atLeast: isNewest ? newest : null },
    os: null,
    osVersion: { written: null, atLeast: null },
  };

  const system = named?.system ?? usualSystem(family, clues, strangeWords);
  const os = system?.os ?? null;
  const lastBuiltOn = isUnpinned ? lastSystem(family, os, line) : null;
  const osVersion = system?.version ?? (family.isSystem ? line : lastBuiltOn);
  const isRebuilt = isNewest && osVersion === null && !hasLineEnded(family.life, line);
  return {
    ...clues,
    os,
    osVersion: { written: osVersion, atLeast: isRebuilt ? oldestSuite(family, os) : null },
    family,
    reference,
    line,
    systemWords: named?.words ?? [],
    strangeWords,
  };
}
