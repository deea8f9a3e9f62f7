import type { Span } from '../../contract/positions';
import { PROVIDERS } from './providers';
import { isLikelySecret, isPlaceholder, isReference, isSecretAssignment, isStockPassword, looksRandom } from './values';

export interface SecretMatch extends Span {
  rule: string;
  label: string;
  /**
   * `certain`: its shape proves what it is. `likely`: its context suggests it. `local`: it opens a service on the
   * developer's own machine. `unlikely`: hidden in output to be safe, but no finding.
   */
  certainty: 'certain' | 'likely' | 'local' | 'unlikely';
}

const PROVIDER_TOKEN = new RegExp(
  // An escape such as `\n` or `%20` may stand right before a token.
  `(?:(?<![A-Za-z0-9])|(?<=\\\\[nrt]|%[0-9A-F]{2}))(?:${PROVIDERS.map(({ pattern }) => `(${pattern.source})`).join('|')})(?![A-Za-z0-9])`,
  'g',
);

function* providerTokens(text: string): Generator<SecretMatch> {
  for (const match of text.matchAll(PROVIDER_TOKEN)) {
    const provider = PROVIDERS[match.indexOf(match[0], 1) - 1];
    if (!provider) continue;
    const usual = provider.isLowRisk ? 'likely' : 'certain';
    const certainty = isPlaceholder(match[0]) ? 'unlikely' : usual;
    yield {
      start: match.index,
      end: match.index + match[0].length,
      rule: provider.rule,
      label: provider.label,
      certainty,
    };
  }
}

