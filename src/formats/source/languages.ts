/** File endings by language, under the names that ast-grep and semgrep rules use. */
const EXTENSIONS: Record<string, readonly string[]> = {
  bash: ['sh', 'bash', 'bats', 'ksh', 'zsh'],
  c: ['c', 'h'],
  cpp: ['cpp', 'cc', 'cxx', 'c++', 'hpp', 'hh'],
  csharp: ['cs'],
  css: ['css', 'scss'],
  dart: ['dart'],
  elixir: ['ex', 'exs'],
  go: ['go'],
  haskell: ['hs'],
  hcl: ['tf', 'hcl', 'tfvars'],
  html: ['html', 'htm', 'xhtml'],
  java: ['java'],
  javascript: ['js', 'cjs', 'mjs', 'jsx'],
  json: ['json'],
  kotlin: ['kt', 'kts'],
  lua: ['lua'],
  nix: ['nix'],
  php: ['php'],
  python: ['py', 'pyi'],
  ruby: ['rb', 'gemspec'],
  rust: ['rs'],
  scala: ['scala', 'sc', 'sbt'],
  solidity: ['sol'],
  swift: ['swift'],
  tsx: ['tsx'],
  typescript: ['ts', 'cts', 'mts'],
  yaml: ['yml', 'yaml'],
};

const ALIASES: Record<string, string> = {
  'c#': 'csharp',
  'c++': 'cpp',
  golang: 'go',
  python2: 'python',
  python3: 'python',
  terraform: 'hcl',
};

const byExtension = new Map(
  Object.entries(EXTENSIONS).flatMap(([language, endings]) => endings.map((ending) => [ending, language] as const)),
);

export const extensionOf = (path: string): string => /\.([^./]+)$/.exec(path)?.[1] ?? '';

export const languageOf = (path: string): string | undefined => byExtension.get(extensionOf(path).toLowerCase());

/** The language that a rule means by a name such as `Python`, `js` or `golang`. */
export function languageNamed(name: string): string | undefined {
  const lower = name.toLowerCase();
  if (Object.hasOwn(EXTENSIONS, lower)) return lower;
  return Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : byExtension.get(lower);
}

export const JAVASCRIPT_DIALECTS: readonly string[] = ['javascript', 'typescript', 'tsx'];

const SAME_AS = new Map(
  Object.entries({ typescript: 'javascript', tsx: 'javascript', kotlin: 'java', scala: 'java', cpp: 'c' }),
);

/** The language whose runtime and libraries a language shares. */
export const familyOf = (language: string): string => SAME_AS.get(language) ?? language;

const FAMILIES = ['javascript', 'python', 'go', 'java', 'csharp', 'rust', 'ruby', 'php', 'elixir', 'c'] as const;
export type Family = (typeof FAMILIES)[number];

/** The families, as `familyOf` names them, whose source is read for what it asks of the system. */
export const FAMILIES_WITH_READER: ReadonlySet<string> = new Set(FAMILIES);

export const hasReader = (language: string | undefined): boolean =>
  language !== undefined && FAMILIES_WITH_READER.has(familyOf(language));
