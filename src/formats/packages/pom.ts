import type { Span } from '../../contract/positions';

export interface PomDependency {
  group: string;
  artifact: string;
  /** Otherwise a parent's `dependencyManagement` gives it. */
  hasVersion: boolean;
  /** It stands in `dependencyManagement`. */
  isManaged: boolean;
  scope?: string;
  /** Of the artifact's name. */
  span: Span;
}

const TAG = /<!--[\s\S]*?(?:-->|$)|<(\/?)([\w.:-]+)(?:\s[^<>]*?)?(\/?)>([^<]*)/g;

/** A project's dependencies and managed dependencies, without those of its build plug-ins. */
export function readPomDependencies(text: string): PomDependency[] {
  const found: PomDependency[] = [];
  const open: string[] = [];
  let pluginDepth = 0;
  let current: PomDependency | undefined;
  for (const match of text.matchAll(TAG)) {
    const [whole, closes, name, isEmpty, content = ''] = match;
    if (name === undefined || isEmpty) continue;
    if (name === 'plugin') pluginDepth += closes ? -1 : 1;
    if (closes) {
      if (open.pop() === 'dependency' && current?.artifact && pluginDepth === 0) found.push(current);
      continue;
    }
    const value = content.trim();
    if (name === 'dependency')
      current = {
        group: '',
        artifact: '',
        hasVersion: false,
        isManaged: open.at(-2) === 'dependencyManagement',
        span: { start: 0, end: 0 },
      };
    else if (current && open.at(-1) === 'dependency') {
      const start = match.index + whole.length - content.trimStart().length;
      if (name === 'groupId') current.group = value;
      if (name === 'scope') current.scope = value;
      if (name === 'version') current.hasVersion = true;
      if (name === 'artifactId') {
        current.artifact = value;
        current.span = { start, end: start + value.length };
      }
    }
    open.push(name);
  }
  return found;
}
