import { wordsOf } from './catalogue';
import { describePublicBase } from './describe';
import { findLine, hasEnded, isWorthMovingTo, nearestMaintained } from './life';
import { suggestBase } from './suggest';
import { codenameOf, findSystem, systemOfSuite } from './system-words';
import { readReference, type Reading } from './tag';
import { compareVersions } from './versions';

const VERSION_WORD = /^v?\d/;
/** A point release or a day's snapshot, which the next release of the system does not have. */
const SNAPSHOT_WORD = /^\d[\d.]*$/;

const tagWords = ({ reference }: Reading) => reference.tag?.split('-') ?? [];

function renewSystem(reading: Reading, today: string): string | undefined {
  const { os, osVersion, systemWords, reference } = reading;
  const version = nearestMaintained(os, osVersion.written ?? '', today);
  if (os === null || version === undefined || tagWords(reading).length === 0) return undefined;
  const spelling = systemWords.length > 0 ? codenameOf({ os, version }) : undefined;
  const rest = tagWords(reading).filter((word) => !systemWords.includes(word) && !SNAPSHOT_WORD.test(word));
  return `${reference.name}:${[spelling ?? version, ...rest].join('-')}`;
}

/** The nearest suite of the same system on which the family is still published. */
function nearestSuite({ family, os, osVersion }: Reading, today: string): string | undefined {
  return wordsOf(family.suites).find((suite) => {
    const system = systemOfSuite(suite);
    if (system?.os !== os || system.version === null) return false;
    const isNoOlder = compareVersions(system.version, osVersion.written ?? '0') >= 0;
    return isNoOlder && isWorthMovingTo(findLine(os, system.version), today);
  });
}

function renewRuntime(reading: Reading, today: string): string | undefined {
  const { family, line, systemWords, reference } = reading;
  const hasRuntimeEnded = line !== null && hasEnded(findLine(family.life, line)?.end, today);
  const version = hasRuntimeEnded ? nearestMaintained(family.life, line, today) : line;
  if (version === undefined) return undefined;

  const isVersion = (word: string) => VERSION_WORD.test(word) || family.codenames?.[word] !== undefined;
  let words = tagWords(reading);
  const [firstSystemWord] = systemWords;
  if (firstSystemWord !== undefined && findSystem(words)?.system.version) {
    const suite = nearestSuite(reading, today);
    const dropped = suite === undefined ? [...systemWords, 'slim'] : systemWords;
    words = words.flatMap((word) => {
      if (word === firstSystemWord && suite !== undefined) return [suite];
      return dropped.includes(word) ? [] : [word];
    });
  }
  if (version !== null) {
    const spelling = family.language === 'dotnet' && !version.includes('.') ? `${version}.0` : version;
    words = [spelling, ...words.filter((word) => !isVersion(word) && word !== 'lts')];
  }
  return `${reference.name}:${words.join('-') || 'latest'}`;
}

function renewDistroless({ family, line, reference }: Reading, today: string): string | undefined {
  const name = family.language
    ? suggestBase({ language: family.language, version: line, libc: 'glibc', isStatic: false, today })?.reference
    : reference.name.replace(/-debian\d+$/, '-debian13');
  if (!name?.includes('/distroless/')) return undefined;
  const variant = /(debug-)?nonroot|debug/.exec(reference.tag ?? '')?.[0];
  return name.replace(/:nonroot$/, '') + (variant ? `:${variant}` : '');
}

function renew(reading: Reading, today: string): string | undefined {
  const { family } = reading;
  if (family.family.startsWith('distroless/')) return renewDistroless(reading, today);
  if (reading.strangeWords.length > 0) return undefined;
  if (family.isSystem) return renewSystem(reading, today);
  return family.suites === undefined ? undefined : renewRuntime(reading, today);
}

const isEnded = (reference: string, today: string) =>
  describePublicBase(reference)?.endOfLife.some(({ date }) => hasEnded(date, today));

/** The same image at the nearest maintained version and suite. Undefined if it has not ended, or no such tag is known. */
export function maintainedTag(reference: string, today: string): string | undefined {
  const reading = readReference(reference);
  const renewed = reading && isEnded(reference, today) ? renew(reading, today) : undefined;
  return renewed !== undefined && isEnded(renewed, today) === false ? renewed : undefined;
}
