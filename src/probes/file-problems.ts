import { describeError } from '../contract/errors';
import { NOT_UTF8, type Draft } from '../contract/finding';
import { confidenceOf } from '../contract/measures';
import type { Span } from '../contract/positions';
import type { RepoFile } from '../contract/repository';
import type { IndexedText } from '../contract/scanning';
import { placeFindings } from '../engine/findings/place';
import { isInUserFolder } from '../engine/repository/outside';
import { SourceText } from '../engine/running/file-scan';

/** What is wrong in the files that a probe reads: a stable code each, and a finding on the line that names the cause. */
export class FileProblems {
  private readonly found = new Set<string>();
  private readonly drafts = new Map<IndexedText, Draft[]>();
  private readonly warnings: string[] = [];
  private readonly garbledFiles: string[] = [];

  constructor(private readonly probe: string) {}

  /** For `per_file_errors`. */
  get codes(): string[] {
    return [...this.found].sort();
  }

  /** A marker that is merely absent gives neither a finding nor a warning. */
  absent(code: string): void {
    this.found.add(code);
  }

  /** For a code whose finding or warning is given elsewhere, as by a cached scan. */
  note(code: string): void {
    this.found.add(code);
  }

  /** For what is worth knowing, but is no fault to mend in the repository. */
  warn(code: string, place: string, message: string): void {
    this.found.add(code);
    this.warnings.push(`${place}: ${message}`);
  }

  /** Undefined, and a problem under `code`, when the file cannot be read. */
  read(file: RepoFile, code: string): IndexedText | undefined {
    try {
      return new SourceText(file.path, file.text());
    } catch (error) {
      this.add(new SourceText(file.path, ''), code, `This file was not read: ${describeError(error)}.`);
      return undefined;
    }
  }

  /** The span is cut to its first line. A finding needs a repository path, so the user's own files get a warning. */
  add(source: IndexedText, code: string, message: string, span?: Span, severity: Draft['severity'] = 'medium'): void {
    this.found.add(code);
    const { line } = source.lines.positionAt(span?.start ?? 0);
    if (isInUserFolder(source.path)) {
      this.warn(code, `${source.path}:${line}`, message);
      return;
    }
    const whole = source.lines.lineSpan(line);
    const end = Math.min(span?.end ?? whole.end, whole.end);
    const marked = span && end > span.start ? { start: span.start, end } : whole;
    const drafts = this.drafts.get(source) ?? [];
    drafts.push({ rule: code, severity, category: 'housekeeping', message, span: marked });
    this.drafts.set(source, drafts);
  }

  /** Bytes of a legacy code page were replaced when the file was decoded. */
  checkEncoding(source: IndexedText): void {
    const start = source.text.indexOf('\ufffd');
    const message = 'This line is not valid UTF-8, so some of its characters are lost. Save the file as UTF-8.';
    if (start === -1) return;
    this.add(source, NOT_UTF8, message, { start, end: start + 1 }, 'info');
    this.garbledFiles.push(source.path);
  }

  result(itemCount: number) {
    const confidence = confidenceOf(this.found.size, itemCount);
    const findings = [...this.drafts].flatMap(([source, drafts]) => placeFindings(this.probe, source, drafts));
    return { confidence, findings, warnings: this.warnings, garbledFiles: this.garbledFiles };
  }
}
