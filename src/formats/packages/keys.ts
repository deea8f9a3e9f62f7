// Lock files run to megabytes, so their keys are read in one pass, with no syntax tree. Broken text gives fewer keys.
import type { Span } from '../../contract/positions';

/** `path` is reused between calls. `value` is undefined unless it is a scalar, or a list that starts with one. */
export type KeyVisitor = (path: readonly string[], key: Span, value: string | undefined) => void;

const MOST_LEVELS = 64;
const JSON_TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[{}[\]:,]|[^\s"{}[\]:,]+/g;

export const unquoted = (text: string): string => text.replace(/^["']|["']$/g, '');

export function visitJsonKeys(text: string, visit: KeyVisitor): void {
  const path: string[] = [];
  let previous: RegExpExecArray | undefined;
  let awaited: { path: string[]; key: Span } | undefined;
  for (const match of text.matchAll(JSON_TOKEN)) {
    const [token] = match;
    if (awaited && token !== '[') {
      visit(awaited.path, awaited.key, /^[{}\]:,]/.test(token) ? undefined : unquoted(token));
      awaited = undefined;
    }
    if (token === '{' || token === '[') path.push('');
    else if (token === '}' || token === ']') path.pop();
    else if (token === ':' && previous?.[0].startsWith('"') && path.length > 0) {
      path[path.length - 1] = unquoted(previous[0]);
      const key = { start: previous.index + 1, end: previous.index + Math.max(previous[0].length - 1, 1) };
      if (path.length <= MOST_LEVELS) awaited = { path: [...path], key };
    }
    previous = match;
  }
}

/** For the indented `key: value` lines that pnpm and Yarn write, and the `key value` lines of Yarn 1. */
export function visitIndentedKeys(text: string, visit: KeyVisitor): void {
  const path: string[] = [];
  const indents: number[] = [];
  for (const { 0: line, index } of text.matchAll(/[^\n]+/g)) {
    const content = line.trim();
    if (content === '' || content.startsWith('#')) continue;
    const indent = line.length - line.trimStart().length;
    const colon = content.search(/:( |$)/);
    const length = colon === -1 ? content.indexOf(' ') : colon;
    if (length <= 0) continue;
    while (indent <= (indents.at(-1) ?? -1)) indents.pop();
    path.length = indents.length;
    indents.push(indent);
    path.push(unquoted(content.slice(0, length)));
    const value = unquoted(content.slice(length + 1).trim());
    visit(path, { start: index + indent, end: index + indent + length }, value === '' ? undefined : value);
  }
}
