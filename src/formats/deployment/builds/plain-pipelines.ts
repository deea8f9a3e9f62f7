// Pipelines that are lists of commands, run at the top of the repository: Drone, Woodpecker, Bitbucket, Travis, CodeBuild.
import { BuildLog } from './build-log';
import { fillDollars, withVariables } from './templates';
import { readPairs, TOP, writtenBuild, type BuildPlace, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const SCRIPT_KEYS = ['before_install', 'install', 'before_script', 'script', 'commands', 'after_success'];
const BUILD_PLUGIN =
  /(^|\/)plugins\/(docker|buildx|kaniko|ecr|gcr|acr|gar)\b|docker-buildx|(drone|plugin)-(docker|kaniko)/;

function readPlugin(settings: YamlNode, place: BuildPlace): WrittenBuild {
  const filled = (text: string) => fillDollars(text, new Map());
  const given = (name: string) => filled(settings.at(name).text ?? '');
  const listed = (name: string) =>
    settings
      .at(name)
      .texts()
      .flatMap((text) => filled(text).split(','));
  const mapped = settings
    .at('build_args')
    .entries()
    .map(([name, { text }]) => (text === undefined ? name : `${name}=${filled(text)}`));
  return writtenBuild({
    ...place,
    context: given('context') || '.',
    file: given('dockerfile') || 'Dockerfile',
    target: given('target'),
    args: readPairs([...listed('build_args'), ...mapped, ...listed('build_args_from_env')]),
    names: listed('repo'),
    isPushed: !['dry_run', 'dry-run', 'no_push'].some((name) => given(name) === 'true'),
  });
}

function readLevel(log: BuildLog, node: YamlNode, key: string | null): void {
  const label = node.at('name').text ?? key;
  const folder = `${TOP}/${node.at('directory').text ?? '.'}`;
  const commands = SCRIPT_KEYS.flatMap((name) => node.at(name).items()).filter(({ text }) => text !== undefined);
  const pieces = commands.map((command) => ({ script: command.text?.trimEnd() ?? '', ...command.scriptLines }));
  log.addLines(pieces, { label, folder, variables: withVariables(new Map(), node.at('environment').textEntries()) });
  if (BUILD_PLUGIN.test(node.at('image').text ?? '') && commands.length === 0)
    log.add(readPlugin(node.at('settings').exists ? node.at('settings') : node, { line: node.line, label, folder }));
  if (Array.isArray(node.value)) for (const item of node.items()) readLevel(log, item, label);
  else for (const [name, inner] of node.entries()) if (typeof inner.value === 'object') readLevel(log, inner, name);
}

export function readPipelineBuilds(_path: string, text: string): WrittenBuild[] {
  const log = new BuildLog();
  for (const top of readPlacedYaml(text)) readLevel(log, top, null);
  return log.finish();
}
