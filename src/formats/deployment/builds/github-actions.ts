// The published actions that build an image, by their inputs.
import { readImageCommand } from './commands';
import { runShell } from './shell-run';
import { hasUnknownName, isKnown, readOutputs, readPairs, TOP, type WrittenBuild } from './written';

/** A step's input, filled in. Empty when it is not given. */
export type StepInputs = (name: string) => string;

export const linesOf = (text: string): string[] =>
  text
    .split('\n')
    .map((line) => line.trim().replace(/^"(.*)"$/, '$1'))
    .filter((line) => line !== '' && !line.startsWith('#'));

const listOf = (text: string) => linesOf(text.replaceAll(',', '\n'));
const isOn = (text: string) => text !== '' && text !== 'false';

function argsOf(text: string): Pick<WrittenBuild, 'args' | 'hasUnknownOptions'> {
  return { args: readPairs(linesOf(text)), hasUnknownOptions: hasUnknownName(linesOf(text)) };
}

function readBuildPush(input: StepInputs): Partial<WrittenBuild> {
  const context = input('context');
  // With no context, or with this one, BuildKit clones the repository itself, and looks for the file in there.
  const belowClone = /^(?:\{\{\s*defaultContext\s*\}\}:?(.*))?$/.exec(context);
  const outputs = readOutputs(linesOf(input('outputs')));
  const isPushed = outputs.isPushed || isOn(input('push'));
  return {
    ...(belowClone
      ? { context: `${TOP}/${belowClone[1] ?? ''}`, fileFrom: 'context', checkout: undefined }
      : { context }),
    file: input('file'),
    target: input('target'),
    ...argsOf(input('build-args')),
    names: [...listOf(input('tags')), ...outputs.names],
    namedContexts: readPairs(linesOf(input('build-contexts'))),
    isPushed,
    isExported: outputs.isExported && !isPushed && !isOn(input('load')),
  };
}

/** The first version of Docker's action had other inputs, and pushed unless told not to. */
const readFirstBuildPush = (input: StepInputs): Partial<WrittenBuild> => ({
  context: input('path') || '.',
  file: input('dockerfile'),
  target: input('target'),
  args: readPairs(listOf(input('build_args'))),
  names: [[input('registry'), input('repository')].filter(Boolean).join('/')],
  isPushed: input('push') !== 'false',
});

function readBuildah(input: StepInputs): Partial<WrittenBuild> | undefined {
  const [file] = linesOf(input('containerfiles') || input('dockerfiles'));
  if (file === undefined) return undefined;
  const words = runShell(`buildah bud ${linesOf(input('extra-args')).join(' ')} .`, { folder: TOP }).at(-1)?.words;
  const command = readImageCommand(words ?? []);
  const extra = command?.kind === 'build' ? command.build : {};
  const { args, hasUnknownOptions } = argsOf(input('build-args'));
  const tags = (input('tags') || 'latest').split(/\s+/).filter(Boolean);
  return {
    ...extra,
    context: input('context') || '.',
    file,
    args: { ...args, ...extra.args },
    names: tags.map((tag) => (input('image') && isKnown(tag) && !tag.includes(':') ? `${input('image')}:${tag}` : tag)),
    hasUnknownOptions: hasUnknownOptions || extra.hasUnknownOptions === true,
  };
}

export function readActionBuild(uses: string, input: StepInputs): Partial<WrittenBuild> | undefined {
  if (/^docker\/build-push-action@v1\b/.test(uses)) return readFirstBuildPush(input);
  // Depot's and Blacksmith's take the inputs of Docker's.
  if (/^(docker|depot|useblacksmith)\/build-push-action@/.test(uses)) return readBuildPush(input);
  return uses.startsWith('redhat-actions/buildah-build@') ? readBuildah(input) : undefined;
}

/** The images that docker/metadata-action makes tags for. */
export const metadataImages = (input: StepInputs): string[] =>
  linesOf(input('images')).flatMap((line) =>
    line.includes('=') ? (readPairs(line.split(',')).name ?? line.split(',', 1)) : listOf(line),
  );
