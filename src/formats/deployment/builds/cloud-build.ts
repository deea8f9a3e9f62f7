import { BuildLog } from './build-log';
import { fillIn, withVariables, type Variables } from './templates';
import { pathFrom, START, type WrittenBuild } from './written';
import { readPlacedYaml } from './yaml-node';

/** `$$` is how a step writes the shell's `$`. The workspace holds the folder that was submitted. */
const fill = (text: string, substitutions: Variables) =>
  fillIn(text, /\$\{([^${}]*)\}|\$(\$|[A-Z_][A-Z\d_]*)/g, (name, whole) => {
    if (name === '$') return name;
    return /^[a-z]/.test(name) ? whole : substitutions.get(name);
  }).replace(/(?<=^|[\s="']|dir:\/\/)\/workspace\b/g, START);

function programOf(image: string): string {
  if (image.includes('kaniko')) return 'kaniko';
  return /(^|\/)docker([:@]|$)/.test(image) ? 'docker' : '';
}

/** Google Cloud Build. */
export function readCloudBuilds(_path: string, text: string): WrittenBuild[] {
  const [top] = readPlacedYaml(text);
  if (!top) return [];
  const substitutions = withVariables(new Map(), top.at('substitutions').textEntries(), fill);
  const filled = (written: string) => fill(written, substitutions);
  const log = new BuildLog();
  for (const step of top.at('steps').items()) {
    const start = { label: step.at('id').text ?? null, folder: pathFrom(START, filled(step.at('dir').text ?? '.')) };
    const script = step.at('script');
    const program = step.at('entrypoint').text ?? programOf(step.at('name').text ?? '');
    if (script.text === undefined)
      log.addCommand([program, ...step.at('args').texts().map(filled)], { ...start, line: step.at('args').line });
    else log.addScript(script.text, { ...start, ...script.scriptLines, variables: substitutions });
  }
  log.addPush(top.at('images').texts().map(filled));
  return log.finish();
}
