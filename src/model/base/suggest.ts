import type { Libc } from './base';
import { wordsOf, type Words } from './catalogue';
import suggestions from './data/suggestions.json';
import { findLine, hasEnded, isWorthMovingTo, lineName, titleOf } from './life';
import { compareVersions } from './versions';

export interface WantedBase {
  language: string | null;
  version: string | null;
  /** The C library that what it runs was built for. */
  libc: Libc | null;
  /** It is a program that loads no library. */
  isStatic: boolean;
  today: string;
}

export interface Suggestion {
  reference: string;
  note: string | null;
}

interface Choice {
  /** With `{version}` where the line goes. */
  reference: string;
  /** The lines that it is published for, oldest first. Without them, it serves any. */
  versions?: Words;
}

/** By language, the preferred choice first. */
const CHOICES = new Map(Object.entries<Choice[]>(suggestions));

const COMPILED = new Set([null, 'go', 'rust', 'c', 'cpp', 'c++']);
const SIGN_IN = 'Pulling from dhi.io needs a Docker account.';
const OFF_MUSL = 'It has glibc, not musl, so build native code on a Debian image.';

const distroless = (name: string) => `gcr.io/distroless/${name}-debian13:nonroot`;

function forCompiledProgram({ language, libc, isStatic }: WantedBase): Suggestion | undefined {
  if (isStatic || libc === 'none') return { reference: distroless('static'), note: null };
  if (language === null) return undefined;
  // Rust and C++ programs load libgcc_s or libstdc++, which only `cc` has.
  return { reference: distroless(language === 'go' ? 'base' : 'cc'), note: libc === 'musl' ? OFF_MUSL : null };
}

function noteOnVersion(language: string, wanted: string | null, offered: string): string | undefined {
  if (wanted === offered) return undefined;
  const title = titleOf(language);
  if (wanted === null)
    return `The version of ${title} is not fixed here; this base has ${offered}, so build with that.`;
  return `No maintained minimal base has ${title} ${wanted}; this one has ${offered}, so build and test with that.`;
}

function forRuntime(language: string, choices: Choice[], { version, libc, today }: WantedBase): Suggestion | undefined {
  const wanted = version === null ? null : lineName(language, version);
  const offers = choices
    .flatMap(({ reference, versions }) => wordsOf(versions).map((line) => ({ reference, line })))
    .filter(({ line }) => !hasEnded(findLine(language, line)?.end, today));
  const lasting = offers.filter(({ line }) => isWorthMovingTo(findLine(language, line), today));
  const above = lasting.filter(({ line }) => wanted !== null && compareVersions(line, wanted) > 0);
  const [nearest] = above.sort((left, right) => compareVersions(left.line, right.line));
  const newest = lasting.findLast(({ reference }) => reference === lasting[0]?.reference);
  const offer = offers.find(({ line }) => line === wanted) ?? nearest ?? newest;
  const reference =
    offer?.reference.replace('{version}', offer.line) ?? choices.find((each) => !each.versions)?.reference;
  if (reference === undefined) return undefined;

  // Going back a version is no advice.
  if (offer && wanted !== null && compareVersions(offer.line, wanted) < 0) return undefined;
  const notes = [
    offer && noteOnVersion(language, wanted, offer.line),
    libc === 'musl' && language !== 'nginx' && OFF_MUSL,
    reference.startsWith('dhi.io/') && SIGN_IN,
  ];
  return { reference, note: notes.filter(Boolean).join(' ') || null };
}

/** The minimal base to move to. Undefined for a language that has none, and for a version newer than any known. */
export function suggestBase(wanted: WantedBase): Suggestion | undefined {
  const { language, isStatic } = wanted;
  if (COMPILED.has(language)) return forCompiledProgram(wanted);
  const choices = CHOICES.get(language ?? '');
  if (language !== null && choices) return forRuntime(language, choices, wanted);
  return isStatic ? forCompiledProgram(wanted) : undefined;
}
