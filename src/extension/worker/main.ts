// The engine's process. It ends when the extension host lets go of it.
import { getPriority, setPriority } from 'node:os';
import path from 'node:path';
import { answerTool } from '../../app/agent-tools';
import { initRepository } from '../../app/init';
import { UserError } from '../../contract/errors';
import { keepHeapSmall } from '../../engine/platform/heap';
import { expandHome, userFolder } from '../../engine/platform/locations';
import { redact } from '../../engine/redaction';
import { isInUserFolder, USER_FOLDER } from '../../engine/repository/outside';
import { watchRunningTools } from '../../engine/tools/runner';
import type { Calls, Reply, Request, Target } from '../protocol';
import { Session, type Call } from './session';

/** An agent gets the quick probes' answer after this long, while slow scanners go on. */
const PATIENCE_MS = 15_000;

const NICENESS = 5;

const sessions = new Map<string, Session>();
const running = new Map<number, AbortController>();
const leaving = new AbortController();

function send(reply: Reply): void {
  if (process.connected) process.send?.(reply, () => undefined);
}

function sessionOf({ directory }: Target): Session {
  const session =
    sessions.get(directory) ??
    new Session((publication) => send(redact({ kind: 'published', directory, publication })));
  sessions.set(directory, session);
  return session;
}

type Handlers = {
  [Method in keyof Calls]: (
    request: Calls[Method]['request'],
    call: Call,
  ) => Promise<Calls[Method]['result']> | Calls[Method]['result'];
};

const HANDLERS: Handlers = {
  restore: (_, call) => sessionOf(call.target).restore(call),
  gather: (request, call) => sessionOf(call.target).gather(request, call),
  status: (_, call) => sessionOf(call.target).status(call),
  spotCheck: (request, call) => sessionOf(call.target).spotCheck(request, call),
  imageCheck: (request, call) => sessionOf(call.target).imageCheck(request, call),
  fileContext: (request, { target }) => sessionOf(target).fileContext(request.path),
  alreadyIn: ({ ref }, call) => sessionOf(call.target).alreadyIn(ref, call),
  stageLines: (request, { target }) =>
    sessionOf(target)
      .stageGraph(request)
      .nodes.filter(({ kind }) => kind === 'stage'),
  stagePicture: async (request, { target }) =>
    (await import('../../report/stage-picture')).stagePicture(redact(sessionOf(target).stageGraph(request))),
  init: (_, { target }) => initRepository(target.directory),
  locate: ({ shown }, { target }) =>
    isInUserFolder(shown)
      ? path.join(userFolder(), shown.slice(USER_FOLDER.length))
      : path.resolve(target.directory, expandHome(shown)),
  // Agents share one gather, so it outlasts the cancellation of any one of them.
  answerTool: ({ name, input }, { target }) =>
    answerTool(name, input, { ...target, signal: leaving.signal, patienceMs: PATIENCE_MS }),
  forget: (_, { target }) => (sessions.delete(target.directory), null),
};

async function answer({ id, method, target, request }: Exclude<Request, { method: 'cancel' }>): Promise<void> {
  const cancellation = new AbortController();
  running.set(id, cancellation);
  const call: Call = {
    target,
    signal: cancellation.signal,
    onProgress: (progress) => send(redact({ kind: 'progress', id, progress })),
  };
  try {
    send(redact({ kind: 'result', id, result: await HANDLERS[method](request as never, call) }));
  } catch (error) {
    const { message, at } = error instanceof UserError ? error : new UserError(`Unexpected error: ${String(error)}`);
    send(redact({ kind: 'error', id, message, at }));
  } finally {
    running.delete(id);
  }
}

try {
  // On a machine with few cores, the editor goes first.
  setPriority(Math.max(getPriority(), NICENESS));
} catch {
  // It runs as it is.
}
keepHeapSmall();
watchRunningTools((pids) => send(redact({ kind: 'tools', pids })));
process.on('message', (request: Request) => {
  if (request.method !== 'cancel') return void answer(request);
  running.get(request.id)?.abort();
  // Said at once: the call may be waiting its turn, and the host takes silence for a hang.
  send(redact({ kind: 'error', id: request.id, message: 'Cancelled.' }));
});
process.once('disconnect', () => {
  for (const each of [leaving, ...running.values()]) each.abort();
});
process.once('SIGTERM', () => process.disconnect());
process.on('uncaughtException', (error) => {
  console.error(redact(error.stack ?? error.message));
  process.exit(1);
});
