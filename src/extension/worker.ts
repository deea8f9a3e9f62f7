// The engine's process. It ends when it has answered, or when the extension host lets go of it.
import { contextStatus, gatherContext } from '../codegenie';
import { summariseContainers } from '../context/containers';
import { distinctWarnings, headline } from '../context/tally';
import { UserError } from '../engine/errors';
import type { Interim } from '../engine/gather';
import { redact } from '../engine/redaction';
import { CONTEXT_FOLDER } from '../engine/store/folder';
import { watchRunningTools } from '../engine/tools/runner';
import type { Calls, Reply, Request, Snapshot } from './protocol';

const cancellation = new AbortController();
const { signal } = cancellation;

function send(reply: Reply, then?: () => void): void {
  if (process.connected) process.send?.(reply, () => then?.());
}

const snapshotOf = ({ envelope, statuses, pending }: Interim): Snapshot => ({
  containers: summariseContainers(envelope),
  findings: envelope.findings,
  statuses,
  pending,
  warnings: envelope.warnings,
});

async function gather(request: Calls['gather']['request']) {
  const { gathered, isStored, notices } = await gatherContext({
    ...request,
    signal,
    onProgress: (progress) => send(redact({ kind: 'progress', progress })),
    onInterim: (interim) =>
      send(redact({ kind: 'interim', snapshot: snapshotOf(interim), envelope: interim.envelope })),
  });
  const { envelope, statuses, run } = gathered;
  const log = [
    ...statuses.map(({ name, state, detail }) => {
      const timing = run.probes[name];
      return `${name}: ${state}${detail ? `, ${detail}` : ''}${timing ? ` (${timing.duration_ms} ms, cache: ${timing.cache})` : ''}`;
    }),
    ...distinctWarnings(envelope.warnings, statuses),
    ...notices,
    `${headline(envelope.findings, statuses)}. ${isStored ? `Wrote ${CONTEXT_FOLDER}/` : 'Nothing was written'}.`,
  ];
  return { snapshot: snapshotOf({ envelope, statuses, pending: [] }), envelope, log };
}

async function answer(call: Request): Promise<Reply> {
  try {
    if (call.method === 'gather') return redact({ kind: 'result', result: await gather(call.request) });
    const { probes } = await contextStatus({ ...call.request, signal });
    return redact({ kind: 'result', result: probes });
  } catch (error) {
    const message = error instanceof UserError ? error.message : `Unexpected error: ${String(error)}`;
    return redact({ kind: 'error', message });
  }
}

watchRunningTools((pids) => send(redact({ kind: 'tools', pids })));
process.once('message', (call: Request) => {
  void answer(call).then((reply) => send(reply, () => process.exit()));
});
process.once('disconnect', () => cancellation.abort());
process.once('SIGTERM', () => process.disconnect());
process.on('uncaughtException', (error) => {
  console.error(redact(error.stack ?? error.message));
  process.exit(1);
});
