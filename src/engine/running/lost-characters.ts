import type { ProbeResult } from '../../contract/probe';
import type { RepoFile } from '../../contract/repository';

/** Which code page a file is in cannot be told from its bytes, so where its text shows with gaps, the file is named. */
export function lostCharacters(
  files: readonly RepoFile[],
  { slice, findings = [], warnings = [] }: ProbeResult<unknown>,
): string[] {
  const isExplained = (path: string) =>
    [...warnings, ...findings.map((finding) => `${finding.path}: ${finding.message}`)].some(
      (said) => said.startsWith(path) && said.includes('UTF-8'),
    );
  const suspects = files.filter(({ hasLostCharacters, path }) => hasLostCharacters && !isExplained(path));
  const shown = suspects.length > 0 ? JSON.stringify([slice, findings, warnings]) : '';
  return suspects
    .filter(({ path }) => shown.includes('\ufffd') && shown.includes(JSON.stringify(path)))
    .map(({ path }) => `${path}: it is not valid UTF-8, so some of its characters are lost; save it as UTF-8`);
}