const KEY_HEADER = /-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----/g;
const KEY_FOOTER = /-----END [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----/;
const KEY_MATERIAL = /[A-Za-z0-9+/=]{40,}/g;
const LONGEST_KEY = 16_384;

function* privateKeys(text: string): Generator<SecretMatch> {
  for (const header of text.matchAll(KEY_HEADER)) {
    const bodyStart = header.index + header[0].length;
    const [following = ''] = text.slice(bodyStart, bodyStart + LONGEST_KEY).split('-----BEGIN', 1);
    const footer = KEY_FOOTER.exec(following);
    const material = [...following.slice(0, footer?.index).matchAll(KEY_MATERIAL)];
    const [first] = material;
    const last = material.at(-1);
    // Code that only names the header has no key material right after it.
    if (!first || !last || first.index > 160 || !looksRandom(material.map(([run]) => run).join(''))) continue;
    const end = bodyStart + (footer ? footer.index + footer[0].length : last.index + last[0].length);
    yield {
      start: header.index,
      end,
      rule: 'private-key',
      label: 'a private key',
      certainty: footer ? 'certain' : 'unlikely',
    };
  }
}

const URL_CREDENTIALS = /:\/\/(?<user>[^\s:/@'"`<>[]{0,128}):(?<password>[^\s/'"`<>]{1,256})@(?<host>[\w.${}[\]-]+)/dg;
const LOCAL_HOST = /^(127\.0\.0\.1|0\.0\.0\.0|[^.]+|host\.docker\.internal|.*\.(local|localhost))$/i;
const EXAMPLE_HOST = /(^|\.)(example|(my|your|some)?[_-]?(host(name)?|domain|server))(\.[a-z]+)?$|\.(test|invalid)$/i;

function certaintyInUrl(user: string, password: string, host: string): SecretMatch['certainty'] {
  // With a backslash it is mostly a pattern, or an example of a malformed URL.
  const isMadeUp = isPlaceholder(password) || isStockPassword(password) || password === user || password.includes('\\');
  if (isMadeUp) return 'unlikely';
  if (looksRandom(password)) return 'likely';
  if (EXAMPLE_HOST.test(host)) return 'unlikely';
  return LOCAL_HOST.test(host) ? 'local' : 'likely';
}

function* urlCredentials(text: string): Generator<SecretMatch> {
  for (const match of text.matchAll(URL_CREDENTIALS)) {
    const { user = '', password = '', host = '' } = match.groups ?? {};
    const [start = 0, end = 0] = match.indices?.groups?.password ?? [];
    if (isReference(password)) continue;
    const certainty = certaintyInUrl(user, password, host);
    yield { start, end, rule: 'url-credentials', label: 'a password in a URL', certainty };
  }
}

const NAME_HINT = /pass|pwd|pword|secret|token|key|auth|credential/gi;

const NAME_END = /(?<nameEnd>[\w.-]{0,40})/.source;
const END_OF_QUOTED_KEY = /(?:\\?["'`]\]?)?/.source;
const TYPE_ANNOTATION = /(?:: ?(?:str|string|String))?/.source;
const SEPARATOR = /(?<separator>[ \t]*(?::[=-]|=>|[:=](?![=:]))[ \t]*|[ \t]+|(?<=["'`]),[ \t]*)/.source;
const OPENING_QUOTE = /[bruf]?(?<quote>\\?["'`])/.source;
const AUTH_SCHEME = /(?:(?:Bearer|Basic|[Tt]oken) )?/.source;
const QUOTED_VALUE = String.raw`${OPENING_QUOTE}${AUTH_SCHEME}(?<quoted>[^\n]{1,1024}?)\k<quote>`;
const BARE_VALUE = AUTH_SCHEME + /(?<bare>[^\s"'`,;&\\]{0,1023}[^\s"'`,;&\\}])/.source;
/** From the hint in a name to the end of the value that it is given. */
const ASSIGNED_VALUE = new RegExp(
  `${NAME_END}${END_OF_QUOTED_KEY}${TYPE_ANNOTATION}${SEPARATOR}(?:${QUOTED_VALUE}|${BARE_VALUE})`,
  'dy',
);

/** An unquoted value counts only where the syntax is that of a config file or a command line, not of code or prose. */
function isLiteralContext(lineBefore: string, separator: string, value: string, after: string): boolean {
  if (/[([]|^[A-Za-z_]\w*(\.[A-Za-z_]\w*)+$/.test(value)) return false;
  if (looksRandom(value)) return true;
  if (separator === '=') return !/[(,]\s*[\w.]*$/.test(lineBefore) && !value.endsWith(')');
  if (separator.trim() === '') return !value.startsWith('-');
  return separator.includes(':') && /^\s*(- )?[\w.-]*$/.test(lineBefore) && (after === '' || after === '\n');
}

function* assignments(text: string): Generator<SecretMatch> {
  let resumeAt = 0;
  for (const hint of text.matchAll(NAME_HINT)) {
    if (hint.index < resumeAt) continue;
    ASSIGNED_VALUE.lastIndex = hint.index;
    const match = ASSIGNED_VALUE.exec(text);
    if (!match) continue;
    const { nameEnd = '', separator = '', quoted, bare = '' } = match.groups ?? {};
    const window = text.slice(Math.max(0, hint.index - 120), hint.index);
    const lineBefore = window.slice(window.lastIndexOf('\n') + 1);
    let nameStart = lineBefore.length;
    while (/[\w.-]/.test(lineBefore.charAt(nameStart - 1))) nameStart--;
    const name = lineBefore.slice(nameStart) + nameEnd;
    const value = quoted ?? bare;
    const [start = 0, end = 0] = match.indices?.groups?.[quoted === undefined ? 'bare' : 'quoted'] ?? [];
    if (!isSecretAssignment(name, value)) continue;
    const isOption = name.startsWith('--') && !name.endsWith('.');
    // A space assigns only after a long option, or in the old `ENV NAME value` form.
    if (separator.trim() === '' && !isOption && !/^\s*ENV\s+$/i.test(lineBefore.slice(0, nameStart))) continue;
    // A comma assigns only in a list of arguments, where the next one is neither an option nor a help text.
    if (separator.startsWith(',') && (!isOption || quoted === undefined || /^-|\s/.test(quoted))) continue;
    if (quoted === undefined && !isLiteralContext(lineBefore, separator, value, text.charAt(end))) continue;
    resumeAt = end;
    const certainty = isLikelySecret(name, value) ? 'likely' : 'unlikely';
    yield { start, end, rule: 'high-entropy-assignment', label: `a secret assigned to ${name}`, certainty };
  }
}

const CURL_USER = /curl\b[^\n|;&]{0,200}? (?:-u|--user)[ =]?["']?[^\s:"']+:/.source;
const LOGIN_OPTION = /(?:sshpass|docker login[^\n|;&]{0,100}?) -p ?["']?/.source;
const MYSQL_OPTION = /mysql\w*\b[^\n|;&]{0,100}? -p["']?/.source;
const COMMAND_PASSWORD = new RegExp(
  String.raw`\b(?:${CURL_USER}|${LOGIN_OPTION}|${MYSQL_OPTION})(?<password>[^\s"']+)`,
  'dg',
);

function* commandPasswords(text: string): Generator<SecretMatch> {
  for (const match of text.matchAll(COMMAND_PASSWORD)) {
    const { password = '' } = match.groups ?? {};
    const [start = 0, end = 0] = match.indices?.groups?.password ?? [];
    if (isReference(password)) continue;
    const certainty = looksRandom(password) && !isPlaceholder(password) ? 'likely' : 'unlikely';
    yield { start, end, rule: 'command-password', label: 'a password on a command line', certainty };
  }
}

/** Each detector, and the pattern that it starts from: one search for that rules out most texts. */
const DETECTORS = [
  [privateKeys, KEY_HEADER],
  [providerTokens, new RegExp(PROVIDERS.map(({ pattern }) => pattern.source).join('|'))],
  [urlCredentials, URL_CREDENTIALS],
  [commandPasswords, COMMAND_PASSWORD],
  [assignments, NAME_HINT],
] as const;

/** Everything in a text that may be a secret, most specific detector first. Matches may overlap. */
export function findSecretCandidates(text: string): SecretMatch[] {
  const found: SecretMatch[] = [];
  for (const [detect, start] of DETECTORS) {
    if (text.search(start) !== -1) for (const match of detect(text)) found.push(match);
  }
  return found;
}

/** The secrets worth a finding, in text order. Where detectors overlap, the most specific one decides. */
export function findSecrets(text: string): SecretMatch[] {
  const candidates = findSecretCandidates(text);
  if (candidates.every(({ certainty }) => certainty === 'unlikely')) return [];
  const claimed = new Uint8Array(text.length);
  return candidates
    .filter(({ start, end }) => {
      if (claimed.subarray(start, end).includes(1)) return false;
      claimed.fill(1, start, end);
      return true;
    })
    .filter(({ certainty }) => certainty !== 'unlikely')
    .sort((a, b) => a.start - b.start);
}
