const LOCK_FILE =
  /(\.lockb?|[.-]lock\.(json|ya?ml|hcl)|\.lockfile|(^|\/)(npm-shrinkwrap\.json|go\.(work\.)?sum|package\.resolved|pylock\.toml))$/i;

export const isLockFile = (path: string): boolean => LOCK_FILE.test(path);

/** Minified bundles: a tool wrote them, and nobody can act on a finding inside one. */
export function looksMinified(text: string): boolean {
  if (text.length < 2000) return false;
  let lines = 1;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) lines++;
  return text.length / lines > 300;
}
