// The first step: what one file says of builds, whatever else the repository holds.
import { readWorkflow, type WorkflowUse } from '../../formats/deployment/builds/github';
import { readMakeBuilds } from '../../formats/deployment/builds/makefile';
import { readPackageBuilds, readShellBuilds } from '../../formats/deployment/builds/script';
import { UNKNOWN, type WrittenBuild } from '../../formats/deployment/builds/written';
import { isSecretAssignment } from '../../formats/secrets/values';
import type { DeclaredBuild } from './declared';

const LONGEST_FILE = 512 * 1024;

export type BuildCommand = WrittenBuild & Pick<DeclaredBuild, 'by' | 'source'>;
export type BuildUse = WorkflowUse & Pick<DeclaredBuild, 'source'>;
/** Plain data, which only `resolveBuilds` reads. */
export type BuildCall = BuildCommand | BuildUse;

interface FileKind {
  by: DeclaredBuild['by'];
  path: RegExp;
  /** A file without this is not parsed. */
  hint: RegExp;
  read: (path: string, text: string) => (WrittenBuild | WorkflowUse)[];
}

const BUILDER =
  /docker|podman|buildah|nerdctl|depot|finch|kaniko|buildctl|buildx|container|\sbuild\s.{0,200}\s-t\s|\sbuild -t\s/i;

const KINDS: FileKind[] = [
  {
    by: 'workflow',
    path: /^\.(github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$|(^|\/)action\.ya?ml$/,
    hint: new RegExp(`${BUILDER.source}|build-push|uses: *["']?\\./`, 'i'),
    read: (path, text) => {
      const { builds, uses } = readWorkflow(path, text);
      return [...builds, ...uses];
    },
  },
  {
    by: 'make',
    path: /(^|\/)((GNU)?[Mm]akefile(\.(?!am$|in$|PL$|toml$)\w+)?|[^/]+\.(mk|make))$/,
    hint: BUILDER,
    read: readMakeBuilds,
  },
  {
    by: 'script',
    path: /(^|\/)package\.json$/,
    hint: /(docker|podman|buildah|nerdctl|depot) /,
    read: readPackageBuilds,
  },
  {
    by: 'script',
    path: /\.(sh|bash|zsh)$|(^|\/)(bin|scripts?|hack|hooks)\/([^/]+\/)?[^/.]+$/,
    hint: BUILDER,
    read: readShellBuilds,
  },
];

const kindOf = (path: string) => KINDS.find((kind) => kind.path.test(path));

export const mayDeclareBuilds = (path: string): boolean => kindOf(path) !== undefined;

const hidden = (values: Record<string, string>, isHidden: (name: string, value: string) => boolean) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, isHidden(name, value) ? UNKNOWN : value]));

/** An input may hold a whole list of arguments, with a secret among them. No path, target or name looks like that. */
const isHiddenInput = (name: string, value: string) => /[=\n]/.test(value) || isSecretAssignment(name, value);

/** Calls are kept on disk, so they hold no secret. */
function withoutSecrets<Call extends WrittenBuild | WorkflowUse>(call: Call): Call {
  const inputs = call.inputs && hidden(call.inputs, isHiddenInput);
  if ('uses' in call) return { ...call, inputs, given: hidden(call.given, isHiddenInput) };
  return { ...call, inputs, args: hidden(call.args, isSecretAssignment) };
}

export function readBuildCalls(path: string, text: string): BuildCall[] {
  const kind = kindOf(path);
  if (!kind || text.length > LONGEST_FILE || !kind.hint.test(text)) return [];
  const plain = text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n');
  const calls = kind
    .read(path, plain)
    .map((call) => JSON.stringify({ ...withoutSecrets(call), by: kind.by, source: path }));
  // A matrix over platforms gives the same build many times.
  return [...new Set(calls)].map((call) => JSON.parse(call) as BuildCall);
}
