import type { Draft, Fix, FixDraft, Sighting } from '../../contract/finding';
import { compareText } from '../../formats/text';
import type { LineIndex } from '../../formats/text/positions';
import { textCheck } from '../../formats/text/text-check';
import { digestOfValue } from '../platform/digest';
import { redact } from '../redaction';

const LONGEST_FIX = 4000;

/** A fix that holds a secret is dropped: applied after redaction, it would write the marker into the file. */
function placeFix(lines: LineIndex, draft: FixDraft | undefined): { fix?: Fix } {
  if (!draft || draft.text.length > LONGEST_FIX || redact(draft.text) !== draft.text) return {};
  const { title, span, text, line_ends } = draft;
  const replaced = lines.text.slice(span.start, span.end);
  if (replaced === text && !line_ends) return {};
  return {
    fix: { title, range: lines.rangeOf(span), text, check: textCheck(replaced), ...(line_ends && { line_ends }) },
  };
}

/** Places a file's drafts. An id rests on the text that it marks, not on its line, so it survives edits above it. */
export function placeFindings(probe: string, file: { path: string; lines: LineIndex }, drafts: Draft[]): Sighting[] {
  const occurrences = new Map<string, number>();
  return drafts
    .toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end || compareText(a.rule, b.rule))
    .map(({ rule, severity, category, message, span, topic = null, helpUrl, fix }) => {
      const marked = redact(file.lines.text.slice(span.start, span.end)).replace(/\s+/g, '');
      const identity = digestOfValue(probe, rule, file.path, marked);
      const occurrence = occurrences.get(identity) ?? 0;
      occurrences.set(identity, occurrence + 1);
      const id = digestOfValue(identity, occurrence).slice(0, 16);
      const help_url = helpUrl && /^https?:\/\//.test(helpUrl) ? helpUrl : null;
      return {
        id,
        probe,
        rule,
        severity,
        ...(category && { category }),
        message,
        path: file.path,
        range: file.lines.rangeOf(span),
        ...placeFix(file.lines, fix),
        topic,
        help_url,
      };
    });
}
