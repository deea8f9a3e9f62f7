import { statSync } from 'node:fs';
import { describeError } from '../../../contract/errors';
import type { Repository } from '../../../contract/repository';
import type { IndexedText } from '../../../contract/scanning';
import { resolveInside } from '../../../engine/repository/file';
import { SourceText } from '../../../engine/running/file-scan';
import { contextSources } from '../../../formats/container/dockerfile/context-sources';
import { parseDockerfile } from '../../../formats/container/dockerfile/parse';
import { readBuild, targetStage, type Stage } from '../../../formats/container/dockerfile/stages';
import { findFlag, flagValue } from '../../../formats/container/dockerfile/syntax';
import { parseImageReference } from '../../../formats/container/image-reference';
import { listSome } from '../../../formats/text';
import { folderOf, resolveWithin } from '../../../formats/text/slash-path';
import { likeliestFirst } from '../../../model/image/likeliest';
import type { ImageBuild } from '../../../model/image/shipping/rules';
import { Workshop, type Order } from '../../../model/image/workshop';
import type { BuildPlan } from '../../../runtime/build/plan';
import { Obstacle } from '../../../runtime/obstacle';
import { SCENARIOS_FILE, type Overrides } from '../../../runtime/scenarios/settings';
import { askedFiles } from '../asked-files';
import { stageLineage, type DockerfileFacts } from '../dockerfile';
import type { ImageContentsSlice } from '../image-contents';

export interface Plan extends BuildPlan {
  source: IndexedText;
  /** The stage that is built. */
  stage: Stage;
  warnings: string[];
}

const noDockerfile = (cause: string, remedy: string) =>
  new Obstacle('no_dockerfile', cause, remedy, { kind: 'skipped', reason: 'upstream_unavailable' });

function chooseDockerfile(
  all: readonly DockerfileFacts[],
  builds: readonly ImageBuild[],
  named: string | undefined,
): DockerfileFacts {
  const services = all.filter(({ path }) =>
    builds.some(({ dockerfile, role }) => dockerfile === path && role === 'service'),
  );
  const [likeliest] = likeliestFirst(services.length > 0 ? services : all);
  if (!likeliest) throw noDockerfile('there is no Dockerfile', 'Add a Dockerfile.');
  const chosen = named === undefined ? likeliest : all.find(({ path }) => path === resolveWithin('.', named));
  if (chosen) return chosen;
  throw noDockerfile(
    `${SCENARIOS_FILE} names ${named ?? ''}, which is not one of the repository's Dockerfiles`,
    `Set "dockerfile" to one of ${listSome(
      all.map(({ path }) => path),
      5,
    )}.`,
  );
}

/** The builder would send whatever it is pointed at, so a context may not leave the repository, even by a link. */
function checkedContext({ root }: Repository, written: string): string {
  try {
    const context = resolveWithin('.', written);
    if (context === null) throw new Error('it is outside the repository');
    if (!statSync(resolveInside(root, context)).isDirectory()) throw new Error('it is not a folder');
    return context;
  } catch (error) {
    const cause = `the build context ${written} cannot be used: ${describeError(error)}`;
    throw new Obstacle(
      'docker_build_failed',
      cause,
      `Set "context" in ${SCENARIOS_FILE} to a folder of the repository.`,
    );
  }
}

function healthcheckOf(lineage: DockerfileFacts['stages']): BuildPlan['healthcheck'] {
  const written = lineage.findLast(({ healthcheck }) => healthcheck)?.healthcheck;
  if (written?.kind !== 'cmd') return undefined;
  return written.form === 'exec' ? written.argv : written.cmd;
}

/** Named as the model of the image names it, so that what the engine tells is found there again. */
function baseOf(repository: Repository, order: Order): BuildPlan['base'] {
  const foundation = new Workshop(askedFiles(repository).files, () => undefined, []).build(order)?.foundation;
  if (!foundation?.reference || foundation.reference === 'scratch' || !parseImageReference(foundation.reference))
    return undefined;
  const flag = findFlag(foundation.from, 'platform');
  const platform = flag && /^[\w/]+$/.test(flagValue(flag)) ? flagValue(flag) : undefined;
  return { reference: foundation.reference, platform };
}

export function planBuild(
  repository: Repository,
  dockerfiles: readonly DockerfileFacts[],
  contents: ImageContentsSlice | undefined,
  overrides: Overrides,
): Plan {
  const facts = chooseDockerfile(dockerfiles, contents?.images ?? [], overrides.dockerfile);
  const { path } = facts;
  const declared = contents?.images.find(({ dockerfile }) => dockerfile === path);
  const source = new SourceText(path, repository.get(path)?.text() ?? '');
  const build = readBuild(parseDockerfile(source.text));
  const target = overrides.target ?? declared?.target ?? null;
  const stage = targetStage(build, target);
  if (!stage && target === null) throw new Obstacle('docker_build_failed', `${path} has no FROM line`, 'Add one.');
  if (!stage)
    throw new Obstacle(
      'docker_build_failed',
      `${path} has no stage "${target ?? ''}"`,
      `Set "target" in ${SCENARIOS_FILE}.`,
    );
  const others = dockerfiles.filter((other) => other !== facts).map((other) => other.path);
  // The value of an argument that holds a secret is never stored.
  const known = Object.entries(declared?.args ?? {}).filter(([, value]) => !value.includes('<REDACTED:'));
  const given = Object.entries(overrides.build_args ?? {}).map(([name, value]) => [name, String(value)] as const);
  const args = Object.fromEntries([...known, ...given]);
  const context = checkedContext(repository, overrides.context ?? declared?.context ?? folderOf(path));
  const lineage = stageLineage(facts, facts.stages[stage.index]);
  return {
    dockerfile: path,
    source,
    stage,
    target: stage === targetStage(build, null) ? null : target,
    context,
    args,
    sources: contextSources(build, stage),
    base: baseOf(repository, { dockerfile: path, context, target, args, ignore_patterns: [] }),
    healthcheck: healthcheckOf(lineage),
    declaredIn: declared?.declared_in?.path,
    warnings:
      overrides.dockerfile === undefined && others.length > 0
        ? [`${path} was traced, not ${listSome(others)}. Set "dockerfile" in ${SCENARIOS_FILE} to choose.`]
        : [],
  };
}
