import * as vscode from 'vscode';
import type { Finding } from '../contract/finding';
import type { Severity } from '../contract/measures';
import type { Folder } from './folder';
import type { Folders } from './folders';
import { lineRange, toEditorRange } from './text';

const { Error, Warning, Information } = vscode.DiagnosticSeverity;
/** Lowest first. The Problems panel does not list hints, so none is used. */
const LEVELS: Record<Severity, vscode.DiagnosticSeverity> = {
  info: Information,
  low: Information,
  medium: Warning,
  high: Error,
  critical: Error,
};
/** How many are handed to the editor before other work gets a turn. */
const MOST_AT_ONCE = 300;

const ORDER = Object.keys(LEVELS);
export const rankOf = (severity: string): number => ORDER.indexOf(severity);

function toDiagnostic(finding: Finding): vscode.Diagnostic {
  const diagnostic = new vscode.Diagnostic(toEditorRange(finding.range), finding.message, LEVELS[finding.severity]);
  diagnostic.source = `Codegenie (${finding.seen_by.join(', ')})`;
  diagnostic.code = finding.help_url
    ? { value: finding.rule, target: vscode.Uri.parse(finding.help_url) }
    : finding.rule;
  return diagnostic;
}

/** A config that cannot be used stops the gather, so it is no finding; it still belongs on its line. */
function showConfigErrors(folders: Folders): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('codegenie-config');
  const refresh = () => {
    collection.clear();
    for (const folder of folders.all) {
      const { at, message = '' } = folder.error ?? {};
      if (!at) continue;
      const { start } = lineRange(at.line);
      const wholeLine = new vscode.Range(start, start.with(undefined, 1000));
      const diagnostic = new vscode.Diagnostic(wholeLine, message.replace(`${at.path}: `, ''), Error);
      collection.set(folder.uriOf(at.path), [Object.assign(diagnostic, { source: 'Codegenie (config)' })]);
    }
  };
  return vscode.Disposable.from(collection, folders.onDidChange(refresh));
}

/** The Problems panel: the findings that no exception covers, from the configured severity up. */
export function showDiagnostics(folders: Folders): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('codegenie');
  const waiting = new Map<Folder, Set<string>>();
  let minimums = new Map<Folder, number>();
  let timer: NodeJS.Timeout | undefined;

  const publishSome = () => {
    timer = undefined;
    let count = 0;
    for (const [folder, paths] of waiting) {
      const minimum = minimums.get(folder) ?? Infinity;
      for (const path of paths) {
        paths.delete(path);
        const uri = folder.uriOf(path);
        if (minimums.size > 1 && folders.locate(uri)?.folder !== folder) continue;
        const shown = folder.findings
          .in(path)
          .filter(({ exception, severity }) => !exception && rankOf(severity) >= minimum);
        if (shown.length > 0) collection.set(uri, shown.map(toDiagnostic));
        else if (collection.has(uri)) collection.delete(uri);
        count += shown.length + 1;
        if (count >= MOST_AT_ONCE) return void (timer = setTimeout(publishSome, 1));
      }
      waiting.delete(folder);
    }
  };

  const enqueue = (folder: Folder, paths: readonly string[]) => {
    waiting.set(folder, new Set([...paths, ...(waiting.get(folder) ?? [])]));
    timer ??= setTimeout(publishSome, 0);
  };

  const followSettings = () => {
    const current = new Map(
      folders.all.map((folder) => [folder, rankOf(folder.settings.get('problems.minimumSeverity', 'low'))]),
    );
    if (current.size === minimums.size && [...current].every(([folder, rank]) => minimums.get(folder) === rank)) return;
    minimums = current;
    collection.clear();
    waiting.clear();
    for (const folder of current.keys()) enqueue(folder, folder.findings.paths);
  };

  return vscode.Disposable.from(
    collection,
    showConfigErrors(folders),
    folders.onDidChange(followSettings),
    folders.onDidChangeFindings(({ folder, paths }) => enqueue(folder, paths)),
    { dispose: () => clearTimeout(timer) },
  );
}
