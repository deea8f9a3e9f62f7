import { ignoreMatcher } from '../../../formats/container/dockerfile/ignore';
import { pathBelow } from '../../../formats/text/slash-path';
import type { ImageBuild } from './rules';
import { compileStep, type CompiledStep } from './steps';

/** Stages that copy each other twice over would otherwise double a file's places without bound. */
const MOST_PLACES = 32;

/** One place where a repository file ends up. */
export interface Shipment {
  dockerfile: string;
  /** The COPY or ADD that puts it in the image. */
  line: number;
  destination: string;
  /** The COPY or ADD that takes it from the build context; another line when it passes through an earlier stage. */
  originLine: number;
  /** The line that deletes or overwrites it, which leaves it in an earlier layer of the image; else null. */
  removedLine: number | null;
}

type Place = Omit<Shipment, 'dockerfile'>;

function afterStep(step: CompiledStep, before: Place[], offered: Pick<Place, 'destination' | 'originLine'>[]): Place[] {
  const { line } = step;
  const arriving = offered.flatMap(({ destination, originLine }) =>
    step.destinationsOf(destination).map((to): Place => ({ line, destination: to, originLine, removedLine: null })),
  );
  const places = new Map<string, Place>();
  for (const place of before) {
    const isRemoved = place.removedLine === null && step.removes(place.destination);
    places.set(place.destination, isRemoved ? { ...place, removedLine: line } : place);
  }
  for (const place of arriving) {
    const earlier = before.find(({ destination }) => destination === place.destination);
    places.set(place.destination, earlier?.removedLine === null ? earlier : place);
  }
  return [...places.values()].slice(0, MOST_PLACES);
}

function tracer(image: ImageBuild): (inContext: string) => Place[] {
  const isIgnored = ignoreMatcher(image.ignore_patterns);
  const stages = image.stages.map((stage) => ({ ...stage, steps: stage.steps.map(compileStep) }));
  return (path) => {
    const placesIn = new Map<number | null | undefined, Place[]>();
    let places: Place[] = [];
    for (const { index, base_stage, steps } of stages) {
      places = placesIn.get(base_stage) ?? [];
      for (const step of steps) {
        const offered =
          step.from === null
            ? [{ destination: path, originLine: step.line }]
            : (placesIn.get(step.from) ?? []).filter(({ removedLine }) => removedLine === null);
        if (offered.length > 0 || places.length > 0) places = afterStep(step, places, offered);
      }
      placesIn.set(index, places);
    }
    return places.length > 0 && isIgnored(path) ? [] : places;
  };
}

/** Where a repository file ends up in one image. */
export function placesInImage(image: ImageBuild): (path: string) => Shipment[] {
  let trace: ReturnType<typeof tracer> | undefined;
  return (path) => {
    const inContext = pathBelow(image.context, path);
    if (inContext === undefined) return [];
    trace ??= tracer(image);
    return trace(inContext).map((place) => ({
      dockerfile: image.dockerfile,
      ...place,
      destination: `/${place.destination}`,
    }));
  };
}

/** Where a repository file ends up in each Dockerfile's images. It remembers its answers. */
export function shippingResolver({ images }: { images: readonly ImageBuild[] }): (path: string) => Shipment[] {
  const withService = new Set(images.flatMap(({ role, dockerfile }) => (role === 'service' ? dockerfile : [])));
  // Beside a service, the stages that are built to test it or to take files out of it are handed to nobody.
  const isHandedOut = ({ role = 'service', dockerfile }: ImageBuild) =>
    role === 'service' || role === 'development' || !withService.has(dockerfile);
  const resolvers = images.filter(isHandedOut).map(placesInImage);
  const answers = new Map<string, Shipment[]>();
  const distinct = (all: Shipment[]) => [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  return (path) => {
    const answer = answers.get(path) ?? distinct(resolvers.flatMap((placesOf) => placesOf(path)));
    answers.set(path, answer);
    return answer;
  };
}
