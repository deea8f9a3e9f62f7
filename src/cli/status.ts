import { contextStatus } from '../app/status';
import { ExitCode } from './exit-code';
import { statusLines } from './summary';
import { paint, printJson, printLines } from './terminal';

export async function status(directory: string, format: 'text' | 'json', signal: AbortSignal): Promise<number> {
  const result = await contextStatus({ directory, signal });
  const doubtful = result.probes.filter(({ freshness }) => freshness?.kind === 'stale');
  if (format === 'json') {
    printJson(result);
  } else {
    const verdict =
      doubtful.length > 0
        ? `Out of date: ${doubtful.map(({ name }) => name).join(', ')}.`
        : 'The stored context is still true.';
    const others = result.probes.filter((probe) => !doubtful.includes(probe));
    printLines([paint('bold', verdict), '', ...[...doubtful, ...others].flatMap(statusLines)]);
  }
  return doubtful.length > 0 ? ExitCode.attention : ExitCode.done;
}
