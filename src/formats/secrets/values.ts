/** Judgements about a name or a value on its own. */

const nameParts = (name: string) =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);

const SECRET_PART =
  /(password|passwd|passphrase|secret|token|apikey|credentials?)$|^(pass|pwd|pword|auth|authorization)$/;
const KEY_QUALIFIER =
  /^(api|app|access|account|admin|auth|client|consumer|crypto|deploy|encryption|hmac|jwt|licen[cs]e|master|private|secret|service|session|signing|ssh)$/;
/** Public halves, cursors and switches. Matched against the parts joined by `_`. */
const NOT_SECRET =
  /[cx]srf|(^|_)(public|publishable)(_|$)|(^|_)(page|next|continuation|sync)_token$|^(allow|skip|use|enable|disable|require|no)_/;
const HARMLESS_KEY = /(^|_)(gpg|pgp|apt|repo|pub|site|cache|storage|sort|partition|primary|idempotency|project|event)_/;
const DESCRIBING_ENDING =
  /^(file|path|dir|url|uri|id|name|hash|digest|checksum|commit|ref|rev|sha\d*|version|regex|pattern|chars)$/;
const NEUTRAL_ENDING = /^(\d+|base|base64|b64|hex|value|string|prod|production|dev|live|test|staging|old|new)$/;

/** Whether the thing that a name holds is a credential: `DB_PASSWORD` and `apiKey`, not `PASSWORD_FILE` or `sortKey`. */
export function isSecretName(name: string): boolean {
  const parts = nameParts(name);
  if (NOT_SECRET.test(parts.join('_'))) return false;
  while (NEUTRAL_ENDING.test(parts.at(-1) ?? '')) parts.pop();
  const last = parts.at(-1) ?? '';
  return last === 'key' ? KEY_QUALIFIER.test(parts.at(-2) ?? '') : SECRET_PART.test(last);
}

/** A weaker sign, which counts only with a random value: `MAILGUN_KEY`, `TOKEN_GITHUB`. */
function hintsAtSecret(name: string): boolean {
  const parts = nameParts(name);
  const joined = parts.join('_');
  if (!/^[A-Z\d_]+$/.test(name) || NOT_SECRET.test(joined) || DESCRIBING_ENDING.test(parts.at(-1) ?? '')) return false;
  return parts.some((part) => SECRET_PART.test(part)) || (joined.endsWith('_key') && !HARMLESS_KEY.test(joined));
}

/** Whether a value is hidden when it is assigned to this name. */
export const isSecretAssignment = (name: string, value: string): boolean =>
  !isReference(value) && (isSecretName(name) || (hintsAtSecret(name) && looksRandom(value)));

/** The same for a value that is about to be parted from its name, where a hint is enough: `DBPASS`, `SMTP_PW`. */
export const maySetSecret = (name: string, value: string): boolean =>
  isSecretAssignment(name, value) || (/(pass|pwd?|key|salt)$/i.test(name) && !isReference(value));

