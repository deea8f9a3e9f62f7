import path from 'node:path';
import { z } from 'zod';
import type { Repository } from '../../contract/repository';
import { digestOfValue } from '../../engine/platform/digest';
import { withoutLocalPaths } from '../../engine/platform/locations';
import { failed } from '../../engine/tools/failure';
import { hasSucceeded, type Engine } from '../engines';
import { complaintOf, Obstacle, straceUnavailable } from '../obstacle';
import { SCENARIOS_FILE } from '../scenarios/settings';
import type { BuildPlan } from './plan';

const words = z.array(z.string()).nullish();
const health = z.object({ Test: words }).nullish();

/** What both engines print for `image inspect`. Podman keeps the health check beside the configuration, not in it. */
const inspection = z.object({
  Id: z.string().regex(/^(sha256:)?[\da-f]{64}$/),
  RepoTags: words,
  Architecture: z.string().nullish(),
  Size: z.number().nullish(),
  Healthcheck: health,
  Config: z
    .object({
      Entrypoint: words,
      Cmd: words,
      Env: words,
      User: z.string().nullish(),
      WorkingDir: z.string().nullish(),
      StopSignal: z.string().nullish(),
      ExposedPorts: z.record(z.string(), z.unknown()).nullish(),
      Healthcheck: health,
    })
    .nullish(),
});
export type Inspection = z.infer<typeof inspection>;

/** The built image's settings, with what it inherits from its base image. */
export interface Image {
  digest: string;
  reference: string;
  architecture: string;
  entrypoint: string[];
  cmd: string[];
  env: string[];
  ports: number[];
  healthcheck: string[] | undefined;
  stopSignal: string;
}

export async function inspect(engine: Engine, reference: string): Promise<Inspection | undefined> {
  const { stdout } = await engine.run(['image', 'inspect', reference]);
  try {
    return z.array(inspection).parse(JSON.parse(stdout))[0];
  } catch {
    return undefined;
  }
}

/** Engines run a health check in shell form with this, whatever SHELL says. */
const HEALTHCHECK_SHELL = ['/bin/sh', '-c'];

/** Podman's Docker API does not report a health check, so the Dockerfile is asked too. */
function healthcheckOf({ Config, Healthcheck }: Inspection, plan: BuildPlan): string[] | undefined {
  const [type, ...command] = Config?.Healthcheck?.Test ?? Healthcheck?.Test ?? [];
  if (type === 'CMD') return command;
  if (type === 'CMD-SHELL') return [...HEALTHCHECK_SHELL, command.join(' ')];
  const written = plan.healthcheck;
  if (type !== undefined || written === undefined) return undefined;
  return typeof written === 'string' ? [...HEALTHCHECK_SHELL, written] : written;
}

/** Podman's usual image format has no place for HEALTHCHECK and SHELL. */
export const AS_BUILD = { isImageBuild: true, env: { BUILDAH_FORMAT: 'docker' } };

export function startOf({ Config }: Inspection): Pick<Image, 'entrypoint' | 'cmd' | 'env' | 'ports'> {
  const { Entrypoint, Cmd, Env, ExposedPorts } = Config ?? {};
  return {
    entrypoint: Entrypoint?.join('') ? Entrypoint : [],
    cmd: Cmd ?? [],
    env: Env ?? [],
    ports: Object.keys(ExposedPorts ?? {}).flatMap((port) => (/^\d+(\/tcp)?$/.test(port) ? parseInt(port) : [])),
  };
}

/** One tag for each repository and Dockerfile. Under `localhost/`, no tool looks for it in a public registry. */
const referenceOf = ({ root }: Repository, { dockerfile }: BuildPlan) =>
  `localhost/codegenie-trace:${digestOfValue(root, dockerfile).slice(0, 16)}`;

export async function buildImage(engine: Engine, repository: Repository, plan: BuildPlan): Promise<Image> {
  const { root } = repository;
  const reference = referenceOf(repository, plan);
  const previous = await inspect(engine, reference);
  const args = [
    ...['build', '--force-rm', `--tag=${reference}`, `--file=${path.join(root, plan.dockerfile)}`],
    ...(plan.target === null ? [] : [`--target=${plan.target}`]),
    ...Object.entries(plan.args).map(([name, value]) => `--build-arg=${name}=${value}`),
    path.join(root, plan.context),
  ];
  const result = await engine.run(args, AS_BUILD);
  if (!hasSucceeded(result)) {
    const stdout = withoutLocalPaths(result.stdout.slice(-65536), [root]);
    throw new Obstacle(
      'docker_build_failed',
      `${plan.dockerfile} did not build: ${complaintOf({ ...result, stdout })}`,
      `Run "${engine.name} build -f ${plan.dockerfile} ${plan.context}" to see all of its output. ${SCENARIOS_FILE} can set "context", "target" and "build_args".`,
      failed(result.exitCode, `${stdout}\n${result.stderr}`),
    );
  }
  const built = await inspect(engine, reference);
  if (!built)
    throw new Obstacle(
      'image_digest_unresolved',
      `${engine.name} built ${plan.dockerfile}, but has no image to show for it`,
      `Make "${engine.name} build" store its images locally: with Docker, use the default builder.`,
    );
  // The user may have tagged the very same image.
  if (previous && previous.Id !== built.Id && !(await inspect(engine, previous.Id))?.RepoTags?.length)
    await engine.run(['rmi', previous.Id]);
  return {
    digest: built.Id.replace(/^(sha256:)?/, 'sha256:'),
    reference,
    architecture: built.Architecture ?? '',
    ...startOf(built),
    healthcheck: healthcheckOf(built, plan),
    stopSignal: built.Config?.StopSignal || 'SIGTERM',
  };
}

/** Under emulation, strace would see the emulator. */
export function assertNative({ architecture }: Image): void {
  const own = process.arch === 'x64' ? 'amd64' : process.arch;
  if (['amd64', 'arm64'].includes(architecture) && architecture !== own)
    throw straceUnavailable(
      `the image is for ${architecture}, and this machine's strace is for ${own}`,
      `Trace it on an ${architecture} machine, or take --platform out of its FROM line.`,
    );
}
