import { sliceOf, type Envelope } from '../contract/envelope';
import type { Finding } from '../contract/finding';
import type { ImageFacts } from '../model/image/facts';
import type { Container, Place } from '../model/service/container';
import { dockerfile } from '../probes/container/dockerfile';
import { imageContents } from '../probes/container/image-contents';
import { serviceTopology } from '../probes/operations/service-topology';

const lineOf = ({ path, range }: Place) => `${path}:${range.start.line}`;

function placesOf({ at, entrypoint, args, checks, user, run_as_non_root }: Container): Place[] {
  const settings = [entrypoint, args, user, ...checks].flatMap((setting) => setting?.at ?? []);
  return [at, ...settings, ...(run_as_non_root ? [run_as_non_root] : [])];
}

/** What breaks an image outside its Dockerfile: in the settings of what runs it, its scripts and its ignore file. */
export function breaksElsewhere(envelope: Envelope, image: ImageFacts): Finding[] {
  const containers = sliceOf(envelope, serviceTopology)?.containers ?? [];
  const deployments = new Set(image.deployments.map(({ path, line }) => `${path}:${line}`));
  const own = containers.filter(({ at }) => deployments.has(lineOf(at)));
  const ownLines = new Set(own.flatMap(placesOf).map(lineOf));
  const builds = sliceOf(envelope, imageContents)?.images.filter(({ id }) => id === image.id) ?? [];
  // `COPY . .` ships these too, but what breaks in them is about the image that they name.
  const declaring = new Set(
    [...containers.flatMap(placesOf), ...(sliceOf(envelope, dockerfile)?.dockerfiles ?? [])].map(({ path }) => path),
  );
  const isAboutImage = (finding: Finding) =>
    declaring.has(finding.path)
      ? ownLines.has(lineOf(finding))
      : finding.ships_in.includes(image.dockerfile) || builds.some(({ ignore_file }) => ignore_file === finding.path);
  return envelope.findings.filter((finding) => finding.category === 'breaks' && isAboutImage(finding));
}
