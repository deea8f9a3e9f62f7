const BLANK = /[ \t\r\n]/;
const OPERATOR = /[;&|<>]/;

/**
 * Splits a `command` or `entrypoint` as Compose does; undefined when Compose refuses it.
 * No shell is involved: a backslash escapes within double quotes too, and all from the first operator on is dropped.
 */
export function splitCommand(line: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  /** The character that ends the quotation or substitution that is open. */
  let closer: string | undefined;
  const append = (text: string) => (word = (word ?? '') + text);
  for (let at = 0; at < line.length; at++) {
    const character = line.charAt(at);
    if (character === '\\' && closer !== "'") {
      if (++at === line.length) return undefined;
      append(line.charAt(at));
    } else if (closer !== undefined) {
      const isClosingQuote = character === closer && `"'`.includes(closer);
      append(isClosingQuote ? '' : character);
      if (character === closer) closer = undefined;
    } else if (BLANK.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (OPERATOR.test(character)) {
      const isDescriptor = character === '>' && /^\d/.test(word ?? '');
      if (isDescriptor) word = undefined;
      break;
    } else if (character === '"' || character === "'") {
      closer = character;
    } else {
      if (character === '`') closer = '`';
      if (character === '(' && word?.endsWith('$')) closer = ')';
      else if (character === '(' || character === ')') return undefined;
      append(character);
    }
  }
  if (closer !== undefined) return undefined;
  return word === undefined ? words : [...words, word];
}
