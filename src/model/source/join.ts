// Joins the notes on single files into the evidence for a repository.
import type { Wrapper } from '../../formats/source/calls/find';
import { familyOf, languageOf } from '../../formats/source/languages';
import { compareText } from '../../formats/text';
import { groupBy } from '../../formats/text/lists';
import { folderOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { ProcessCall, SystemDependency, SystemUse } from './evidence';
import type { CallNote, Note } from './examine';

/** How many wrappers deep a call is followed. */
const MOST_ROUNDS = 4;
const MOST_WRAPPERS = 200;

/** Looks through the files of one family for calls of these wrappers. `pass` differs for each search of a gather. */
export type CallerSearch = (family: string, wrappers: Wrapper[], pass: string) => Promise<Note[]>;

export const familyOfFile = (path: string): string => familyOf(languageOf(path) ?? '');

const callsIn = (notes: readonly Note[]) => notes.flatMap(({ call }) => call ?? []);
const keyOf = ({ file, name, parameterIndex, mode }: Wrapper) => `${file} ${name} ${parameterIndex} ${mode}`;

function firstOfEach<Item>(items: Item[], sameness: (item: Item) => unknown): Item[] {
  return [...groupBy(items, sameness).values()].map(([first]) => first);
}

/** A test's helper is no wrapper for the code that ships, and a test's call says nothing of what that code passes. */
function tellsOf(caller: CallNote, wrapper: Wrapper): boolean {
  if (caller.wrapper && keyOf(caller.wrapper) === keyOf(wrapper)) return false;
  const role = fileRole(caller.file);
  return role === fileRole(wrapper.file) || (role === 'shipped' && fileRole(wrapper.file) === 'tooling');
}

/** The direct calls, then the callers of each wrapper among them, and so on. */
export async function followWrappers(notes: readonly Note[], search: CallerSearch): Promise<CallNote[]> {
  const followed = new Set<string>();
  let calls = callsIn(notes);
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const all = firstOfEach(
      calls.flatMap(({ wrapper }) => wrapper ?? []),
      keyOf,
    );
    const fresh = all.filter((wrapper) => !followed.has(keyOf(wrapper)) && fileRole(wrapper.file) !== 'vendored');
    for (const [family, wrappers] of groupBy(fresh.slice(0, MOST_WRAPPERS), ({ file }) => familyOfFile(file))) {
      for (const wrapper of wrappers) followed.add(keyOf(wrapper));
      const callers = callsIn(await search(family, wrappers, `callers ${round}`));
      calls = calls.concat(callers.filter((caller) => caller.through && tellsOf(caller, caller.through)));
    }
  }
  return calls;
}

/** The wrappers for which a caller, or a caller's caller, names a program. */
function explainedWrappers(calls: readonly CallNote[]): Set<string> {
  const explained = new Set<string>();
  // Callers were found after what they call, so going backwards reaches the outermost first.
  for (const { through, wrapper, program, programs } of calls.toReversed()) {
    if (!through) continue;
    const namesOne = through.shell === null ? program !== null : programs.length > through.programs.length;
    if (namesOne || (wrapper && explained.has(keyOf(wrapper)))) explained.add(keyOf(through));
  }
  return explained;
}

/** Where no caller names a program, the wrapper's own call says it all, and its callers are left out. */
export function listCalls(calls: readonly CallNote[]): ProcessCall[] {
  const explained = explainedWrappers(calls);
  const telling = calls.filter(({ through }) => !through || explained.has(keyOf(through)));
  const inOrder = telling.toSorted((a, b) => compareText(a.file, b.file) || a.offset - b.offset);
  // A wrapper with several calls inside it gives a note for each.
  return [...groupBy(inOrder, ({ file, offset }) => `${offset} ${file}`).values()].map((notes) => {
    const [{ file, line, text }] = notes;
    const isWrapper = notes.every(({ wrapper }) => wrapper && explained.has(keyOf(wrapper)));
    return {
      file,
      line,
      snippet: text,
      program: notes.find(({ program }) => program !== null)?.program ?? null,
      uses_shell: notes.some(({ usesShell }) => usesShell),
      programs: [...new Set(notes.flatMap(({ programs }) => programs))],
      ...(isWrapper && { is_wrapper: true }),
    };
  });
}

/** A Go package is linked as a whole, so one file speaks for its folder about libc. */
export function listUses(notes: readonly Note[]): SystemUse[] {
  const uses = notes.flatMap(({ use }) => use ?? []);
  return firstOfEach(uses, (use) => (use.kind === 'libc' ? folderOf(use.file) : use));
}

export function listDependencies(notes: readonly Note[]): SystemDependency[] {
  const locks = new Map(
    notes.flatMap(({ precompiled }) => (precompiled ? [[precompiled.file, precompiled.gems]] : [])),
  );
  const isPrecompiled = ({ file, name }: SystemDependency) => locks.get(`${file}.lock`)?.includes(name);
  return notes.flatMap(({ dependency }) => (dependency && !isPrecompiled(dependency) ? dependency : []));
}
