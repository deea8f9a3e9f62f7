import { SourceFile } from '../code/source-file';
import { familyOf, languageOf, type Family } from '../languages';
import { c } from './c';
import { csharp } from './csharp';
import { elixir } from './elixir';
import { go } from './go';
import { java } from './java';
import { javascript } from './javascript';
import { php } from './php';
import { python } from './python';
import type { Reader } from './reader';
import { ruby } from './ruby';
import { rust } from './rust';

const BY_FAMILY: Record<Family, Reader> = { c, csharp, elixir, go, java, javascript, php, python, ruby, rust };
const READERS = new Map(Object.entries(BY_FAMILY));

export const readerOf = (family: string): Reader | undefined => READERS.get(family);

/** Undefined for a language with no reader. */
export function openSource(path: string, text: string): SourceFile | undefined {
  const reader = readerOf(familyOf(languageOf(path) ?? ''));
  return reader && new SourceFile(path, text, reader);
}
