// The first step: what one file says of builds, whatever else the repository holds.
import type { WorkflowUse } from '../../formats/deployment/builds/github';
import { UNKNOWN, UnreadableFile, type WrittenBuild } from '../../formats/deployment/builds/written';
import { maySetSecret } from '../../formats/secrets/values';
import type { DeclaredBuild } from './declared';
import { kindOf, type FileKind } from './file-kinds';

const LONGEST_FILE = 512 * 1024;

export type BuildCommand = WrittenBuild & Pick<DeclaredBuild, 'by' | 'source'>;
export type BuildUse = WorkflowUse & Pick<DeclaredBuild, 'source'>;
/** Plain data, which only `resolveBuilds` reads. */
export type BuildCall = BuildCommand | BuildUse;

export const mayDeclareBuilds = (path: string): boolean => kindOf(path) !== undefined;

const hidden = (values: Record<string, string>, isHidden: (name: string, value: string) => boolean) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, isHidden(name, value) ? UNKNOWN : value]));

/** An input may hold a whole list of arguments, with a secret among them. No path, target or name looks like that. */
const isHiddenInput = (name: string, value: string) => /[=\n]/.test(value) || maySetSecret(name, value);

/** Calls are kept on disk, so they hold no secret. */
function withoutSecrets<Call extends WrittenBuild | WorkflowUse>(call: Call): Call {
  const inputs = call.inputs && hidden(call.inputs, isHiddenInput);
  if ('uses' in call) return { ...call, inputs, given: hidden(call.given, isHiddenInput) };
  return { ...call, inputs, args: hidden(call.args, maySetSecret) };
}

function readFile(kind: FileKind, path: string, text: string): (WrittenBuild | WorkflowUse)[] {
  try {
    return kind.read(path, text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n'));
  } catch (error) {
    if (error instanceof UnreadableFile) return [];
    throw error;
  }
}

/** A file that cannot be read declares nothing. */
export function readBuildCalls(path: string, text: string): BuildCall[] {
  const kind = kindOf(path);
  if (!kind || text.length > LONGEST_FILE || !kind.hints.every((hint) => hint.test(text))) return [];
  const calls = readFile(kind, path, text).map((call) =>
    JSON.stringify({ ...withoutSecrets(call), by: kind.by, source: path }),
  );
  // A matrix over platforms gives the same build many times.
  return [...new Set(calls)].map((call) => JSON.parse(call) as BuildCall);
}
