import { originalName, parseImageReference, type ImageReference } from '../../formats/container/image-reference';
import { findFamily, wordsOf, type Family } from './catalogue';
import { holds, wordsInCondition, type Clues } from './condition';
import lastSystems from './data/last-systems.json';
import { FACTS_DATE, findLine, hasEnded, lineName, oldestMaintained } from './life';
import { findSystem, type System } from './system-words';

/** A reference, read by its family's way of naming things. */
export interface Reading extends Clues {
  family: Family;
  reference: ImageReference;
  /** The line of releases that the version belongs to. */
  line: string | null;
  /** The words that name the system. */
  systemWords: readonly string[];
  /** The tag has a word that the family is not known to use, and that may change anything. */
  hasStrangeWord: boolean;
}

const LEADING_VERSION = /^v?(\d{1,4}(?:\.\d+)*)(?!\d)/;
const OLD_JAVA_PREFIX = /^1\.(?=[5-9])/;
/** Dates, build numbers, commits and pre-releases. */
const BUILD_WORD = /^(v?\d.*|[a-f\d]{7,}|(r|b|p|rc|beta|alpha|preview|ea)[\d.]*)$/;
const PLAIN_WORDS = wordsOf('latest lts current stable slim amd64 arm64 arm64v8 arm32v7 arm x86_64');

/** The systems on which each ended line was last built: its tags move no more. */
const LAST_SYSTEMS: Record<string, Record<string, Record<string, string> | undefined> | undefined> = lastSystems;

function findVersion(family: Family, words: readonly string[]): string | null {
  const pattern = family.versionAt === undefined ? LEADING_VERSION : new RegExp(family.versionAt);
  const codename = Object.entries(family.codenames ?? {}).find(([name]) => words.includes(name));
  const captured = pattern.exec(words.join('-'))?.slice(1).join('.');
  const version = (captured === '' ? undefined : captured) ?? codename?.[1] ?? null;
  return family.language === 'java' ? (version?.replace(OLD_JAVA_PREFIX, '') ?? null) : version;
}

function isStrange(word: string, family: Family): boolean {
  const conditions = family.layers.map(({ when }) => when);
  if (typeof family.system === 'object') conditions.push(...Object.keys(family.system));
  const known = [
    ...PLAIN_WORDS,
    ...wordsOf(family.words),
    ...Object.keys(family.codenames ?? {}),
    ...conditions.flatMap(wordsInCondition),
  ];
  return !BUILD_WORD.test(word) && !known.includes(word) && !known.includes(word.replace(/[\d.]{1,12}$/, ''));
}

/** The system of a tag that names none. */
function usualSystem({ system, hasOneSystem }: Family, clues: Clues, hasStrangeWord: boolean): System | undefined {
  if (!hasOneSystem && (hasStrangeWord || !clues.hasAllWords)) return undefined;
  const choices = typeof system === 'object' ? Object.entries(system) : [['', system]];
  const [condition, choice] = choices.find(([each]) => holds(each, clues) !== false) ?? [];
  const [os, version = null] = wordsOf(choice);
  return os !== undefined && holds(condition, clues) ? { os, version } : undefined;
}

export function readReference(text: string): Reading | undefined {
  const reference = parseImageReference(text);
  const found = reference && findFamily(originalName(reference.name));
  if (!reference || !found) return undefined;
  const { family, captured } = found;
  const words = [...captured, reference.tag ?? ''].join('-').toLowerCase().split(/[-/]/).filter(Boolean);
  const named = findSystem(words);
  const otherWords = words.filter((word) => !named?.words.includes(word));
  const hasStrangeWord = otherWords.some((word) => isStrange(word, family));

  const written = findVersion(family, otherWords);
  const line = written === null ? null : lineName(family.isSystem ? systemOf(family) : family.life, written);
  const isFixedByTag = written !== null && line !== null && written.length > line.length;
  const isOnEndedSystem = hasEnded(findLine(named?.system.os, named?.system.version ?? '')?.end, FACTS_DATE);
  const isOfEndedLine = hasEnded(findLine(family.life, line ?? '')?.end, FACTS_DATE);
  const mayMove = reference.digest === null && !isFixedByTag;
  const isRebuilt = mayMove && !isOnEndedSystem && !isOfEndedLine;

  const clues: Clues = {
    words,
    hasAllWords: reference.tag !== null || reference.digest === null,
    version: { written, atLeast: isRebuilt && written === null ? oldestMaintained(family.life) : null },
    os: null,
    osVersion: { written: null, atLeast: null },
  };
  const system = named?.system ?? usualSystem(family, clues, hasStrangeWord);
  const os = system?.os ?? null;
  const lastBuiltOn = mayMove ? LAST_SYSTEMS[family.family]?.[os ?? '']?.[line ?? ''] : undefined;
  const osVersion = system?.version ?? (family.isSystem ? line : lastBuiltOn) ?? null;
  const followsSystem = isRebuilt && (family.isSystem === true || family.suites !== undefined);
  return {
    ...clues,
    os,
    osVersion: { written: osVersion, atLeast: followsSystem && osVersion === null ? oldestMaintained(os) : null },
    family,
    reference,
    line,
    systemWords: named?.words ?? [],
    hasStrangeWord,
  };
}

const systemOf = ({ system }: Family) => (typeof system === 'string' ? system : undefined);
