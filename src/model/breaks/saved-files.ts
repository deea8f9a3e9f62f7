// Files that read well in an editor, and that the builder takes byte for byte.
import { programName, shebangOf } from '../../formats/source/shell';
import type { Files } from '../files';
import { contextSourcesOf } from '../image/context';
import type { Step } from '../image/stage/evaluate';
import { scriptHeredocOf } from '../image/stage/run';
import { isPosixShell } from '../image/stage/shell-calls';
import { fault, type Fault } from '../rules';
import { FAILURES, TO_LINE_FEEDS, type Subject } from './subject';

// Lines that are refused with a carriage return at their end.
const ENDS_BLOCK = /^[ \t]*(fi|done|esac)$/m;
const SETS_OPTIONS = /^[ \t]*set (-\w+|-\w*o \w+)$/m;
const ENDS_WITH_APT = /^[ \t]*apt(-get)? (update|install)[^;|&#]*$/;

function isRefused(script: string, [shell = '']: string[]): boolean {
  // Only the last command's status counts, and bash goes on after a `set` that it does not understand.
  const lastLine = script.trimEnd().split('\n').at(-1) ?? '';
  return (
    ENDS_BLOCK.test(script) ||
    ENDS_WITH_APT.test(lastLine) ||
    (programName(shell) === 'sh' && SETS_OPTIONS.test(script))
  );
}

export function heredocFaults(files: Files, { instruction, site, settings: { shell } }: Step): Fault[] {
  const heredoc = scriptHeredocOf(instruction);
  if (!heredoc || !isPosixShell(shell) || !files.hasCarriageReturns(site.path)) return [];
  // A script with a `#!` line is judged as any other script is.
  if (shebangOf(heredoc.body.text)) return [];
  const isFatal = isRefused(heredoc.body.text, shell);
  const outcome = isFatal ? FAILURES.build : 'These commands get the wrong arguments';
  const message = `${outcome}: this file has Windows line ends, and in a heredoc the shell takes each carriage return for part of the line. Save it with LF.`;
  return [
    fault('heredoc-crlf', site, message, {
      severity: isFatal ? 'high' : 'medium',
      fix: TO_LINE_FEEDS,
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
