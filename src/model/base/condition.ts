/**
 * A layer's `when`: terms with spaces between them, all of which must hold. A term is a word of the tag (`slim`), a
 * system (`alpine`), or a bound on a system or on the image's version (`debian>=12`, `version<14`). `!` negates a term,
 * and `|` joins alternatives.
 */
import type { Answer } from './base';
import { wordsOf } from './catalogue';
import { isSystemName } from './system-words';
import { isAtLeast, type VersionClue } from './versions';

/** What a reference says of the image. */
export interface Clues {
  words: readonly string[];
  /** False where a digest stands in place of the tag, so that any other word may apply too. */
  hasAllWords: boolean;
  version: VersionClue;
  os: string | null;
  osVersion: VersionClue;
}

const TEST = /^(?<subject>[^<>]+)(?:(?<operator><|>=)(?<bound>[\d.]+))?$/;

const not = (answer: Answer) => (answer === null ? null : !answer);

export function all(answers: readonly Answer[]): Answer {
  if (answers.includes(false)) return false;
  return answers.includes(null) ? null : true;
}

const any = (answers: readonly Answer[]) => not(all(answers.map(not)));

function passes(test: string, clues: Clues): Answer {
  const { subject = '', operator, bound } = TEST.exec(test)?.groups ?? {};
  const isWithinBound = (version: VersionClue) => {
    if (bound === undefined) return true;
    return operator === '<' ? not(isAtLeast(version, bound)) : isAtLeast(version, bound);
  };
  if (subject === 'version') return isWithinBound(clues.version);
  if (isSystemName(subject)) return clues.os === null ? null : clues.os === subject && isWithinBound(clues.osVersion);
  if (clues.words.includes(subject)) return true;
  return clues.hasAllWords ? false : null;
}

export function holds(condition: string | undefined, clues: Clues): Answer {
  return all(
    wordsOf(condition).map((term) => {
      const alternatives = term.replace(/^!/, '').split('|');
      const answer = any(alternatives.map((test) => passes(test, clues)));
      return term.startsWith('!') ? not(answer) : answer;
    }),
  );
}

export const wordsInCondition = (condition: string | undefined): string[] => condition?.split(/[ !|]/) ?? [];
