import { createHash } from 'node:crypto';
import { createReadStream, readdirSync, readlinkSync, type Dirent } from 'node:fs';
import path from 'node:path';
import type { FreshnessContext, Staleness } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import { digestOfValue } from '../../engine/platform/digest';
import { pacer } from '../../engine/platform/pacer';
import { resolveInside } from '../../engine/repository/file';
import { sourceMatcher } from '../../formats/container/dockerfile/context-sources';
import { ignoreMatcher, readIgnorePatterns } from '../../formats/container/dockerfile/ignore';
import { compareText, listSome } from '../../formats/text';
import { joinPath } from '../../formats/text/slash-path';
import type { Engine } from '../engines';
import type { BuildInputs, RuntimeTraceSlice } from '../record';
import type { BuildPlan } from './plan';

/** These change with every commit, gather or test run, or follow from a lock file that is itself an input. */
const NOT_FOLLOWED = /(^|\/)(\.git|\.hg|\.svn|node_modules|site-packages|__pycache__|\.codegenie)$/;

type Scope = Pick<BuildInputs, 'context' | 'definition_files' | 'ignore_files' | 'sources'>;

interface Input {
  path: string;
  /** A digest of its text or, failing that, its size. */
  identity: string;
  isFullyKnown: boolean;
  modifiedMs: number;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  } catch {
    return [];
  }
}

function ignorePatternsOf(repository: Repository, { ignore_files }: Scope): string[] {
  const file = ignore_files.map((each) => repository.open(each)).find(Boolean);
  return file?.kind === 'text' ? readIgnorePatterns(file.text()) : [];
}

/** Walks the disk, because what git ignores, such as a jar or a bundle, enters a build all the same. */
async function listInputs(repository: Repository, scope: Scope): Promise<Input[]> {
  const patterns = ignorePatternsOf(repository, scope);
  const isIgnored = ignoreMatcher(patterns);
  const reachesIntoIgnored = patterns.some((pattern) => pattern.startsWith('!') && pattern.includes('/'));
  const { takes, mayTakeFrom } = sourceMatcher(scope.sources);
  const inputs = [...scope.definition_files, ...scope.ignore_files].flatMap((name): Input[] => {
    const file = repository.open(name);
    return file ? [{ path: name, identity: file.digest, isFullyKnown: true, modifiedMs: file.modifiedMs }] : [];
  });
  const describe = (name: string, entry: Dirent): Input => {
    const location = path.join(repository.root, name);
    if (entry.isSymbolicLink())
      return { path: name, identity: readlinkSync(location), isFullyKnown: true, modifiedMs: 0 };
    const listed = repository.get(name);
    if (listed?.kind === 'text' || listed?.kind === 'minified')
      return { path: name, identity: listed.digest, isFullyKnown: true, modifiedMs: listed.modifiedMs };
    const { size = 0, mtimeMs = 0 } = repository.observations.look(location) ?? {};
    return { path: name, identity: String(size), isFullyKnown: false, modifiedMs: mtimeMs };
  };
  const pause = pacer();
  const visit = async (folder: string) => {
    const location = path.join(repository.root, scope.context, folder);
    repository.observations.look(location);
    for (const entry of entriesOf(location)) {
      const name = folder + entry.name;
      if (NOT_FOLLOWED.test(name)) continue;
      if (entry.isDirectory()) {
        if (mayTakeFrom(name) && (reachesIntoIgnored || !isIgnored(name))) await visit(`${name}/`);
      } else if ((entry.isFile() || entry.isSymbolicLink()) && takes(name) && !isIgnored(name)) {
        inputs.push(describe(joinPath(scope.context, name), entry));
      }
    }
    await pause();
  };
  try {
    resolveInside(repository.root, scope.context);
  } catch {
    return inputs;
  }
  await visit('');
  return inputs;
}

const othersOf = (inputs: Input[]) => inputs.filter(({ isFullyKnown }) => !isFullyKnown);
const identityDigest = (inputs: Input[]) => digestOfValue(inputs.map((input) => [input.path, input.identity]));
const timesDigest = (inputs: Input[]) => digestOfValue(othersOf(inputs).map(({ modifiedMs }) => modifiedMs));

async function contentDigest({ root }: Repository, inputs: Input[]): Promise<string> {
  const hash = createHash('sha256');
  for (const input of othersOf(inputs)) {
    try {
      for await (const chunk of createReadStream(path.join(root, input.path))) hash.update(chunk as Buffer);
    } catch {
      hash.update('unreadable');
    }
  }
  return hash.digest('hex').slice(0, 32);
}

/** What the build is about to read, in a form that can be compared later without running anything. */
export async function describeInputs(
  repository: Repository,
  plan: BuildPlan,
  engine: Engine['name'],
): Promise<BuildInputs> {
  const { dockerfile, context, declaredIn, sources } = plan;
  const endings = engine === 'podman' ? ['.containerignore', '.dockerignore'] : ['.dockerignore'];
  const scope = {
    context,
    definition_files: declaredIn === undefined ? [dockerfile] : [dockerfile, declaredIn],
    ignore_files: [...endings.map((ending) => dockerfile + ending), ...endings.map((name) => joinPath(context, name))],
    sources,
  };
  const inputs = await listInputs(repository, scope);
  return {
    ...scope,
    digest: identityDigest(inputs),
    other_content_digest: await contentDigest(repository, inputs),
    other_times_digest: timesDigest(inputs),
  };
}

export async function buildInputsChanged({
  repository,
  slice: { build_inputs: traced, traced_at, dockerfile },
}: FreshnessContext<RuntimeTraceSlice>): Promise<Staleness | undefined> {
  if (!traced) return undefined;
  const inputs = await listInputs(repository, traced);
  let expected = traced.digest;
  let actual = identityDigest(inputs);
  if (expected === actual && timesDigest(inputs) !== traced.other_times_digest) {
    expected = traced.other_content_digest;
    actual = await contentDigest(repository, inputs);
  }
  if (expected === actual) return undefined;
  const since = Date.parse(traced_at ?? '');
  const saved = [...new Set(inputs.filter(({ modifiedMs }) => modifiedMs > since).map((input) => input.path))];
  return {
    reason: { kind: 'digest_mismatch', expected, actual },
    detail: `what ${dockerfile ?? 'the image'} is built from changed since the trace${saved.length > 0 ? `: ${listSome(saved)}` : ''}`,
  };
}
