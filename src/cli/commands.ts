import { constants } from 'node:os';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { UserError } from '../contract/errors';
import { SEVERITIES } from '../contract/measures';
import { keepHeapSmall } from '../engine/platform/heap';
import { redact } from '../engine/redaction';
import { plainLine } from '../formats/text';
import { doctor } from './doctor';
import { ExitCode } from './exit-code';
import { explain } from './explain';
import { gather, type GatherFlags } from './gather';
import { addKnowledgeCommands } from './knowledge';
import { status } from './status';

const interruption = new AbortController();
const { signal } = interruption;

function probeNames(value: string, earlier: string[] = []): string[] {
  const names = value
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError('Name at least one probe.');
  return [...earlier, ...names];
}

const format = (...more: string[]) =>
  new Option('--format <format>', 'what to print').choices(['text', 'json', ...more]).default('text');

interface FormatFlag {
  format: 'text' | 'json';
}

const program = new Command('codegenie')
  .description('Gathers deterministic evidence about a repository, and says when it has gone stale.')
  .version(version)
  .exitOverride();

program
  .command('gather')
  .description('run the probes and write .codegenie/context/')
  .argument('[dir]', 'the repository', '.')
  .addOption(format('sarif'))
  .option('--only <probes>', 'run these probes and what they require; keep the other stored slices', probeNames)
  .option('--skip <probes>', 'leave these probes out; keep their stored slices', probeNames)
  .option('--runtime', 'also build the image and trace it, with Docker or Podman')
  .option('--no-cache', 'neither read nor write the cache')
  .addOption(new Option('--cache-only', 'exit 2 rather than scan anything').conflicts('cache'))
  .addOption(new Option('--fail-on <severity>', 'exit 1 on a finding this severe or worse').choices(SEVERITIES))
  .option('--since <git-ref>', 'report only the findings that this branch, tag or commit does not have')
  .action(async (directory: string, flags: GatherFlags) => {
    process.exitCode = await gather(directory, flags, signal);
  });

program
  .command('status')
  .description('say whether the stored context is still true; runs no probe')
  .argument('[dir]', 'the repository', '.')
  .addOption(format())
  .action(async (directory: string, flags: FormatFlag) => {
    process.exitCode = await status(directory, flags.format, signal);
  });

program
  .command('explain')
  .description('print everything known about one file')
  .argument('<file>', 'a file of a repository')
  .addOption(format())
  .action(async (file: string, flags: FormatFlag) => {
    process.exitCode = await explain(file, flags.format, signal);
  });

program
  .command('mcp')
  .description('serve the context to coding agents, over the Model Context Protocol on stdio')
  .argument('[dir]', 'the repository', '.')
  .action(async (directory: string) => {
    const { serve } = await import('../mcp/server');
    await serve(directory, signal);
  });

program
  .command('doctor')
  .description('list the tools found, their versions, and how to get the missing ones')
  .action(async () => {
    process.exitCode = await doctor(signal);
  });

addKnowledgeCommands(program, signal);

for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(name, () => {
    process.exitCode = 128 + constants.signals[name];
    if (signal.aborted) process.exit();
    interruption.abort();
  });
}

keepHeapSmall();
program.parseAsync().catch((error: unknown) => {
  if (signal.aborted) {
    console.error('codegenie: cancelled.');
  } else if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitCode.done : ExitCode.unusable;
  } else {
    const message =
      error instanceof UserError
        ? plainLine(error.message)
        : `unexpected error: ${error instanceof Error ? error.stack : String(error)}`;
    console.error(`codegenie: ${redact(message)}`);
    process.exitCode = ExitCode.unusable;
  }
});
