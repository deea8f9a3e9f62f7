// The second step: ties the calls of all files to the repository's Dockerfiles.
import { isKnown } from '../../formats/deployment/builds/written';
import { maySetSecret } from '../../formats/secrets/values';
import { nameOf } from '../../formats/text/slash-path';
import type { BuildCall, BuildCommand } from './calls';
import type { DeclaredBuild } from './declared';
import { withInputs } from './inputs';
import { locate, type Location, type RepositoryFiles } from './locate';

const starred = (text: string) => text.replace(/(\/?[\uE001\uE002]|[\uE000\uE003\uE004])+/g, '*');

const repositoryOf = (name: string) => name.replace(/[:@][^/]*$/, '');

function namesOf({ names }: BuildCommand, { isByPattern }: Location): string[] {
  // Of the Dockerfiles that fit a pattern, nothing says which gets which name.
  const isTelling = (name: string) =>
    /[a-z\d]/i.test(repositoryOf(name)) && !(isByPattern && name !== '' && nameOf(repositoryOf(name)).includes('*'));
  return [...new Set(names.flatMap((name) => starred(name).split(/[\s,]+/)).filter(isTelling))];
}

function declared(build: BuildCommand, location: Location): DeclaredBuild {
  const { by, source, line, label, target, isPushed, isExported, hasUnknownOptions } = build;
  const valueOf = (name: string, value: string) => (isKnown(value) && !maySetSecret(name, value) ? value : null);
  return {
    by,
    source,
    line,
    dockerfile: location.dockerfile,
    context: location.context,
    target: isKnown(target) && target !== '' ? target : null,
    hasUnknownTarget: !isKnown(target),
    args: Object.fromEntries(Object.entries(build.args).map(([name, value]) => [name, valueOf(name, value)])),
    names: namesOf(build, location),
    namedContexts: Object.fromEntries(
      Object.entries(build.namedContexts).map(([name, value]) => [name, starred(value)]),
    ),
    label: label === null ? null : starred(label),
    isPushed,
    isExported,
    hasUnknownOptions,
  };
}

/** A call that names none of the Dockerfiles is left out. */
export function resolveBuilds(calls: readonly BuildCall[], files: RepositoryFiles): DeclaredBuild[] {
  const located = withInputs(calls).flatMap((build) => locate(build, files).map((location) => ({ build, location })));
  const named = new Set(
    located.filter(({ location }) => !location.isByPattern).map(({ location }) => location.dockerfile),
  );
  const builds = located.map(({ build, location }) => {
    // A Dockerfile that has a call of its own may be the exception to a pattern.
    const isDoubtful = location.isByPattern && named.has(location.dockerfile);
    return declared(build, isDoubtful ? { ...location, context: null } : location);
  });
  return [...new Map(builds.map((build) => [JSON.stringify(build), build])).values()];
}
