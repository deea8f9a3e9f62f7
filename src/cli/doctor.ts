import { version } from '../../package.json';
import { checkTools, type ToolReport } from '../app/doctor';
import { cacheFolder, userFolder } from '../engine/platform/locations';
import { plainLine } from '../formats/text';
import { ExitCode } from './exit-code';
import { paint, printLines } from './terminal';

function toolLines({ name, isBundled, path, version: found, problem }: ToolReport): string[] {
  const row = (state: string, text: string) => `  ${state}  ${name.padEnd(8)}  ${plainLine(text)}`;
  if (!problem) return [row(paint('green', 'ok     '), `${found} (${isBundled ? 'bundled' : path})`)];
  const state = path === null ? paint('yellow', 'missing') : paint('red', 'broken ');
  return [
    row(state, path === null ? problem.cause : `${problem.cause} (${path})`),
    paint('dim', `${' '.repeat(21)}${problem.remedy}`),
  ];
}

export async function doctor(signal: AbortSignal): Promise<number> {
  const tools = await checkTools('.', signal);
  printLines([
    paint('bold', `Codegenie ${version} on Node ${process.versions.node}, ${process.platform}-${process.arch}`),
    '',
    ...tools.flatMap(toolLines),
    '',
    `Your folder: ${userFolder()}`,
    `Cache:       ${cacheFolder()}`,
  ]);
  return ExitCode.done;
}
