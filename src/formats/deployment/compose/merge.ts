import type { ComposeBuild, ComposeService } from './file';

function mergeBuilds(base: ComposeBuild, over: ComposeBuild, replaces: string[]): ComposeBuild {
  return {
    context: over.context === undefined ? base.context : over.context,
    dockerfile: over.dockerfile === undefined ? base.dockerfile : over.dockerfile,
    target: replaces.includes('build.target') ? over.target : (over.target ?? base.target),
    args: [...new Map([...(replaces.includes('build.args') ? [] : base.args), ...over.args])],
  };
}

/** A service with an override, or with the one that extends it, laid on top. It keeps the place of `base`. */
export function mergeServices(base: ComposeService, over: ComposeService): ComposeService {
  const kept = <T>(key: string, value: T) => (over.replaces.includes(key) ? undefined : value);
  const build = kept('build', base.build);
  return {
    ...base,
    image: over.image ?? kept('image', base.image),
    build: build && over.build ? mergeBuilds(build, over.build, over.replaces) : (over.build ?? build),
    dependsOn: [...new Set([...(kept('depends_on', base.dependsOn) ?? []), ...over.dependsOn])],
    ports: [...new Set([...(kept('ports', base.ports) ?? []), ...over.ports])],
  };
}
