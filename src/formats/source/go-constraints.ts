// Whether a Go file is part of a program that is built for Linux, judged by its name and its //go:build line.

export type Inclusion = 'always' | 'with_tags' | 'never';

const OTHER_SYSTEMS =
  'windows|darwin|ios|android|freebsd|netbsd|openbsd|dragonfly|solaris|illumos|aix|plan9|zos|js|wasip1|wasm';
const EXCLUDED_NAME = new RegExp(String.raw`_(?:test|(?:${OTHER_SYSTEMS})(?:_[a-z]+\d+\w*|_arm|_386)?)\.go$`);
const NEVER_SET = new RegExp(`^(?:${OTHER_SYSTEMS}|ignore|tools|mage)$`);
const ALWAYS_SET = /^(?:linux|unix|cgo|gc|amd64|go1\.\d+)$/;
const MOST_OWN_TAGS = 6;

/** `||` binds less tightly than `&&`. The line's length bounds the recursion. */
function holds(tokens: readonly string[], isSet: (tag: string) => boolean): boolean {
  let at = 0;
  const operand = (): boolean => {
    const token = tokens[at++] ?? '';
    if (token === '!') return !operand();
    if (token !== '(') return isSet(token);
    const inner = alternatives();
    at++;
    return inner;
  };
  const joinedBy = (operator: string, read: () => boolean) => {
    const values = [read()];
    while (tokens[at] === operator) {
      at++;
      values.push(read());
    }
    return values;
  };
  const alternatives = () => joinedBy('||', () => joinedBy('&&', operand).every(Boolean)).some(Boolean);
  return alternatives();
}

export function goInclusion(path: string, text: string): Inclusion {
  if (EXCLUDED_NAME.test(path)) return 'never';
  const header = text.slice(0, Math.max(0, text.search(/^package /m)));
  const tokens = /^\/\/go:build (.{1,400})/m.exec(header)?.[1]?.match(/[\w.]+|&&|\|\||[!()]/g);
  if (!tokens) return 'always';
  const holdsWith = (tags: string[]) => holds(tokens, (tag) => ALWAYS_SET.test(tag) || tags.includes(tag));
  if (holdsWith([])) return 'always';

  const ownTags = [...new Set(tokens)].filter((token) => /^\w/.test(token) && !NEVER_SET.test(token));
  let choices: string[][] = [[]];
  for (const tag of ownTags.slice(0, MOST_OWN_TAGS)) choices = choices.flatMap((tags) => [tags, [...tags, tag]]);
  return choices.some(holdsWith) ? 'with_tags' : 'never';
}
