import type { Envelope } from '../engine/envelope';
import { summariseContainers } from './containers';

export type NeedKind = 'shell' | 'package_manager' | 'binary' | 'shared_library' | 'certificates';

export type Place =
  | { kind: 'dockerfile'; path: string; line: number }
  | { kind: 'source'; path: string; line: number }
  | { kind: 'scenario'; scenario: string };

/** Something that a minimal base image would not have. */
export interface Need {
  kind: NeedKind;
  what: string;
  seenAt: Place;
  replacement: string;
}

export interface Readiness {
  /** The Dockerfile. */
  path: string;
  /** Whether a trace is stale is told by the status of `runtime_trace`. */
  basis: 'static' | 'trace';
  /** One sentence. It never calls a migration safe. */
  summary: string;
  needs: Need[];
  /** How many more there are than `needs` lists. */
  omitted: number;
  /** What the evidence says nothing about, a sentence each. */
  notExercised: string[];
}

export const describePlace = (place: Place): string =>
  place.kind === 'scenario' ? `scenario ${place.scenario}` : `${place.path}:${place.line}`;

/** What each Dockerfile's image would miss on a minimal base image. */
export function readinessOf(envelope: Envelope): Readiness[] {
  return summariseContainers(envelope).map(({ path }) => ({
    path,
    basis: 'static',
    summary: 'Not assessed.',
    needs: [],
    omitted: 0,
    notExercised: ['The image has not been run.'],
  }));
}
