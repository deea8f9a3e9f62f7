import type { SourceText } from '../../engine/file-scan';
import type { Draft } from '../../engine/findings';
import { rankCode } from '../ranking';

// How Bandit, Ruff, gosec, ESLint and Sonar are told that a line was reviewed.
const WAIVER =
  /\b(nosec|NOSONAR)\b|\bnoqa:[\w, ]*\bS\d{3}|\bnolint:[\w,]*gosec|\beslint-disable-(next-)?line\b.*\b(no-eval|no-new-func|no-implied-eval|security\/)|\bpylint: ?disable=.*\b(eval|exec)-used/;

/** Ranks a bundled rule's finding by where it is. A team's own rules keep the severity that the team gave them. */
export function rankBundled(draft: Draft, { path, lines }: SourceText): Draft {
  const { start, end } = lines.rangeOf(draft.span);
  const above = start.line > 1 ? lines.lineText(start.line - 1) : '';
  const nearby = [/^\s*(#|\/\/|\/\*)/.test(above) ? above : '', lines.lineText(start.line), lines.lineText(end.line)];
  if (draft.severity === 'info' || !nearby.some((line) => WAIVER.test(line.slice(-400)))) return rankCode(draft, path);
  return { ...draft, severity: 'info', message: `${draft.message} Ranked lower: a comment marks it as reviewed.` };
}
