import { BuildLog } from './build-log';
import { withVariables, type Variables } from './templates';
import { TOP, UNKNOWN, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const MOST_ANCESTORS = 12;
const MOST_COMBINATIONS = 64;

const variablesIn = (node: YamlNode) =>
  node
    .at('variables')
    .entries()
    .map(([name, value]): [string, string] => [name, value.text ?? value.at('value').text ?? UNKNOWN]);

/** The job, then what it extends, the strongest first. */
function lineageOf(job: YamlNode, top: YamlNode, found: YamlNode[] = []): YamlNode[] {
  found.push(job);
  for (const name of job.at('extends').texts().toReversed())
    if (found.length < MOST_ANCESTORS) lineageOf(top.at(name), top, found);
  return found;
}

function matrixOf(parallel: YamlNode): [string, string][][] {
  const rows = parallel
    .at('matrix')
    .items()
    .flatMap((row) => {
      let combinations: [string, string][][] = [[]];
      for (const [name, choices] of row.entries().slice(0, MOST_ANCESTORS))
        combinations = combinations
          .flatMap((each) => choices.texts().map((choice): [string, string][] => [...each, [name, choice]]))
          .slice(0, MOST_COMBINATIONS);
      return combinations;
    });
  return rows.length > 0 ? rows.slice(0, MOST_COMBINATIONS) : [[]];
}

/** An item may be a list in turn, or a `!reference` to one. */
function commandsIn(script: YamlNode, top: YamlNode): YamlNode[] {
  const followed = (node: YamlNode) => {
    const keys = Array.isArray(node.value) ? node.texts() : [];
    return keys.length > 1 && top.at(...keys).exists ? top.at(...keys) : node;
  };
  return followed(script)
    .items()
    .flatMap((item) => followed(item).items());
}

export function readGitLabBuilds(_path: string, text: string): WrittenBuild[] {
  // A header with the file's inputs may come first.
  const top = readPlacedYaml(text.replace(/\$\[\[[^[\]\n]*\]\]/g, UNKNOWN)).at(-1);
  if (!top) return [];
  const extended = new Set(top.entries().flatMap(([, job]) => job.at('extends').texts()));
  const predefined: Variables = new Map([['CI_PROJECT_DIR', TOP]]);
  const log = new BuildLog();
  for (const [label, job] of top.entries()) {
    const name = label.slice(1);
    const isTemplate =
      label.startsWith('.') && (extended.has(label) || text.includes(`*${name}`) || text.includes(`[${label},`));
    const lineage = lineageOf(job, top);
    const field = (key: string) =>
      [...lineage, top.at('default'), top].map((each) => each.at(key)).find(({ exists }) => exists) ?? job.at(key);
    if (isTemplate || !lineage.some((each) => each.at('script').exists)) continue;
    const commands = ['before_script', 'script'].flatMap((key) => commandsIn(field(key), top));
    const pieces = commands.map((command) => ({ script: command.text?.trimEnd() ?? '', ...command.scriptLines }));
    for (const row of matrixOf(field('parallel'))) {
      // GitLab fills in variables whatever their order, so the second round sees them all.
      const written = [...new Map([...[top, ...lineage.toReversed()].flatMap(variablesIn), ...row])];
      const variables = withVariables(predefined, [...written, ...written]);
      log.addLines(pieces, { label, folder: TOP, variables });
    }
  }
  return log.finish();
}
