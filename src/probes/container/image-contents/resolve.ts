import { ignoreMatcher } from '../../../formats/container/dockerfile/ignore';
import { pathBelow } from '../../../formats/text/slash-path';
import type { Image, ImageContentsSlice } from './slice';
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

export interface BuildContext {
  /** From the top of the repository, which is `.`. */
  context: string;
  target: string | null;
  /** Without the arguments that hold a secret, whose values are never stored. */
  args: Record<string, string>;
  ignoreFile: string | null;
  /** Whether a repository file is in the context and not ignored. */
  isSent: (path: string) => boolean;
}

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

function tracer(image: Image): (inContext: string) => Place[] {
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

/** Where a repository file ends up in each final image, by Dockerfile. It remembers its answers. */
export function shippingResolver({ images }: ImageContentsSlice): (path: string) => Shipment[] {
  const tracers = new Map<Image, ReturnType<typeof tracer>>();
  const answers = new Map<string, Shipment[]>();
  const shipmentsIn = (image: Image, path: string): Shipment[] => {
    const inContext = pathBelow(image.context, path);
    if (inContext === undefined) return [];
    const trace = tracers.get(image) ?? tracer(image);
    tracers.set(image, trace);
    return trace(inContext).map((place) => ({
      dockerfile: image.dockerfile,
      ...place,
      destination: `/${place.destination}`,
    }));
  };
  const distinct = (all: Shipment[]) => [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  return (path) => {
    const answer = answers.get(path) ?? distinct(images.flatMap((image) => shipmentsIn(image, path)));
    answers.set(path, answer);
    return answer;
  };
}

/** How a Dockerfile is built: as the first main Compose file says, else from the folder that its sources are in. Undefined for an unknown one. */
export function buildContextOf({ images }: ImageContentsSlice, dockerfile: string): BuildContext | undefined {
  const image = images.find((each) => each.dockerfile === dockerfile);
  if (!image) return undefined;
  const isIgnored = ignoreMatcher(image.ignore_patterns);
  return {
    context: image.context,
    target: image.target,
    args: Object.fromEntries(Object.entries(image.args).filter(([, value]) => !value.includes('<REDACTED:'))),
    ignoreFile: image.ignore_file,
    isSent: (path) => {
      const inContext = pathBelow(image.context, path);
      return inContext !== undefined && !isIgnored(inContext);
    },
  };
}
