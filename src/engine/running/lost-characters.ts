import { NOT_UTF8 } from '../../contract/finding';
import type { ProbeResult } from '../../contract/probe';
import type { RepoFile } from '../../contract/repository';

/** Which code page a file is in cannot be told from its bytes, so where its text shows with gaps, the file is named. */
export function lostCharacters(
  files: readonly RepoFile[],
  { slice, findings = [], warnings = [], garbledFiles = [] }: ProbeResult<unknown>,
): string[] {
  const reported = new Set([
    ...garbledFiles,
    ...findings.filter(({ rule }) => rule === NOT_UTF8).map(({ path }) => path),
  ]);
  const suspects = files.filter(({ hasLostCharacters, path }) => hasLostCharacters && !reported.has(path));
  const shown = suspects.length > 0 ? JSON.stringify([slice, findings, warnings]) : '';
  return suspects
    .filter(({ path }) => shown.includes('\ufffd') && shown.includes(JSON.stringify(path)))
    .map(({ path }) => `${path}: it is not valid UTF-8, so some of its characters are lost; save it as UTF-8`);
}
