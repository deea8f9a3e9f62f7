// Which versions a declared range admits, as far as is needed to tell whether it lies wholly on one side of a release.

const RANGE =
  /^(?<operator>[\^~]|~[>=]|={1,3}|>=?)? ?v?(?<numbers>\d+(?:\.\d+){0,3})(?:[.-][\w.*-]*)?(?:, ?< ?(?<limit>[\d.]+))?$/;

/** Major and minor as one number that orders them. */
function rank(version: string): number {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major * 10_000 + minor;
}

/** The releases in the tables are major ones, or minor ones below 1, which `^` and `~` do not cross. */
export function liesWithin(range: string, from: string | undefined, below: string | undefined): boolean {
  if (from === undefined && below === undefined) return true;
  const { operator = '', numbers, limit } = RANGE.exec(range.trim())?.groups ?? {};
  if (numbers === undefined) return false;
  if (from !== undefined && rank(numbers) < rank(from)) return false;
  if (below === undefined) return true;
  if (limit !== undefined) return rank(limit) <= rank(below);
  return !operator.startsWith('>') && numbers !== '0' && rank(numbers) < rank(below);
}
