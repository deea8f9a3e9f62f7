// The settings of products that build a Dockerfile themselves.
import { parse as parseToml, TomlError } from 'smol-toml';
import { textAt, textEntriesAt, valueAt } from '../../text/loose-values';
import { LineIndex } from '../../text/positions';
import { readImageCommand } from './commands';
import { fillDollars, fillGoTemplate } from './templates';
import { folderOfFile, pathFrom, START, TOP, UNKNOWN, writtenBuild, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

function readToml(text: string): unknown {
  try {
    // Its tables have no prototype, which the loose readers ask for.
    return JSON.parse(JSON.stringify(parseToml(text, { maxDepth: 64 })));
  } catch (error) {
    if (error instanceof TomlError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export function readFlyBuilds(path: string, text: string): WrittenBuild[] {
  const settings = readToml(text);
  const hasOtherSource = ['image', 'builder', 'builtin'].some((key) => valueAt(settings, 'build', key) !== undefined);
  if (settings === undefined || hasOtherSource) return [];
  const build = writtenBuild({
    line: new LineIndex(text).positionAt(Math.max(text.indexOf('[build'), 0)).line,
    label: textAt(settings, 'app') ?? null,
    folder: folderOfFile(path),
    // The context is wherever `fly deploy` is run.
    context: path.includes('/') ? UNKNOWN : '.',
    file: (textAt(settings, 'build', 'dockerfile') ?? 'Dockerfile').replace(/^\//, ''),
    target: textAt(settings, 'build', 'build-target') ?? '',
    args: Object.fromEntries(textEntriesAt(settings, 'build', 'args')),
    isPushed: true,
  });
  return [build];
}

function readRenderService(service: YamlNode): WrittenBuild[] {
  if ((service.at('runtime').text ?? service.at('env').text) !== 'docker') return [];
  const root = service.at('rootDir').text;
  const context = service.at('dockerContext').text;
  // Render hands a service's variables to its build as arguments.
  const args = service
    .at('envVars')
    .items()
    .flatMap((each) =>
      each
        .at('key')
        .texts()
        .map((key): [string, string] => [key, each.at('value').text ?? UNKNOWN]),
    );
  const build = writtenBuild({
    line: service.line,
    label: service.at('name').text ?? null,
    folder: pathFrom(TOP, root ?? '.'),
    // Whether a context is from the root folder or from the top is not settled.
    context: root !== undefined && context !== undefined ? UNKNOWN : (context ?? '.'),
    file: service.at('dockerfilePath').text ?? 'Dockerfile',
    args: Object.fromEntries(args),
    isPushed: true,
  });
  return [build];
}

export function readRenderBuilds(_path: string, text: string): WrittenBuild[] {
  return readPlacedYaml(text)
    .flatMap((top) => [
      top,
      ...top
        .at('projects')
        .items()
        .flatMap((project) => project.at('environments').items()),
    ])
    .flatMap((group) => group.at('services').items())
    .flatMap(readRenderService);
}

/** Keeps the lines where they are. */
const withoutComments = (text: string) =>
  text.replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, (found) =>
    found.startsWith('"') ? found : found.replace(/[^\n]/g, ''),
  );

export function readDevContainerBuilds(path: string, text: string): WrittenBuild[] {
  const [top] = readPlacedYaml(withoutComments(text));
  const file = [top?.at('build', 'dockerfile'), top?.at('dockerFile')].find((node) => node?.text !== undefined);
  if (!top || !file) return [];
  const folder = folderOfFile(path);
  const workspace = folder.replace(/\/\.devcontainer(\/[^/]+)?$/, '');
  const fill = (written = '') => fillDollars(written, new Map([['localWorkspaceFolder', workspace]]));
  const build = writtenBuild({
    line: file.line,
    label: top.at('name').text ?? null,
    folder,
    // The specification's default is the file's folder, and the reference tool's is the Dockerfile's.
    context: fill(
      top.at('build', 'context').text ??
        top.at('context').text ??
        (file.text?.replace(/^\.\//, '').includes('/') ? UNKNOWN : '.'),
    ),
    file: fill(file.text),
    target: fill(top.at('build', 'target').text),
    args: Object.fromEntries(
      top
        .at('build', 'args')
        .textEntries()
        .map(([name, value]) => [name, fill(value)]),
    ),
  });
  return [build];
}

export function readGoReleaserBuilds(_path: string, text: string): WrittenBuild[] {
  const [top] = readPlacedYaml(text);
  if (!top) return [];
  const variables = new Map([['ProjectName', top.at('project_name').text ?? UNKNOWN]]);
  const fill = (written: string) => fillGoTemplate(written, variables);
  return [...top.at('dockers').items(), ...top.at('dockers_v2').items()].map((image) => {
    const listed = (...keys: string[]) => keys.flatMap((key) => image.at(key).texts()).map(fill);
    const args = image
      .at('build_args')
      .textEntries()
      .map(([name, value]) => `--build-arg=${name}=${fill(value)}`);
    const command = readImageCommand(['docker', 'build', ...listed('build_flag_templates', 'flags'), ...args, '.']);
    return writtenBuild({
      ...(command?.kind === 'build' ? command.build : {}),
      line: image.line,
      label: image.at('id').text ?? null,
      folder: START,
      // It builds in a temporary folder that holds the binaries.
      context: UNKNOWN,
      file: listed('dockerfile')[0] ?? 'Dockerfile',
      names: listed('image_templates', 'images'),
      isPushed: image.at('skip_push').text !== 'true',
    });
  });
}
