// The words that every front end uses for an image. The extension host loads this, so it imports no probe and no schema.
import { listSome, plural } from '../formats/text';
import { groupBy } from '../formats/text/lists';
import type { ImageFacts } from '../model/image/facts';
import type { Role } from '../model/image/shipping/rules';
import type { Readiness, SeenAt } from '../model/readiness/need';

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

/** "service image", "test image". */
export const imageNoun = ({ role }: ImageFacts): string => (role === 'export' ? ROLE_NOUNS.export : `${role} image`);

/** The verdict with its reason, and the base that it was judged against. */
export function readinessSentence({ readiness }: ImageFacts): string {
  const { verdict, suggested_base, reason } = readiness;
  if (verdict === 'minimal') return reason;
  const words = verdictWords(readiness);
  return `${words.charAt(0).toUpperCase()}${words.slice(1)}${suggested_base === null ? '' : `, judged against ${suggested_base}`}. ${reason}`;
}
