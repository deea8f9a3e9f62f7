import { isShell } from '../../source/shell';
import { textEntriesAt } from '../../text/loose-values';
import { BuildLog } from './build-log';
import { folderOfFile, START, TOP, type WrittenBuild } from './written';
import { readPlacedYaml } from './yaml-node';

function hasOtherInterpreter(text: string): boolean {
  const words = /^#!(.{0,200})/.exec(text)?.[1]?.trim().split(/\s+/);
  return words !== undefined && !words.some(isShell);
}

export function readShellBuilds(path: string, text: string): WrittenBuild[] {
  if (hasOtherInterpreter(text)) return [];
  const itself = `${TOP}/${path}`;
  const variables = new Map([
    ['0', itself],
    ['BASH_SOURCE', itself],
    ['GITHUB_WORKSPACE', TOP],
    ['CI_PROJECT_DIR', TOP],
  ]);
  const log = new BuildLog();
  log.addScript(text, { line: 1, label: null, folder: START, variables });
  return log.finish();
}

/** The scripts of a package.json, which run in its folder. */
export function readPackageBuilds(path: string, text: string): WrittenBuild[] {
  const log = new BuildLog();
  for (const top of readPlacedYaml(text)) {
    const fields = textEntriesAt(top.value).map(([key, value]): [string, string] => [`npm_package_${key}`, value]);
    const config = textEntriesAt(top.value, 'config').map(([key, value]): [string, string] => [
      `npm_package_config_${key}`,
      value,
    ]);
    const variables = new Map([...fields, ...config]);
    for (const [label, script] of top.at('scripts').entries())
      log.addScript(script.text ?? '', {
        line: script.line,
        isOnOneLine: true,
        label,
        folder: folderOfFile(path),
        variables,
      });
  }
  return log.finish();
}
