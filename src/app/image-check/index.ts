// The findings about images, over text that no gather has read. Only the images that the edits bear on are judged.
import { sliceOf, type Envelope } from '../../contract/envelope';
import type { Finding } from '../../contract/finding';
import type { Probe } from '../../contract/probe';
import { findingsAside, runAside, type SpotRequest } from '../../engine/running/spot-check';
import type { Workspace } from '../../engine/running/workspace';
import type { ImageBuild } from '../../model/image/shipping/rules';
import type { Container } from '../../model/service/container';
import { imageContents } from '../../probes/container/image-contents';
import { images } from '../../probes/container/images';
import { serviceTopology } from '../../probes/operations/service-topology';
import { isImageFinding } from '../../report/image-finding';
import { ImageTies } from './ties';

/** For each file that the edits bear on, all the findings in it that rest on the model of an image. */
export type ImageCheck = [path: string, findings: Finding[]][];

const MAY_DECLARE_CONTAINERS = /\.ya?ml$/i;

/** Those that only one of the lists has. */
function differing(before: readonly Container[], now: readonly Container[]): Container[] {
  if (before === now) return [];
  const onlyIn = (list: readonly Container[], other: readonly Container[]) => {
    const known = new Set(other.map((container) => JSON.stringify(container)));
    return list.filter((container) => !known.has(JSON.stringify(container)));
  };
  return [...onlyIn(before, now), ...onlyIn(now, before)];
}

/**
 * The Dockerfiles to judge. A file's findings are replaced all at once, so one that has some already, such as a Compose
 * file, is either judged with each of its Dockerfiles or left alone.
 */
function scopeOf(envelope: Envelope, edits: SpotRequest[], before: Container[], now: Container[]) {
  const changed = differing(before, now);
  const ties = new ImageTies(envelope, [...before, ...changed]);
  const touched = ties.withRelatives([
    ...edits.flatMap(({ path }) => ties.ofFile(path)),
    ...changed.flatMap((container) => ties.ofContainer(container)),
  ]);
  const marked = [...new Set(envelope.findings.filter(isImageFinding).map(({ path }) => path))];
  const judgedAgain = marked.filter((path) => ties.ofFile(path).some((dockerfile) => touched.has(dockerfile)));
  return {
    focus: ties.withRelatives([...touched, ...judgedAgain.flatMap((path) => ties.ofFile(path))]),
    judgedAgain,
    leftAlone: new Set(marked.filter((path) => !judgedAgain.includes(path))),
  };
}

/** A role rests on the other Dockerfiles too, so an image keeps the one that the gather gave it. */
function renewed(before: ImageBuild[], now: ImageBuild[], focus: ReadonlySet<string>): ImageBuild[] {
  const roles = new Map(before.map(({ id, role }) => [id, role]));
  return [
    ...before.filter(({ dockerfile }) => !focus.has(dockerfile)),
    ...now.map((build) => ({ ...build, role: roles.get(build.id) ?? build.role })),
  ];
}

/** Undefined when the gather has no images, as when an earlier version stored it, or when a probe fails. */
export async function imageCheck(
  gathered: Workspace,
  envelope: Envelope,
  edits: SpotRequest[],
  signal: AbortSignal,
): Promise<ImageCheck | undefined> {
  if (envelope.probes.images?.state !== 'ran') return undefined;
  const edited = gathered.holding(edits);
  const finished = { ...envelope.probes };
  const run = async <Slice>(probe: Probe<Slice>, focus?: ReadonlySet<string>) => {
    const { entry, findings } = await runAside(probe, { workspace: edited, finished, focus, signal });
    return entry.state === 'ran' ? { slice: entry.slice as Slice, findings } : undefined;
  };
  const amend = (name: string, part: object) => {
    const entry = finished[name];
    if (entry) finished[name] = { ...entry, slice: { ...(entry.slice as object), ...part } };
  };

  const before = sliceOf(envelope, serviceTopology)?.containers ?? [];
  const rereads =
    finished[serviceTopology.name]?.state === 'ran' && edits.some(({ path }) => MAY_DECLARE_CONTAINERS.test(path));
  const now = rereads ? (await run(serviceTopology))?.slice.containers : before;
  if (!now) return undefined;
  const { focus, judgedAgain, leftAlone } = scopeOf(envelope, edits, before, now);
  if (focus.size === 0) return [];
  amend(serviceTopology.name, { containers: now.filter(({ build }) => !build || focus.has(build.dockerfile)) });

  const builds = (await run(imageContents, focus))?.slice.images;
  if (!builds) return undefined;
  amend(imageContents.name, { images: renewed(sliceOf(envelope, imageContents)?.images ?? [], builds, focus) });

  const judged = await run(images, focus);
  if (!judged) return undefined;
  const sightings = judged.findings.filter((each) => isImageFinding(each) && !leftAlone.has(each.path));
  const findings = await findingsAside(gathered, envelope, { edited, sightings }, signal);
  const paths = new Set([...judgedAgain, ...findings.map(({ path }) => path)]);
  return [...paths].map((path) => [path, findings.filter((finding) => finding.path === path)]);
}
