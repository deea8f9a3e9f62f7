import { BuildLog, type ScriptStart } from './build-log';
import { dirname } from './shell-run';
import { fillIn, withVariables, type Variables } from './templates';
import { pathFrom, TOP, UNKNOWN, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const REFERENCE = /\$\(([\w.-]+)\)|\$\{\{([^{}]{0,200})\}\}/g;
const SOURCES = ['build.sourcesdirectory', 'build.repository.localpath', 'system.defaultworkingdirectory'];

/** Names are in lower case. In a script, `$(pwd)` is left to the shell. */
const fill = (text: string, variables: Variables) =>
  fillIn(text, REFERENCE, (name, whole) =>
    name === 'pwd' ? whole : variables.get(name.toLowerCase().replace(/^variables\./, '')),
  );

function variablesIn(node: YamlNode): [string, string][] {
  const section = node.at('variables');
  const listed = section
    .items()
    .map((item): [string, string] => [item.at('name').text ?? '', item.at('value').text ?? UNKNOWN]);
  return (Array.isArray(section.value) ? listed : section.textEntries()).map(([name, value]) => [
    name.toLowerCase(),
    value,
  ]);
}

function readDockerTask(log: BuildLog, step: YamlNode, start: ScriptStart, variables: Variables): void {
  const inputs = new Map(
    step
      .at('inputs')
      .textEntries()
      .map(([name, value]) => [name.toLowerCase(), fill(value, variables)]),
  );
  const command = inputs.get('command') ?? 'buildAndPush';
  const names = [inputs.get('repository') ?? UNKNOWN];
  if (command === 'push' || command === 'buildAndPush') log.addPush(names);
  if (command !== 'build' && command !== 'buildAndPush') return;
  // The default is the first Dockerfile found anywhere, and its folder.
  const file = (inputs.get('dockerfile') ?? '**/Dockerfile')
    .replace(/^\*\*\/(?=Dockerfile$)/, '')
    .replace(/^\*\*/, UNKNOWN);
  const given = inputs.get('buildcontext') ?? '**';
  const options = command === 'build' ? (inputs.get('arguments') ?? '').replaceAll('\n', ' ') : '';
  const context = given === '**' ? dirname(file) : given;
  log.addScript(`docker build ${options} .`, { ...start, line: step.at('task').line }, { file, context, names });
}

/** Stages hold jobs, jobs hold steps, and templates and strategies put more levels between them. */
function readLevel(log: BuildLog, node: YamlNode, outer: Variables, outerLabel: string | null): void {
  const variables = withVariables(outer, variablesIn(node), fill);
  const label = node.at('job').text ?? node.at('deployment').text ?? outerLabel;
  const script = [node.at('script'), node.at('bash'), node.at('inputs', 'script')].find(
    ({ text }) => text !== undefined,
  );
  const folder = node.at('workingDirectory').text ?? node.at('inputs', 'workingDirectory').text ?? '.';
  const start = { label, folder: pathFrom(TOP, fill(folder, variables)) };
  if (script) log.addScript(fill(script.text ?? '', variables), { ...start, ...script.scriptLines });
  else if (/^Docker@2/i.test(node.at('task').text ?? '')) readDockerTask(log, node, start, variables);
  else for (const inner of node.children()) readLevel(log, inner, variables, label);
}

export function readAzureBuilds(_path: string, text: string): WrittenBuild[] {
  const log = new BuildLog();
  for (const top of readPlacedYaml(text)) readLevel(log, top, new Map(SOURCES.map((name) => [name, TOP])), null);
  return log.finish();
}
