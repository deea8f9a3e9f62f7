import type { Envelope } from '../contract/envelope';
import { UserError } from '../contract/errors';
import type { Finding } from '../contract/finding';
import type { AnyProbe } from '../contract/probe';
import type { Repository } from '../contract/repository';
import { Cache } from '../engine/cache/cache';
import { assess } from '../engine/freshness/assess';
import { KnownSecrets } from '../engine/redaction';
import { loadConfig } from '../engine/repository/config';
import { resolveRoot } from '../engine/repository/inventory';
import { GitRef } from '../engine/repository/ref';
import { earlierVersions } from '../engine/repository/ref-changes';
import { gather } from '../engine/running/gather';
import { Workspace } from '../engine/running/workspace';
import { ScratchFolder } from '../engine/tools/scratch';
import { Toolbox } from '../engine/tools/toolbox';
import { probes } from '../probes';
import { counterparts, findRenames, isGraver } from '../report/comparison';
import { lacksTool } from '../report/tally';
import type { RepositoryOptions } from './gather';

export interface RefRequest extends Omit<RepositoryOptions, 'runtime'> {
  ref: string;
}

export interface SinceRequest extends RefRequest {
  /** A gather of the files as they are now. */
  envelope: Envelope;
  /** Probes that must not run. Findings that only they reported are not judged, and so never new. */
  skip?: readonly string[];
}

/** Rejects with a `UserError` that says why, unless the ref names a commit that can be read. */
export async function resolveRef({ directory, ref, isTrusted, toolPaths, signal }: RefRequest): Promise<GitRef> {
  if (isTrusted === false) throw new UserError(`Cannot compare with "${ref}": Restricted Mode does not start git.`);
  const root = resolveRoot(directory);
  const toolbox = new Toolbox(root, loadConfig(root, probes, toolPaths).toolPaths, new Cache(null, ''));
  const git = toolbox.locate({ name: 'git' });
  if (!git) throw new UserError(`Cannot compare with "${ref}": git is not installed.`);
  return GitRef.resolve(git, root, ref, signal);
}

/** A scanner judges each file alone, so it needs to see only those that have findings now. */
function narrowedTo(paths: ReadonlySet<string>, probe: AnyProbe): AnyProbe {
  const isReadByOthers = probes.some(({ requires }) => requires.includes(probe.name));
  if (!probe.isScanner || isReadByOthers || probe.cache !== 'per-file') return probe;
  return { ...probe, inputs: (...given) => probe.inputs(...given).filter(({ path }) => paths.has(path)) };
}

function textsOf(repository: Repository, paths: Iterable<string>): Map<string, string> {
  const texts = new Map<string, string>();
  for (const path of paths) {
    try {
      const text = repository.open(path)?.text();
      if (text !== undefined) texts.set(path, text);
    } catch {
      // Binary or too large: its findings are then known by their ids alone.
    }
  }
  return texts;
}

/** What the ref takes over from today's context. No image is built from it, so a trace must still be true of it. */
async function inherited(workspace: Workspace, envelope: Envelope): Promise<Envelope> {
  const isTrace = (name: string) => probes.some((probe) => probe.name === name && probe.needsRuntime);
  const entries = (isKept: (name: string) => boolean) =>
    Object.fromEntries(Object.entries(envelope.probes).filter(([name]) => isKept(name)));
  const traces = { repo: envelope.repo, probes: entries(isTrace) };
  const fresh = (await assess(workspace, traces, traces)).filter(({ state }) => state === 'fresh');
  const isTrue = (name: string) => fresh.some((status) => status.name === name);
  return {
    ...envelope,
    probes: entries((name) => !isTrace(name) || isTrue(name)),
    findings: envelope.findings.filter(({ seen_by }) => seen_by.some(isTrue)),
  };
}

/** Runs the probes that reported these findings, and those that rank them, on a workspace that shows the ref. */
async function findingsAt(ref: GitRef, workspace: Workspace, judged: readonly Finding[], request: SinceRequest) {
  const { envelope, skip = [] } = request;
  const reporters = new Set(judged.flatMap(({ seen_by }) => seen_by));
  const isNeeded = (probe: AnyProbe) =>
    reporters.has(probe.name) || ('annotate' in probe && probe.requires.some((name) => reporters.has(name)));
  const ran = (name: string) => envelope.probes[name]?.state === 'ran';
  const earlier = await gather(workspace, {
    only: probes.flatMap((probe) =>
      isNeeded(probe) && ran(probe.name) && !skip.includes(probe.name) ? probe.name : [],
    ),
    skip: probes.filter(({ runsLast }) => runsLast).map(({ name }) => name),
    baseline: await inherited(workspace, envelope),
  });
  for (const [name, entry] of Object.entries(earlier.envelope.probes)) {
    // Having had nothing to read there, such as no manifest yet, is an answer.
    if (ran(name) && (entry.state === 'failed' || lacksTool(entry)))
      throw ref.refusal(`${name} did not run on it, ${entry.cause ?? entry.state}`);
  }
  return earlier.envelope.findings;
}

/**
 * The ids of the findings that the ref does not have, or has at a lower severity. Only the files that differ are read
 * from git; the cache answers for the rest. Rejects with a `UserError` when the ref cannot be read or scanned.
 */
export async function newSince(request: SinceRequest): Promise<string[]> {
  const { directory, envelope, isTrusted, toolPaths, cache, signal, skip = [] } = request;
  const ref = await resolveRef(request);
  const isJudged = (name: string) => !skip.includes(name);
  const judged = envelope.findings.filter(({ seen_by }) => seen_by.some(isJudged));
  if (judged.length === 0) return [];
  const paths = new Set(judged.map(({ path }) => path));
  const narrowed = probes.map((probe) => narrowedTo(paths, probe));
  const workspace = await Workspace.open({ directory, isTrusted, toolPaths, cache, signal, probes: narrowed });
  workspace.cache.isReadOnly = true;
  const { repository } = workspace;
  const scratch = new ScratchFolder(signal ?? new AbortController().signal);
  try {
    const memory = workspace.cache.bucket([repository.root, 'blobs'], 'blobs');
    const folder = await scratch.write([]);
    const earlier = await earlierVersions(ref, { repository, folder, memory, examined: paths, signal });
    try {
      memory.save(new KnownSecrets());
    } catch {
      // The files are read again next time.
    }
    if (earlier.size === 0) return [];

    const changed = [...earlier.keys()].filter((path) => paths.has(path));
    const removed = [...earlier.keys()].filter((path) => !repository.get(path));
    const now = { findings: judged, texts: textsOf(repository, changed) };
    repository.substitute(earlier);
    const added = new Map([...now.texts].filter(([path]) => earlier.get(path) === null));
    const renames = findRenames(textsOf(repository, added.size > 0 ? removed : []), added);
    for (const path of renames.values()) paths.add(path);
    const before = {
      findings: await findingsAt(ref, workspace, judged, request),
      texts: textsOf(repository, [...changed, ...renames.values()]),
    };
    const pairs = counterparts(now, before, renames);
    const isNew = (finding: Finding) => {
      const was = pairs.get(finding);
      return !was || (isGraver(finding, was) && finding.seen_by.every(isJudged));
    };
    return judged.filter(isNew).map(({ id }) => id);
  } finally {
    scratch.remove();
  }
}
