// Joins the engine, the probes and the report. Every front end goes through these functions.
import path from 'node:path';
import { renderReport } from './context/report';
import { Cache } from './engine/cache/cache';
import { loadConfig } from './engine/config';
import type { Envelope } from './engine/envelope';
import { describeError, NotRun, UserError } from './engine/errors';
import { assess, indicesOf } from './engine/freshness';
import { gather, type Gathered, type GatherOptions } from './engine/gather';
import { toolsOf } from './engine/probe';
import { redact, type Redacted } from './engine/redaction';
import { resolveRoot } from './engine/repository/inventory';
import { stampHolds, takeStamp, type Stamp } from './engine/stamp';
import { CONTEXT_FOLDER, hasContextFolder } from './engine/store/folder';
import { ENVELOPE_PATH, readEnvelope } from './engine/store/reader';
import { ReadOnlyRepository, writeContext } from './engine/store/writer';
import { Toolbox, type ToolSpec } from './engine/tools/toolbox';
import { Workspace, type WorkspaceOptions } from './engine/workspace';
import { probes } from './probes';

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

/** Judges the stored context, or the one given, without running a probe. */
export async function contextStatus(request: RepositoryOptions & { envelope?: Envelope }) {
  const envelope = request.envelope ?? readEnvelope(resolveRoot(request.directory));
  if (!envelope)
    throw new UserError(`${request.directory}: there is no ${ENVELOPE_PATH} yet. Run "codegenie gather" first.`);
  const workspace = await openWorkspace(request);
  const statuses = await assess(workspace, envelope, envelope);
  workspace.toolbox.saveVersions();
  return redact({ indices: indicesOf(statuses), probes: statuses });
}

const GIT: ToolSpec = {
  name: 'git',
  versionArgs: ['--version'],
  install: 'Install git to record commits and to use its ignore rules in full.',
};

export interface ToolReport {
  name: string;
  isBundled: boolean;
  path: string | null;
  version: string | null;
  problem: { cause: string; remedy: string } | null;
}

/** Which tools a gather of this directory would use. Each is really started. */
export async function checkTools(directory: string, signal?: AbortSignal) {
  const root = resolveRoot(directory);
  const toolbox = new Toolbox(root, loadConfig(root, probes).toolPaths, new Cache(null, ''), signal);
  const check = async (spec: ToolSpec): Promise<ToolReport> => {
    const report = { name: spec.name, isBundled: spec.bundled !== undefined, path: toolbox.locate(spec)?.path ?? null };
    try {
      return { ...report, version: (await toolbox.resolve(spec)).version, problem: null };
    } catch (error) {
      if (!(error instanceof NotRun)) throw error;
      return { ...report, version: null, problem: { cause: error.message, remedy: error.remedy } };
    }
  };
  return redact(await Promise.all([...toolsOf(probes), GIT].map(check)));
}
