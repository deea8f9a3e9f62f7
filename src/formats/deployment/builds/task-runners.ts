// Taskfiles and justfiles.
import { BuildLog } from './build-log';
import { logicalLines } from './makefile';
import { outputOf } from './shell-run';
import { DOUBLE_BRACES, fillGoTemplate, fillIn, withVariables, type Variables } from './templates';
import { folderOfFile, pathFrom, START, TOP, UNKNOWN, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const MOST_ROUNDS = 24;

function withTaskVariables(outer: Variables, section: YamlNode, folder: string): Variables {
  const written = section.entries().map(([name, node]): [string, string] => {
    const command = node.at('sh').text;
    return [
      name,
      command === undefined ? (node.text ?? UNKNOWN) : outputOf(command.replace(DOUBLE_BRACES, UNKNOWN), { folder }),
    ];
  });
  return withVariables(outer, written, fillGoTemplate);
}

export function readTaskfileBuilds(path: string, text: string): WrittenBuild[] {
  const [top] = readPlacedYaml(text);
  if (!top) return [];
  // A Taskfile that another includes runs in that one's folder.
  const root = path.includes('/') ? START : TOP;
  const special = new Map([
    ['ROOT_DIR', root],
    ['TASKFILE_DIR', folderOfFile(path)],
    ['CLI_ARGS', ''],
  ]);
  const environment = withTaskVariables(special, top.at('env'), root);
  const shared = withTaskVariables(environment, top.at('vars'), root);
  const log = new BuildLog();
  for (const [label, task] of top.at('tasks').entries()) {
    const own = withTaskVariables(shared, task.at('vars'), root);
    const folder = pathFrom(root, fillGoTemplate(task.at('dir').text ?? '.', own));
    const variables = withTaskVariables(environment, task.at('env'), root);
    for (const item of (task.at('cmds').exists ? task.at('cmds') : task).items()) {
      const command = item.at('cmd').exists ? item.at('cmd') : item;
      const rounds = Array.isArray(item.at('for').value) ? item.at('for').texts().slice(0, MOST_ROUNDS) : [UNKNOWN];
      for (const round of rounds) {
        const script = fillGoTemplate(command.text ?? '', withVariables(own, [['ITEM', round]], fillGoTemplate));
        log.addScript(script, { ...command.scriptLines, label, folder, variables });
      }
    }
  }
  return log.finish();
}

const QUOTED = String.raw`"[^"]*"|'[^']*'`;
const JUST_TERM = new RegExp(String.raw`${QUOTED}|\x60[^\x60]*\x60|[\w-]+(?:\([^()]*\))?|\S`, 'g');
const JUST_PARAMETER = new RegExp(String.raw`([\w-]+)(?:=(${QUOTED}|[\w-]+))?`, 'g');
const JUST_RECIPE = new RegExp(String.raw`^@?([\w-]+)(?![\w-])((?:${QUOTED}|[^:"'])*):(?!=)`);
const ENVIRONMENT_DEFAULT = new RegExp(String.raw`^env(?:_var_or_default)?\([^,]*,\s*(${QUOTED})\s*\)$`);

/** Texts and variables that are joined by `+` and `/`. */
function evaluateJust(expression: string, variables: Variables, folder: string): string {
  const terms = expression.slice(0, 400).match(JUST_TERM) ?? [];
  const values = terms.map((written) => {
    const term = ENVIRONMENT_DEFAULT.exec(written)?.[1] ?? written;
    if (term === '+' || term === '/') return term === '/' ? term : '';
    if (/^["']/.test(term)) return term.slice(1, -1);
    if (term.startsWith('`')) return outputOf(term.slice(1, -1), { folder });
    return /^(justfile|source)_dir(ectory)?\(\)$/.test(term) ? folder : variables.get(term);
  });
  const value = values.map((each) => each ?? UNKNOWN).join('');
  return terms[0] === 'if' || value.length > 4096 ? UNKNOWN : value;
}

export function readJustBuilds(path: string, text: string): WrittenBuild[] {
  const home = folderOfFile(path);
  const evaluate = (expression: string, variables: Variables) => evaluateJust(expression, variables, home);
  const assignments: [string, string][] = [];
  const recipes: { label: string; parameters: string; folder: string; body: { text: string; line: number }[] }[] = [];
  let usualFolder = home;
  let nextFolder: string | undefined;
  for (const each of logicalLines(text)) {
    const head = each.text.slice(0, 1000);
    const [, name, value = ''] = /^(?:export +)?([\w-]+) *:= *([^#]*)/.exec(head) ?? [];
    const [, label, parameters = ''] = JUST_RECIPE.exec(head) ?? [];
    const moved = /^(?:set |\[)working-directory\W+?["']([^"']*)/.exec(head)?.[1];
    if (/^\s/.test(head)) recipes.at(-1)?.body.push(each);
    else if (moved !== undefined && head.startsWith('set')) usualFolder = pathFrom(home, moved);
    else if (moved !== undefined || head.startsWith('[no-cd')) nextFolder = pathFrom(home, moved ?? UNKNOWN);
    else if (name !== undefined) assignments.push([name, value]);
    else if (label !== undefined) {
      recipes.push({ label, parameters, folder: nextFolder ?? usualFolder, body: [] });
      nextFolder = undefined;
    }
  }
  const shared = withVariables(new Map(), assignments, evaluate);
  const log = new BuildLog();
  for (const { label, parameters, folder, body } of recipes) {
    const given = [...parameters.matchAll(JUST_PARAMETER)].map(([, name = '', value = UNKNOWN]): [string, string] => [
      name,
      value,
    ]);
    const variables = withVariables(shared, given, evaluate);
    const pieces = body.map(({ text: written, line }) => ({
      script: fillIn(written, DOUBLE_BRACES, (inner) => evaluate(inner, variables)).replace(/^\s*[@-]*/, ''),
      line,
    }));
    const isOneShell = pieces[0]?.script.startsWith('#!');
    for (const group of isOneShell ? [pieces] : pieces.map((piece) => [piece]))
      log.addLines(group, { label, folder, variables });
  }
  return log.finish();
}
