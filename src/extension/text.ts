import * as vscode from 'vscode';
import type { Range } from '../contract/positions';
import { plainLine } from '../formats/text';

/** Notifications, menus and view messages turn `[text](command:…)` into a link and `$(name)` into an icon. */
export const inertText = (text: string): string => plainLine(text).replace(/([\]$])\(/g, '$1\u200b(');

export const toEditorRange = ({ start, end }: Range) =>
  new vscode.Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);

export const fromEditorRange = ({ start, end }: vscode.Range): Range => ({
  start: { line: start.line + 1, column: start.character + 1 },
  end: { line: end.line + 1, column: end.character + 1 },
});

export const lineRange = (line: number) => new vscode.Range(line - 1, 0, line - 1, 0);

/** As the engine reads a file: with `\n` line ends. */
export const textOf = (document: vscode.TextDocument, range?: vscode.Range): string =>
  document.getText(range).replaceAll('\r\n', '\n');