/** Stands for a value that is supplied elsewhere, or is a switch or a path rather than a credential. */
export const isReference = (value: string): boolean =>
  /^(\$[\w{(]|%[\w({]|[{<[(]|#\{|@\w+@$|__\w+__$|~?\.{0,2}\/([\w.-]+\/)*[a-z_.-][a-z\d_.-]*\/?$|ENC\[|\*+$)|\$\{|\{\{|<REDACTED:/.test(
    value,
  ) || /^(|true|false|yes|no|on|off|none|null|nil|undefined|\d{1,3})$/i.test(value);

const PLACEHOLDER_WORDS =
  /example|placeholder|change[_-]?(me|this|it)|replace[_-]?(me|this|with)|dummy|sample|redacted|insert[_-]|(^|[_ -])your|goes[_-]?here|[_-]here$|(^|[_-])(fake|mock|todo|xxx+)([_-]|$)|not[_-]?(a[_-]?)?real|foobar|deadbeef|\.\.\./i;
const KEYBOARD_RUNS = /(.)\1{5}|(.{4,8})\2\2|1234-1234|0?12345678|abcdefgh|a1b2c3d4|qwertyui/i;
// Printed in vendors' own manuals. Kept in pieces so that no scanner takes this file for a leak.
const DOCUMENTED_FRAGMENTS = [
  '4eC39HqLyjWD' + 'arjtT1zdp7dc', // Stripe
  'BQokikJOvBiI' + '2HlWgH4olfQ2', // Stripe
  '16C7e42F292c' + '6912E7710c838347Ae178B4a', // GitHub
  'Eby8vdM02xNO' + 'cqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq', // Azure storage emulator
  'eyJzdWIiOiIx' + 'MjM0NTY3ODkwIi', // the JWT debugger's sample payload
];

/** Made up to show where a secret goes, or published as an example. */
export const isPlaceholder = (value: string): boolean =>
  isReference(value) ||
  // An escaped variable or a hash, in Compose files and Makefiles.
  value.startsWith('$$') ||
  PLACEHOLDER_WORDS.test(value) ||
  KEYBOARD_RUNS.test(value) ||
  DOCUMENTED_FRAGMENTS.some((fragment) => value.includes(fragment));

/** A stock word that people write where a password goes. */
export const isStockPassword = (value: string): boolean =>
  /^(my|the|some|a|db|user|super|top|test)?[_-]?(pass(word|wd)?|pwd?|secret|token|key|api[_-]?key|x-oauth-basic|test|foo|bar|baz|x+)\d{0,3}$/i.test(
    value,
  ) ||
  /^[A-Z]+(_[A-Z]+)+$/.test(value) ||
  (/^[a-z_-]+$/i.test(value) && isSecretName(value));

function entropy(value: string): number {
  const counts = new Map<string, number>();
  for (const character of value) counts.set(character, (counts.get(character) ?? 0) + 1);
  return [...counts.values()].reduce(
    (bits, count) => bits - (count / value.length) * Math.log2(count / value.length),
    0,
  );
}

const IDENTIFIER = /^(\d+|[a-z]+|[A-Z]+)([_.-](\d+|[a-z]+|[A-Z]+)){2,}$|^[A-Z]?[a-z]+([A-Z][a-z]+)+$/;

/** Generated rather than typed: words, identifiers and addresses fail this. */
export function looksRandom(value: string): boolean {
  if (value.length < 16 || /[^\x21-\x7e]|:\/\//.test(value)) return false;
  if (/^[\da-f-]+$/i.test(value)) return /\d/.test(value) && /[a-f]/i.test(value) && entropy(value) >= 3;
  if (IDENTIFIER.test(value)) return false;
  const inWords = (value.match(/[A-Z]?[a-z]{3,}|(?<![A-Za-z\d])[A-Z]{3,}(?![a-z\d])/g) ?? []).join('').length;
  const mixesKinds = /\d/.test(value) ? /[a-z]/i.test(value) : /[a-z]/.test(value) && /[A-Z]/.test(value);
  return mixesKinds && entropy(value) >= 3.5 && inWords / value.length < 0.65;
}

/** Whether a value reads as a generated credential under this name. Tokens may be UUIDs; passwords are not. */
export const isLikelySecret = (name: string, value: string): boolean =>
  isSecretAssignment(name, value) &&
  looksRandom(value) &&
  !isPlaceholder(value) &&
  !/^(fake|dummy|mock|example|sample)/i.test(name) &&
  !(/pass/i.test(name) && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value));

/** Safe to hide wherever it occurs. Hiding every "postgres" because it is also a password would garble the evidence. */
export const isDistinctive = (value: string): boolean =>
  value.length >= 8 && !isReference(value) && (value.length >= 20 || !/^[A-Za-z][a-z_.-]*$|^[A-Z_]+$/.test(value));
