// What a file's code expects of the system besides programs: data, folders, ports, libc.
import type { SourceFile } from '../code/source-file';
import type { UseKind } from './kinds';
import { PROGRAM_PATHS, type Site, type Use, type UseRule } from './rules';

export interface FoundUse extends Use {
  offset: number;
}

const MOST_SITES = 200;
const MOST_USES = 30;
const LONGEST_CALL = 300;
const LISTED_BY_DETAIL: readonly UseKind[] = ['writes', 'npm_variable'];

function siteAt(file: SourceFile, { 0: matched, index: start }: RegExpExecArray): Site {
  const { code } = file;
  const after = start + matched.length;
  const { list, end } = code.argumentsAt(after);
  const callEnd = code.skeleton[after] === '(' ? Math.min(end, start + LONGEST_CALL) : after;
  return {
    matched,
    call: code.slice({ start, end: callEnd }).replace(/\s+/g, ' '),
    argument: (index) => file.valueOf(list[index]),
  };
}

function usesBy({ pattern, onlyWith, notWith, judge }: UseRule, file: SourceFile): FoundUse[] {
  if (onlyWith?.test(file.text) === false || !pattern.test(file.text)) return [];
  const { code } = file;
  if (onlyWith?.test(code.text) === false || notWith?.test(code.text)) return [];
  return code
    .matches(pattern)
    .slice(0, MOST_SITES)
    .flatMap((match) => {
      const use = judge(siteAt(file, match));
      return use ? [{ ...use, offset: match.index }] : [];
    });
}

/** The first of each kind, or of each path or variable. */
export function findUses(file: SourceFile): FoundUse[] {
  const found = [...file.reader.uses, ...PROGRAM_PATHS].flatMap((rule) => usesBy(rule, file));
  const firsts = new Map<string, FoundUse>();
  for (const use of found.sort((a, b) => a.offset - b.offset)) {
    const isByDetail = LISTED_BY_DETAIL.includes(use.kind);
    const key = isByDetail ? `${use.kind} ${use.detail}` : use.kind;
    if (!firsts.has(key) && (!isByDetail || firsts.size < MOST_USES)) firsts.set(key, use);
  }
  return [...firsts.values()];
}
