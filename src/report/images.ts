// The images of a gathered context, in the words and the order that every front end uses.
import { sliceOf, type Envelope } from '../contract/envelope';
import { excerpt } from '../engine/redaction';
import { listSome, plural } from '../formats/text';
import { groupBy } from '../formats/text/lists';
import type { ImageFacts } from '../model/image/facts';
import { likeliestFirst } from '../model/image/likeliest';
import { ROLES, type Role } from '../model/image/shipping/rules';
import type { Readiness, SeenAt } from '../model/readiness/need';
import { images } from '../probes/container/images';
import { ownership, ownersResolver } from '../probes/operations/ownership';

export type { ImageFacts };

const VERDICT_WORDS: Record<Readiness['verdict'], string> = {
  minimal: 'minimal already',
  ready: 'ready',
  needs_changes: 'needs changes',
  unsuited: 'unsuited',
  unknown: 'unknown',
};

const ROLE_NOUNS: Record<Role, string> = {
  service: 'service',
  tool: 'tool',
  development: 'development image',
  test: 'test image',
  example: 'example',
  export: 'export stage',
};

export const isService = ({ role }: Pick<ImageFacts, 'role'>): boolean => role === 'service';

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

export const verdictWords = ({ verdict }: Readiness): string => VERDICT_WORDS[verdict];

export const describeSeenAt = (at: SeenAt): string =>
  at.kind === 'scenario' ? `scenario ${at.scenario}` : `${at.path}:${at.line}`;

/** "ended 2023-04-30" or "ends 2027-04-30"; undefined when no date is known. */
export function lifeWords({ base }: ImageFacts): string | undefined {
  return base.end_of_life === null ? undefined : `${base.is_past_end_of_life ? 'ended' : 'ends'} ${base.end_of_life}`;
}

export function userWords({ user, runs_as_root }: ImageFacts): string {
  const isRoot = user === null || /^(root|0+|)(:|$)/.test(user);
  if (runs_as_root === null) return 'not known';
  if (runs_as_root) return 'root';
  return isRoot ? 'drops root' : user;
}

/** As one command line. A command in shell form is shown as it was written. */
export function commandLine({ command, is_shell_form }: ImageFacts): string | undefined {
  if (command === null) return undefined;
  return is_shell_form ? command.at(-1) : command.join(' ');
}

/** "2 test images (e2e/Dockerfile, …), 1 example (…)": the images that are not services. */
export function otherImagesLine(
  all: readonly ImageFacts[],
  show: (id: string) => string = (id) => id,
): string | undefined {
  const byRole = groupBy(
    all.filter((image) => !isService(image)),
    ({ role }) => role,
  );
  const parts = [...byRole].map(
    ([role, group]) =>
      `${plural(group.length, ROLE_NOUNS[role])} (${listSome(
        group.map(({ id }) => show(id)),
        2,
      )})`,
  );
  return parts.length > 0 ? parts.join(', ') : undefined;
}

export const roleNoun = ({ role }: ImageFacts): string => ROLE_NOUNS[role];

/** The verdict with its reason, and the base that it was judged against. */
export function readinessSentence({ readiness }: ImageFacts): string {
  const { verdict, suggested_base, reason } = readiness;
  if (verdict === 'minimal') return reason;
  const words = verdictWords(readiness);
  return `${words.charAt(0).toUpperCase()}${words.slice(1)}${suggested_base === null ? '' : `, judged against ${suggested_base}`}. ${reason}`;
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
