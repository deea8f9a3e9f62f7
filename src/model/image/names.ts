import { compareImages } from '../service/image-names';

const tagOf = (name: string) => /:([^:/@]+)(@.*)?$/.exec(name)?.[1] ?? 'latest';

/** `1.4-alpine` is the `alpine` flavour; a version, a commit and an unknown part say nothing of which image it is. */
const flavourOf = (name: string) =>
  tagOf(name)
    .split(/[-_]/)
    .filter(
      (word) =>
        /^[a-z]+$/i.test(word) &&
        !/^(latest|stable|main|master|edge|nightly|next|rc|beta|alpha|sha|local)$/i.test(word),
    )
    .join('-');

/** The builds that an image's name can mean. Where several share the name, the tag decides if it can. */
export function buildsNamed<Named extends { names?: string[] | undefined }>(
  name: string,
  builds: readonly Named[],
  likeness: 'same' | 'alike',
): Named[] {
  const namesakesOf = ({ names = [] }: Named) => names.filter((each) => compareImages(each, name) === likeness);
  const candidates = builds.filter((build) => namesakesOf(build).length > 0);
  const narrowed = [tagOf, flavourOf].map((part) =>
    candidates.filter((build) => namesakesOf(build).some((each) => part(each) === part(name))),
  );
  return narrowed.find(({ length }) => length > 0) ?? candidates;
}

/** The name under which one Bake target finds the image of another. */
export const bakeAlias = (target: string): string => `bake.target/${target.toLowerCase()}`;
