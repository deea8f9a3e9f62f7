// The images of a gathered context, in the order that every front end uses.
import { sliceOf, type Envelope } from '../contract/envelope';
import { excerpt } from '../engine/redaction';
import type { ImageFacts } from '../model/image/facts';
import { likeliestFirst } from '../model/image/likeliest';
import { ROLES } from '../model/image/shipping/rules';
import { images } from '../probes/container/images';
import { ownership, ownersResolver } from '../probes/operations/ownership';
import { describeSeenAt, readinessSentence } from './image-words';

export * from './image-words';
export type { ImageFacts };

/** Services first, and of those the likeliest to be the repository's own, since a list may be cut. */
export function imagesOf(envelope: Pick<Envelope, 'probes'>): ImageFacts[] {
  const all = (sliceOf(envelope, images)?.images ?? []).map((image) => ({ path: image.dockerfile, image }));
  return likeliestFirst(all)
    .map(({ image }) => image)
    .sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role));
}

/** Why there is no image to show. */
export function whyNoImages({ probes }: Pick<Envelope, 'probes'>): string {
  const wasRead = probes.dockerfile?.state === 'ran' && probes.images?.state === 'ran';
  if (!wasRead) return 'The images were not read.';
  const hasDockerfile = (probes.dockerfile?.slice as { dockerfiles: unknown[] }).dockerfiles.length > 0;
  return hasDockerfile || probes.dockerfile?.warnings.length
    ? 'No Dockerfile gives an image that could be read.'
    : 'There is no Dockerfile.';
}

/** The owners of an image are those of its Dockerfile. */
export function imageOwners(envelope: Envelope): (image: ImageFacts) => string[] {
  const slice = sliceOf(envelope, ownership);
  const ownersOf = slice && ownersResolver(slice);
  return ({ dockerfile }) => ownersOf?.(dockerfile) ?? [];
}

/** What an image would miss on a minimal base, for `explain` and the agents' tools. */
export function minimalImageOf(image: ImageFacts) {
  const { verdict, suggested_base, note, basis, needs, more_needs, unread, not_exercised } = image.readiness;
  const morePlaces = needs.reduce((sum, { more_places }) => sum + more_places, more_needs);
  return {
    verdict,
    suggested_base,
    note: note ?? undefined,
    basis,
    summary: readinessSentence(image),
    needs: needs.map(({ kind, cause, replacement, seen }) => ({
      kind,
      cause,
      replacement,
      seen: seen.map(({ what, at }) => `${describeSeenAt(at)}: ${excerpt(what, 0, 120)}`),
    })),
    more_places: morePlaces || undefined,
    unread: unread.length > 0 ? unread : undefined,
    not_exercised,
  };
}
