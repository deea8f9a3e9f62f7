import type { ComposeBuild, ComposeService } from './service';

/** Whether what came before under this key still counts. */
type Keeps = (key: string) => boolean;

const union = <T>(base: T[], over: T[]) => [...new Set([...base, ...over])];

/** A null that is written counts; only an absent setting is inherited. */
const latest = <T>(base: T | undefined, over: T | undefined, isKept: boolean) =>
  over === undefined && isKept ? base : over;

function mergeBuilds(base: ComposeBuild, over: ComposeBuild, keeps: Keeps): ComposeBuild {
  const merged = <T>(key: string, earlier: Map<string, T>, later: Map<string, T>) =>
    new Map([...[...earlier].filter(([name]) => keeps(`${key}.${name}`)), ...later]);
  return {
    context: latest(base.context, over.context, keeps('build.context')),
    dockerfile: latest(base.dockerfile, over.dockerfile, keeps('build.dockerfile')),
    target: latest(base.target, over.target, keeps('build.target')),
    args: merged('build.args', base.args, over.args),
    namedContexts: merged('build.additional_contexts', base.namedContexts, over.namedContexts),
    tags: union(keeps('build.tags') ? base.tags : [], over.tags),
    at: over.at,
  };
}

/** A service with an override, or with the one that extends it, laid on top. It keeps the source and line of `base`. */
export function mergeServices(base: ComposeService, over: ComposeService): ComposeService {
  const keeps: Keeps = (key) => !over.replaces.some((tagged) => tagged === '' || `${key}.`.startsWith(`${tagged}.`));
  const joined = <T>(key: string, earlier: T[], later: T[]) => union(keeps(key) ? earlier : [], later);
  const joinedNames = (key: string, earlier: string[], later: string[]) =>
    union(
      earlier.filter((name) => keeps(`${key}.${name}`)),
      later,
    );
  const build = keeps('build') ? base.build : undefined;
  const mounts = [...base.mounts.filter(({ key }) => keeps(key)), ...over.mounts];
  return {
    ...base,
    at: over.at,
    image: latest(base.image, over.image, keeps('image')),
    build: build && over.build ? mergeBuilds(build, over.build, keeps) : (over.build ?? build),
    entrypoint: latest(base.entrypoint, over.entrypoint, keeps('entrypoint')),
    command: latest(base.command, over.command, keeps('command')),
    healthTest: latest(base.healthTest, over.healthTest, keeps('healthcheck.test')),
    isHealthcheckDisabled: latest(base.isHealthcheckDisabled, over.isHealthcheckDisabled, keeps('healthcheck.disable')),
    postStart: joined('post_start', base.postStart, over.postStart),
    preStop: joined('pre_stop', base.preStop, over.preStop),
    user: latest(base.user, over.user, keeps('user')),
    workdir: latest(base.workdir, over.workdir, keeps('working_dir')),
    mounts: [...new Map(mounts.map((mount) => [mount.target, mount])).values()],
    variables: joinedNames('environment', base.variables, over.variables),
    envFiles: joined('env_file', base.envFiles, over.envFiles),
    profiles: joined('profiles', base.profiles, over.profiles),
    dependsOn: joinedNames('depends_on', base.dependsOn, over.dependsOn),
    awaits: joinedNames('depends_on', base.awaits, over.awaits),
    ports: joined('ports', base.ports, over.ports),
    exposed: joined('expose', base.exposed, over.exposed),
    extends: latest(base.extends, over.extends, keeps('extends')),
    isPartial: base.isPartial || over.isPartial,
  };
}

/** The services of several files, each later one laid over those before it. */
export function layered(...layers: ComposeService[][]): ComposeService[] {
  const byName = new Map<string, ComposeService>();
  for (const service of layers.flat()) {
    const base = byName.get(service.name);
    byName.set(service.name, base ? mergeServices(base, service) : service);
  }
  return [...byName.values()];
}
