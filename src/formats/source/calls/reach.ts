// Which calls in a file are calls of a given wrapper. Many functions are named `run`, so the name alone is not enough.
import { escapePattern } from '../../text/patterns';
import { moduleNameOf } from '../code/module-name';
import type { SourceFile } from '../code/source-file';
import { callOf, literally, type Definer, type Reader } from '../readers/reader';

type Callable = Definer & { isMethod: boolean };

const MEMBER = String.raw`(?:\??\.|->|::)`;
const OWN_RECEIVERS = [String.raw`\$?this`, 'self', 'cls', 'static'];
/** A name of several words, such as `runCommand`, is seldom used for two things. */
const SEVERAL_WORDS = /[a-z](?:[A-Z]|_[a-z])/;
/** An interface declares a function with no body, which looks like a call but for the type before it. */
const NOT_AFTER_TYPE = String.raw`(?<![\w>\]?] (?<!(?:\b(?:return|await|else|echo|php|yield|in)|[=-]>| \?|\?\?) ))`;
const NOT_AFTER_SPEC = '(?<!@spec |@callback )';

/** `shell_runner` also as `ShellRunner`, `shellRunner` and `$shellRunner`. */
function anySpellingOf(moduleName: string): string {
  const letters = moduleName.match(/[A-Za-z\d]/g) ?? [];
  return `[$@_]?${letters.map((letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`).join('_?')}`;
}

/** What any text that calls one of them holds. Only where the reader follows imports can a call go by another name. */
export function signOfCalls(wrappers: readonly Definer[], reader: Reader): RegExp {
  const signs = wrappers.flatMap(({ file, name, isDefaultExport }) => {
    if (!reader.reach) return `${name}(`;
    return isDefaultExport ? [name, moduleNameOf(file)] : name;
  });
  return new RegExp([...new Set(signs)].map(escapePattern).join('|'));
}

/** Undefined when the file cannot be calling it. */
export function wrapperCallPattern(file: SourceFile, wrapper: Callable): string | undefined {
  const moduleName = moduleNameOf(wrapper.file);
  const isOwn = file.path === wrapper.file;
  const mayImportIt = wrapper.isDefaultExport && file.text.includes(moduleName);
  if (!mayImportIt && !file.text.includes(wrapper.name)) return undefined;

  const name = literally(wrapper.name);
  const { reach } = file.reader;
  const { functions = [], modules = [] } = (isOwn ? undefined : reach?.(file.code, file.path, wrapper)) ?? {};
  const hasNamesake = !isOwn && file.scopes.functions.some((defined) => defined.name === wrapper.name);
  const isDistinct = SEVERAL_WORDS.test(wrapper.name) && !hasNamesake;
  const takesAnyReceiver = wrapper.isMethod || !reach;

  const bare = functions.map(literally);
  if (reach ? isOwn && !wrapper.isMethod : isOwn || isDistinct) bare.push(name);
  const receivers = modules.map(literally);
  if (isOwn) receivers.push(...OWN_RECEIVERS);
  if (takesAnyReceiver) receivers.push(`${anySpellingOf(moduleName)}(?:\\(\\)|\\.new)?`);
  if (takesAnyReceiver && (isDistinct || (isOwn && wrapper.isMethod))) receivers.push(String.raw`[\w$]{1,60}`);

  const guard = file.reader.functions.hasTypesFirst ? NOT_AFTER_TYPE : NOT_AFTER_SPEC;
  const patterns = [];
  if (bare.length > 0) patterns.push(guard + callOf(bare.join('|')));
  if (receivers.length > 0) patterns.push(String.raw`(?<![\w$])(?:${receivers.join('|')})${MEMBER}${name}(?=\()`);
  return patterns.length > 0 ? patterns.join('|') : undefined;
}
