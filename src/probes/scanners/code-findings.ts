import type { Draft, FixDraft } from '../../contract/finding';
import type { Severity } from '../../contract/measures';
import type { Span } from '../../contract/positions';
import type { IndexedText } from '../../contract/scanning';
import { fileRole } from '../../model/file-role';
import { rankCode } from '../ranking';

// How Bandit, Ruff, gosec, ESLint and Sonar are told that a line was reviewed.
const WAIVER =
  /\b(nosec|NOSONAR)\b|\bnoqa:[\w, ]*\bS\d{3}|\bnolint:[\w,]*gosec|\beslint-disable-(next-)?line\b.*\b(no-eval|no-new-func|no-implied-eval|security\/)|\bpylint: ?disable=.*\b(eval|exec)-used/;

const LOOPBACK = /\b127\.0\.0\.1\b|\bloopback\b/i;
const LINES_OF_CONTEXT = 15;

/** Ranks a bundled rule's finding by where it is. A team's own rules keep the severity that the team gave them. */
export function rankBundled(draft: Draft, { path, lines }: IndexedText): Draft {
  if (draft.severity === 'info') return draft;
  const lowered = (severity: Severity, why: string) => ({
    ...draft,
    severity,
    message: `${draft.message} Ranked lower: ${why}.`,
  });
  const { start, end } = lines.rangeOf(draft.span);
  const above = start.line > 1 ? lines.lineText(start.line - 1) : '';
  const nearby = [/^\s*(#|\/\/|\/\*)/.test(above) ? above : '', lines.lineText(start.line), lines.lineText(end.line)];
  if (nearby.some((line) => WAIVER.test(line.slice(-400)))) return lowered('info', 'a comment marks it as reviewed');
  const leadingUp = () =>
    lines.text.slice(lines.lineSpan(start.line - LINES_OF_CONTEXT).start, lines.lineSpan(end.line).end);
  const isToItself = draft.topic === 'tls' && fileRole(path) === 'shipped' && LOOPBACK.test(leadingUp());
  return isToItself ? lowered('medium', 'it seems to connect to this machine') : rankCode(draft, path);
}

/** The replacement that a rule carries for what it matched, if any. An empty one deletes. */
export const ruleFix = (rule: string, text: string | null | undefined, span: Span): FixDraft | undefined =>
  typeof text === 'string' ? { title: `Apply the fix of ${rule}`, span, text } : undefined;
