import { setTimeout } from 'node:timers/promises';
import { gatherContext, type RepositoryOptions } from '../codegenie';
import type { Envelope } from '../engine/envelope';
import { UserError } from '../engine/errors';
import type { Interim } from '../engine/gather';
import type { FileFacts } from '../engine/repository/file';
import { resolveRoot } from '../engine/repository/inventory';
import { stampHolds, type Stamp } from '../engine/stamp';
import { CONTEXT_FOLDER } from '../engine/store/folder';
import { readEnvelope } from '../engine/store/reader';
import type { Workspace } from '../engine/workspace';

export interface AskOptions extends Pick<RepositoryOptions, 'directory' | 'isTrusted' | 'toolPaths' | 'signal'> {
  /** After this long, a question is answered from the quick probes while the slow scanners go on. */
  patienceMs?: number;
}

export interface Listing {
  files: ReadonlyMap<string, FileFacts>;
  /** The files that each scanner of code and secrets was given. */
  scanned: (readonly [scanner: string, files: readonly FileFacts[]])[];
}

const SCANNERS = ['dockerfile', 'ast_grep', 'secrets', 'semgrep', 'gitleaks'];

async function listingOf(workspace: Workspace, { probes }: Envelope): Promise<Listing> {
  const ran = workspace.options.probes.filter(({ name }) => SCANNERS.includes(name) && probes[name]?.state === 'ran');
  return {
    files: new Map(workspace.repository.files.map((file) => [file.path, file])),
    scanned: await Promise.all(
      ran.map(async (probe) => [probe.name, (await workspace.inputsOf(probe)).files] as const),
    ),
  };
}

export interface Current extends Interim {
  /** Not known while scanners still run. */
  listing?: Listing;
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
  private last?: { current: Current; stamp: Stamp | undefined };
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
    const { last } = this;
    if (last?.stamp && (await stampHolds(last.stamp, repository.signal))) return last.current;
    const onInterim = (interim: Interim) => {
      this.interim = interim;
      for (const answer of this.impatient) answer(interim);
      this.impatient.clear();
    };
    const request = { ...repository, onInterim: patienceMs === undefined ? undefined : onInterim };
    const baseline = last?.current.envelope;
    const { gathered, workspace, stamp } = await gatherContext({ ...request, baseline, store: 'if-present' }).catch(
      (error: unknown) => {
        // A repository that cannot be written to can still be asked about.
        if (!(error instanceof UserError && error.message.startsWith(`${CONTEXT_FOLDER}: `))) throw error;
        return gatherContext({ ...request, baseline: storedIn(repository.directory) ?? baseline, store: 'never' });
      },
    );
    const { envelope, statuses } = gathered;
    this.last = { current: { envelope, statuses, pending: [], listing: await listingOf(workspace, envelope) }, stamp };
    return this.last.current;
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
