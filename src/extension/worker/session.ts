import { isDeepStrictEqual } from 'node:util';
import { gatherContext, openWorkspace, type GatherResult } from '../../app/gather';
import { imageCheck } from '../../app/image-check';
import { newSince } from '../../app/since';
import type { Envelope } from '../../contract/envelope';
import { assess } from '../../engine/freshness/assess';
import { resolveRoot } from '../../engine/repository/inventory';
import type { Interim, Progress } from '../../engine/running/gather';
import { spotCheck } from '../../engine/running/spot-check';
import type { Workspace } from '../../engine/running/workspace';
import { CONTEXT_FOLDER } from '../../engine/store/folder';
import { readEnvelope } from '../../engine/store/reader';
import { stageGraph, type StageGraph } from '../../formats/container/dockerfile/graph';
import { fileContext } from '../../report/file-context';
import { graphTargets } from '../../report/stages';
import { distinctWarnings, headline } from '../../report/tally';
import type { Calls, Publication, Target } from '../protocol';
import { withEarlierImages } from './interim';
import { Publisher } from './publisher';

export interface Call {
  target: Target;
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

function logOf({ gathered: { envelope, statuses, run }, notices, isStored }: GatherResult): string[] {
  return [
    ...statuses.map(({ name, state, detail }) => {
      const timing = run.probes[name];
      return `${name}: ${state}${detail ? `, ${detail}` : ''}${timing ? ` (${timing.duration_ms} ms, cache: ${timing.cache})` : ''}`;
    }),
    ...distinctWarnings(envelope.warnings, statuses),
    ...notices,
    `${headline(envelope.findings, statuses)}. ${isStored ? `Wrote ${CONTEXT_FOLDER}/` : 'Nothing was written'}.`,
  ];
}

/** What the engine holds of one folder between calls. */
export class Session {
  private shown?: Interim;
  /** The repository as last listed, with its rules and tools. */
  private workspace?: Workspace;
  private last?: { target: Target; result: GatherResult };
  private turn: Promise<unknown> = Promise.resolve();
  private readonly publisher: Publisher;

  constructor(send: (publication: Publication) => void) {
    this.publisher = new Publisher(send);
  }

  restore(call: Call): Promise<null> {
    return this.inTurn(async () => {
      const envelope = this.shown ? undefined : readEnvelope(resolveRoot(call.target.directory));
      if (!envelope) return null;
      this.show({ envelope, statuses: [], pending: [] }, null);
      await this.judge(envelope, call);
      return null;
    });
  }

  gather({ store, runtime, mayReuse, asOf }: Calls['gather']['request'], { target, signal, onProgress }: Call) {
    return this.inTurn(async () => {
      const previous = mayReuse && isDeepStrictEqual(this.last?.target, target) ? this.last?.result : undefined;
      this.last = undefined;
      const result = await gatherContext({
        ...target,
        store,
        runtime,
        previous,
        signal,
        baseline: this.shown?.envelope,
        onProgress,
        onOpened: (workspace) => (this.workspace = workspace),
        onInterim: (interim) => signal.aborted || this.show(withEarlierImages(interim, this.shown?.envelope), null),
      });
      this.last = { target, result };
      if (result === previous) return null;
      this.show({ envelope: result.gathered.envelope, statuses: result.gathered.statuses, pending: [] }, asOf);
      return { log: logOf(result) };
    });
  }

  status(call: Call): Promise<boolean> {
    return this.inTurn(async () => this.shown !== undefined && this.judge(this.shown.envelope, call));
  }

  async spotCheck(request: Calls['spotCheck']['request'], { signal }: Call) {
    const { workspace, shown } = this;
    return (workspace && shown && (await spotCheck(workspace, shown.envelope, request, signal))) ?? null;
  }

  async imageCheck({ edits }: Calls['imageCheck']['request'], { signal }: Call) {
    const { workspace, shown } = this;
    return (workspace && shown && (await imageCheck(workspace, shown.envelope, edits, signal))) ?? null;
  }

  stageGraph({ path, text }: Calls['stagePicture']['request']): StageGraph {
    return stageGraph(text, this.shown && graphTargets(this.shown.envelope, path));
  }

  fileContext(path: string): Calls['fileContext']['result'] {
    const { workspace, shown } = this;
    if (!shown) return null;
    const isListed = !workspace || workspace.repository.get(path) !== undefined;
    const digest = workspace?.repository.open(path)?.digest;
    return { ...fileContext(shown.envelope, shown.statuses, path, digest), isListed };
  }

  async alreadyIn(ref: string, { target, signal }: Call): Promise<string[]> {
    const envelope = this.shown?.envelope;
    if (!envelope) return [];
    const added = new Set(await newSince({ ...target, ref, envelope, signal }));
    return envelope.findings.flatMap(({ id }) => (added.has(id) ? [] : id));
  }

  /** One at a time, so that a cancelled gather has ended before the next one publishes. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private async judge(envelope: Envelope, { target, signal }: Call): Promise<boolean> {
    const workspace = (this.workspace = await openWorkspace({ ...target, signal }));
    const statuses = await assess(workspace, envelope, envelope);
    workspace.toolbox.saveVersions();
    workspace.cache.release();
    const isNews = !isDeepStrictEqual(statuses, this.shown?.statuses);
    if (isNews) this.show({ envelope, statuses, pending: [] }, null);
    return isNews;
  }

  private show(context: Interim, asOf: number | null): void {
    this.shown = context;
    this.publisher.publish(context, asOf);
  }
}
