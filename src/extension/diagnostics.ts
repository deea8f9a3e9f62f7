import * as vscode from 'vscode';
import type { Finding } from '../engine/findings';
import type { Severity } from '../engine/unions';
import type { Folders } from './folders';

const { Error, Warning, Information } = vscode.DiagnosticSeverity;
/** Lowest first. The Problems panel does not list hints, so none is used. */
const LEVELS: Record<Severity, vscode.DiagnosticSeverity> = {
  info: Information,
  low: Information,
  medium: Warning,
  high: Error,
  critical: Error,
};

const rank = (severity: string) => Object.keys(LEVELS).indexOf(severity);

export const rangeOf = ({ range: { start, end } }: Finding) =>
  new vscode.Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);

function toDiagnostic(finding: Finding): vscode.Diagnostic {
  const diagnostic = new vscode.Diagnostic(rangeOf(finding), finding.message, LEVELS[finding.severity]);
  diagnostic.source = `Codegenie (${finding.seen_by.join(', ')})`;
  diagnostic.code = finding.help_url
    ? { value: finding.rule, target: vscode.Uri.parse(finding.help_url) }
    : finding.rule;
  return diagnostic;
}

export function showDiagnostics(folders: Folders): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('codegenie');
  let shown: unknown[] = [];
  const refresh = () => {
    const sources = folders.all.map((folder) => ({
      folder,
      findings: folder.snapshot?.findings,
      minimum: folder.settings.get('problems.minimumSeverity', 'low'),
    }));
    // The editor moves its squiggles along with edits; setting the same findings again would put them back.
    const current = sources.flatMap(({ findings, minimum }) => [findings, minimum]);
    if (current.length === shown.length && current.every((item, index) => item === shown[index])) return;
    shown = current;
    const entries = sources.flatMap(({ folder, findings = [], minimum }) =>
      findings
        .filter(({ severity }) => rank(severity) >= rank(minimum))
        .map((finding): [vscode.Uri, vscode.Diagnostic[]] => [folder.uriOf(finding.path), [toDiagnostic(finding)]])
        // A file in a folder within a folder belongs to the inner one and its config.
        .filter(
          ([uri]) => vscode.workspace.getWorkspaceFolder(uri)?.uri.toString() === folder.workspaceFolder.uri.toString(),
        ),
    );
    collection.clear();
    collection.set(entries);
  };
  return vscode.Disposable.from(collection, folders.onDidChange(refresh));
}
