import path from 'node:path';
import { describeError } from '../contract/errors';
import { stampHolds, takeStamp, type Stamp } from '../engine/freshness/stamp';
import { redact, type Redacted } from '../engine/redaction';
import { gather, type Gathered, type GatherOptions } from '../engine/running/gather';
import { Workspace, type WorkspaceOptions } from '../engine/running/workspace';
import { CONTEXT_FOLDER, hasContextFolder } from '../engine/store/folder';
import { readEnvelope } from '../engine/store/reader';
import { ReadOnlyRepository, writeContext } from '../engine/store/writer';
import { probes } from '../probes';
import { renderReport } from '../report/report';

export type RepositoryOptions = Omit<WorkspaceOptions, 'probes'>;

export interface GatherRequest extends RepositoryOptions, GatherOptions {
  /** `if-present` writes nothing into a repository that has no stored context. */
  store?: 'always' | 'if-present' | 'never';
  /** The result of the same request, which is returned as it is when nothing has changed since. */
  previous?: GatherResult;
  /** Called once the files are listed. */
  onOpened?: (workspace: Workspace) => void;
}

export interface GatherResult {
  gathered: Redacted<Gathered>;
  isStored: boolean;
  notices: Redacted<string[]>;
  workspace: Workspace;
  /** Undefined when another gather could differ although no file does. */
  stamp: Stamp | undefined;
}

/** Takes only what a workspace needs: one outlives its gather, and must not keep earlier results alive. */
export const openWorkspace = ({
  directory,
  isTrusted,
  toolPaths,
  cache,
  runtime,
  signal,
}: RepositoryOptions): Promise<Workspace> =>
  Workspace.open({ directory, isTrusted, toolPaths, cache, runtime, signal, probes });

/** `request.baseline` serves when the repository has no stored context. */
export async function gatherContext(request: GatherRequest): Promise<GatherResult> {
  const { previous } = request;
  if (previous?.stamp && (await stampHolds(previous.stamp, request.signal))) return previous;
  const workspace = await openWorkspace(request);
  request.onOpened?.(workspace);
  const { root } = workspace.repository;
  const { store = 'always' } = request;
  const notices: string[] = [];
  let { baseline } = request;
  try {
    if (store !== 'never') baseline = readEnvelope(root) ?? baseline;
  } catch (error) {
    notices.push(`${describeError(error)} It is replaced by this gather.`);
  }
  const gathered = await gather(workspace, { ...request, baseline });
  let written: Awaited<ReturnType<typeof writeContext>> | undefined;
  try {
    if (store === 'always' || (store === 'if-present' && hasContextFolder(root)))
      written = await writeContext(root, gathered, redact(renderReport(gathered)));
    else if (store === 'if-present') workspace.repository.observations.look(path.join(root, CONTEXT_FOLDER));
  } catch (error) {
    // A read-only checkout can still be asked about, and gated.
    if (!(error instanceof ReadOnlyRepository)) throw error;
    notices.push(error.message);
  }
  notices.push(...gathered.notices);
  const stamp = notices.length > 0 ? undefined : takeStamp(workspace, written ?? new Map());
  return { gathered, isStored: written !== undefined, notices: redact(notices), workspace, stamp };
}
