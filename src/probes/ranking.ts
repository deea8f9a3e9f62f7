import { severityRank, type Severity } from '../engine/unions';
import { fileRole, type FileRole } from '../formats/file-role';

const ROLE_NOTES: Record<FileRole, string> = {
  shipped: '',
  tooling: ' Ranked lower: this is build or maintenance code.',
  test: ' Ranked lower: this is test code.',
  example: ' Ranked lower: this is an example or documentation.',
  vendored: ' Ranked lower: this is third-party code.',
};

interface Ranked {
  severity: Severity;
  message: string;
}

/** Risky code matters where it ships; elsewhere it is kept at a lower rank. */
export function rankCode<T extends Ranked>(draft: T, path: string): T {
  const role = fileRole(path);
  const severity = role === 'tooling' ? 'low' : 'info';
  if (role === 'shipped' || severityRank(draft.severity) <= severityRank(severity)) return draft;
  return { ...draft, severity, message: draft.message + ROLE_NOTES[role] };
}

/** A real token leaks from a test as well as from anywhere, so the surest secrets stay in sight. */
export function rankSecret<T extends Ranked>(draft: T, path: string): T {
  const role = fileRole(path);
  const isSure = severityRank(draft.severity) >= severityRank('high');
  // Build scripts hold both the throwaway passwords of test services and real release tokens.
  if (role === 'shipped' || draft.severity === 'info' || (role === 'tooling' && isSure)) return draft;
  const severity = isSure || role === 'tooling' ? 'low' : 'info';
  return { ...draft, severity, message: draft.message + ROLE_NOTES[role] };
}

export const SECRET_HELP = 'https://cwe.mitre.org/data/definitions/798.html';
