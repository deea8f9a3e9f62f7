// Files that read well in an editor, and that the builder takes byte for byte.
import { shebangOf } from '../../formats/source/shell';
import type { Files } from '../files';
import { contextSourcesOf } from '../image/context';
import type { Step } from '../image/stage/evaluate';
import { fault, type Fault } from '../rules';
import { FAILURES, toLineFeeds, type Subject } from './subject';

/** Lines that a shell, or apt, refuses with a carriage return at their end. */
const FATAL_LINE = /^[ \t]*(set -\w+|set -\w*o \w+|fi|done|esac|apt(-get)? update)$/m;

export function heredocFaults(
  files: Files,
  { instruction: { keyword, heredocs, rest }, site, settings }: Step,
): Fault[] {
  const [heredoc] = heredocs;
  const isScript = keyword === 'RUN' && heredoc !== undefined && /^<<-?\s*\S+$/.test(rest.text);
  if (!isScript || /cmd|powershell|pwsh/i.test(settings.shell[0] ?? '') || !files.hasCarriageReturns(site.path))
    return [];
  // A script with a `#!` line is judged as any other script is.
  if (shebangOf(heredoc.body.text)) return [];
  const isFatal = FATAL_LINE.test(heredoc.body.text);
  const outcome = isFatal ? FAILURES.build : 'These commands get the wrong arguments';
  const message = `${outcome}: this file has Windows line ends, and in a heredoc the shell takes each carriage return for part of the line. Save it with LF.`;
  return [
    fault('heredoc-crlf', site, message, {
      severity: isFatal ? 'high' : 'medium',
      fix: toLineFeeds('Change the line ends to LF'),
    }),
  ];
}

function whyRefused(pattern: string): string | undefined {
  if (pattern === '!') return 'Put a pattern after the "!".';
  const plain = pattern.replace(/\\./gs, 'x');
  if (plain.endsWith('\\')) return 'Remove the backslash at its end.';
  return plain.lastIndexOf('[') > plain.lastIndexOf(']') ? 'Close the bracket, or write it as "\\[".' : undefined;
}

/** The builder reads the ignore file only for a build that takes something from its context. */
export function ignoreFileFaults({ files, build: { ignore_file: path }, stage }: Subject): Fault[] {
  if (path === null || contextSourcesOf(stage).length === 0) return [];
  const lines = [...(files.text(path) ?? '').matchAll(/^.+/gm)].map(({ 0: text, index }) => ({
    text,
    site: { path, span: { start: index, end: index + text.length } },
  }));
  if (files.isUtf16(path) && lines[0]) {
    const hasByteOrderMark = files.hasByteOrderMark(path);
    const outcome = hasByteOrderMark ? 'Nothing that is named here is kept out of the image' : FAILURES.build;
    const rank = hasByteOrderMark ? ({ severity: 'medium', category: 'hardening' } as const) : {};
    return [
      fault(
        'unreadable-ignore-file',
        lines[0].site,
        `${outcome}: this file is saved as UTF-16, which the builder cannot read. Save it as UTF-8.`,
        rank,
      ),
    ];
  }
  return lines.flatMap(({ text, site }) => {
    const remedy = text.startsWith('#') ? undefined : whyRefused(text.trim());
    return remedy === undefined
      ? []
      : fault('unreadable-ignore-file', site, `${FAILURES.build}: the builder refuses this pattern. ${remedy}`);
  });
}
