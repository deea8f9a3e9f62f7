import type { Draft } from '../contract/finding';
import { severityRank } from '../contract/measures';
import type { IndexedText } from '../contract/scanning';
import { fileRole, type FileRole } from '../model/file-role';

const ROLE_NOTES: Record<FileRole, string> = {
  shipped: '',
  tooling: ' Ranked lower: this is build or maintenance code.',
  test: ' Ranked lower: this is test code.',
  example: ' Ranked lower: this is an example or documentation.',
  vendored: ' Ranked lower: this is third-party code.',
};

/** Risky code matters where it ships; elsewhere it is kept at a lower rank. */
export function rankCode<T extends Draft>(draft: T, path: string): T {
  const role = fileRole(path);
  const severity = role === 'tooling' ? 'low' : 'info';
  if (role === 'shipped' || severityRank(draft.severity) <= severityRank(severity)) return draft;
  return { ...draft, severity, message: draft.message + ROLE_NOTES[role] };
}

/** Sample responses are pasted into block comments; a line that was commented out is another matter. */
function isInBlockComment(text: string, offset: number): boolean {
  const before = text.slice(Math.max(0, offset - 4000), offset);
  return /^[ \t]*\/\*[\s*]/m.test(before.slice(before.lastIndexOf('*/') + 1));
}

/** Python's counterpart: a triple-quoted string that is a statement of its own. */
function isInDocstring(text: string, offset: number): boolean {
  let open: RegExpExecArray | undefined;
  for (const quote of text.slice(0, offset).matchAll(/"""|'''/g)) {
    if (open === undefined) open = quote;
    else if (quote[0] === open[0]) open = undefined;
  }
  if (!open) return false;
  const before = text.slice(Math.max(0, open.index - 200), open.index).replace(/[ru]$/i, '');
  return /(^|\n)[ \t]*$/.test(before) && !/[(,=[\\]$/.test(before.trimEnd());
}

/** A real token leaks from a test as well as from anywhere, so the surest secrets stay in sight. */
export function rankSecret<T extends Draft>(draft: T, { path, text }: IndexedText): T {
  const isSure = severityRank(draft.severity) >= severityRank('high');
  const isInProse = path.endsWith('.py') ? isInDocstring : isInBlockComment;
  const role = !isSure && isInProse(text, draft.span.start) ? 'example' : fileRole(path);
  // Build scripts hold both the throwaway passwords of test services and real release tokens.
  if (role === 'shipped' || draft.severity === 'info' || (role === 'tooling' && isSure)) return draft;
  return {
    ...draft,
    severity: isSure || role === 'tooling' ? 'low' : 'info',
    message: draft.message + ROLE_NOTES[role],
  };
}

export const SECRET_HELP = 'https://cwe.mitre.org/data/definitions/798.html';
