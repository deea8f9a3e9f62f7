// What one file shows on its own. These notes are cached for each file, and joined afterwards.
import { readPrecompiledGems } from '../../formats/packages/gemfile';
import { declaresRuntimeDependencies } from '../../formats/packages/runtime-dependencies';
import { findKnownDependencies } from '../../formats/packages/system-needs';
import { findDirectCalls, findWrapperCalls, type FoundCall, type Wrapper } from '../../formats/source/calls/find';
import { signOfCalls } from '../../formats/source/calls/reach';
import type { SourceFile } from '../../formats/source/code/source-file';
import { goInclusion, type Inclusion } from '../../formats/source/go-constraints';
import { hasReader, languageOf } from '../../formats/source/languages';
import { openSource, readerOf } from '../../formats/source/readers';
import { findUses } from '../../formats/source/uses/find';
import type { LineIndex } from '../../formats/text/positions';
import { nameOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { SystemDependency, SystemUse } from './evidence';

export interface FileText {
  path: string;
  text: string;
  lines: Pick<LineIndex, 'positionAt'>;
}

export type CallNote = FoundCall & { file: string; line: number };

/** One member is set. */
export interface Note {
  call?: CallNote;
  use?: SystemUse;
  dependency?: SystemDependency;
  precompiled?: { file: string; gems: string[] };
}

const isGemLock = (path: string) => nameOf(path) === 'Gemfile.lock';

export const isExamined = (path: string): boolean =>
  hasReader(languageOf(path)) || declaresRuntimeDependencies(path) || isGemLock(path);

const placeOf = ({ path, lines }: FileText, offset: number) => ({ file: path, line: lines.positionAt(offset).line });

const inclusionOf = ({ path, text }: FileText): Inclusion =>
  path.endsWith('.go') ? goInclusion(path, text) : 'always';

const isOwnCode = ({ path }: FileText) => fileRole(path) !== 'vendored';

const callNotes = (file: FileText, calls: FoundCall[]): Note[] =>
  calls.map((call) => ({ call: { ...call, ...placeOf(file, call.offset) } }));

function sourceNotes(file: FileText, source: SourceFile): Note[] {
  const inclusion = inclusionOf(file);
  if (inclusion === 'never') return [];
  const uses = (isOwnCode(file) ? findUses(source) : [])
    // Code behind a build tag proves no need, but may well be what meets one.
    .filter(({ kind }) => inclusion === 'always' || kind.startsWith('brings_'))
    .map(({ offset, kind, detail }) => ({ use: { ...placeOf(file, offset), kind, detail } }));
  return [...callNotes(file, findDirectCalls(source)), ...uses];
}

export function examineFile(file: FileText): Note[] {
  const { path, text } = file;
  if (isGemLock(path)) return [{ precompiled: { file: path, gems: readPrecompiledGems(text) } }];
  const dependencies = findKnownDependencies(path, text).map(({ offset, ...known }) => ({
    dependency: { ...placeOf(file, offset), ...known },
  }));
  const source = openSource(path, text);
  return [...dependencies, ...(source ? sourceNotes(file, source) : [])];
}

/** A quick test that spares most of a family's files `examineCallers`. */
export function mayCall(family: string, wrappers: readonly Wrapper[]): (file: FileText) => boolean {
  const reader = readerOf(family);
  const sign = reader && signOfCalls(wrappers, reader);
  return ({ text }) => sign?.test(text) ?? false;
}

/** The file's calls of wrappers in its own family of languages. */
export function examineCallers(file: FileText, wrappers: readonly Wrapper[]): Note[] {
  const source = openSource(file.path, file.text);
  if (!source || inclusionOf(file) === 'never' || !isOwnCode(file)) return [];
  return callNotes(file, findWrapperCalls(source, wrappers));
}
