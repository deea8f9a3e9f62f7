import { setTimeout } from 'node:timers/promises';
import { resolveRoot } from '../engine/repository/inventory';
import type { Interim } from '../engine/running/gather';
import type { Workspace } from '../engine/running/workspace';
import { readEnvelope } from '../engine/store/reader';
import { ContextNotWritten } from '../engine/store/writer';
import { gatherContext, type GatherResult, type RepositoryOptions } from './gather';

export interface AskOptions extends Pick<RepositoryOptions, 'directory' | 'isTrusted' | 'toolPaths' | 'signal'> {
  /** After this long, a question is answered from the quick probes while the slow scanners go on. */
  patienceMs?: number;
}

export interface Current extends Interim {
  /** Absent while scanners still run. */
  workspace?: Workspace;
}

function storedIn(root: string) {
  try {
    return readEnvelope(root);
  } catch {
    return undefined;
  }
}

/** Keeps one repository's context true for a series of questions. */
class Refresher {
  private running: Promise<unknown> = Promise.resolve();
  private next?: Promise<Current>;
  private previous?: GatherResult;
  private interim?: Interim;
  private readonly impatient = new Set<(interim: Interim) => void>();

  constructor(private readonly options: AskOptions) {}

  /** A gather under way may have listed the files before the asker's last edit, so askers share the one after it. */
  async current(): Promise<Current> {
    const gathered = (this.next ??= this.running.then(() => this.start()));
    const { patienceMs } = this.options;
    if (patienceMs === undefined) return gathered;
    const answered = new AbortController();
    const soFar = setTimeout(patienceMs, undefined, { signal: answered.signal }).then(
      () => this.interim ?? new Promise<Interim>((resolve) => this.impatient.add(resolve)),
    );
    return Promise.race([gathered, soFar]).finally(() => answered.abort());
  }

  private start(): Promise<Current> {
    this.next = undefined;
    const gathering = this.gather().finally(() => {
      this.interim = undefined;
    });
    this.running = gathering.catch(() => undefined);
    return gathering;
  }

  private async gather(): Promise<Current> {
    const { patienceMs, ...repository } = this.options;
    const { previous } = this;
    const onInterim = (interim: Interim) => {
      this.interim = interim;
      for (const answer of this.impatient) answer(interim);
      this.impatient.clear();
    };
    const request = { ...repository, previous, onInterim: patienceMs === undefined ? undefined : onInterim };
    const baseline = previous?.gathered.envelope;
    this.previous = await gatherContext({ ...request, baseline, store: 'if-present' }).catch((error: unknown) => {
      // A repository that cannot be written to can still be asked about.
      if (!(error instanceof ContextNotWritten)) throw error;
      return gatherContext({ ...request, baseline: storedIn(repository.directory) ?? baseline, store: 'never' });
    });
    const { gathered, workspace } = this.previous;
    return { envelope: gathered.envelope, statuses: gathered.statuses, pending: [], workspace };
  }
}

const NO_SIGNAL = {};
/** By signal, so that one asker's cancellation never ends another's gather. */
const refreshers = new WeakMap<object, Map<string, Refresher>>();

/** The context of the files as they are now. It is stored only where one already is, and no image is built. */
export function currentContext(options: AskOptions): Promise<Current> {
  const { isTrusted, toolPaths, signal, patienceMs } = options;
  const settings = { directory: resolveRoot(options.directory), isTrusted, toolPaths, patienceMs };
  const bySettings = refreshers.get(signal ?? NO_SIGNAL) ?? new Map<string, Refresher>();
  const refresher = bySettings.get(JSON.stringify(settings)) ?? new Refresher({ ...settings, signal });
  refreshers.set(signal ?? NO_SIGNAL, bySettings.set(JSON.stringify(settings), refresher));
  return refresher.current();
}
