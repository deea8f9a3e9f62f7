import { compareText } from '../../formats/text';
import { withRole, type Declared, type DeclaredWorkload as Workload } from './declared';
import { compareImages, withoutTag, type ImageLikeness } from './image-names';
import type { Kustomized } from './kustomized';
import type { Service } from './service';

/** `db`, `db.shop`, `db.shop.svc.cluster.local`, and one pod of it: `db-0.db.shop.svc`. */
const CLUSTER_HOST = /^(?:(?:[^.]+\.)?([^.]+)\.([^.]+)\.svc(?:\..*)?|([^.]+)(?:\.([^.]+))?)$/;

const distinct = (names: string[], own: string) => [...new Set(names)].filter((name) => name !== own).sort(compareText);

function indexBy<T>(items: readonly T[], keysOf: (item: T) => string[]): (key: string) => T[] {
  const index = new Map<string, T[]>();
  for (const item of items)
    for (const key of keysOf(item)) {
      const group = index.get(key) ?? [];
      group.push(item);
      index.set(key, group);
    }
  return (key) => index.get(key) ?? [];
}

/** A repository often declares one system several times over, so of several namesakes those closest by path count. */
function nearest<T extends { source: string }>(candidates: T[], { source }: { source: string }): T[] {
  const own = source.split('/');
  const closeness = candidates.map((each) =>
    each.source
      .split('/')
      .concat('')
      .findIndex((name, at) => name !== own[at]),
  );
  const best = closeness.reduce((a, b) => Math.max(a, b), 0);
  return candidates.filter((_, index) => closeness[index] === best);
}

/** A manifest with no namespace may be applied in any. */
const inNamespace = <T extends { namespace: string | null }>(candidates: T[], namespace: string | null) =>
  candidates.filter((each) => each.namespace === null || namespace === null || each.namespace === namespace);

interface Builder {
  image: string;
  dockerfile: string;
  source: string;
  /** Skaffold puts the registry in front of a bare name. */
  takesAnyRegistry: boolean;
}

function buildersOf(declared: readonly Declared[], compose: readonly Service[]): Builder[] {
  return [
    ...withRole(declared, 'image').map((built) => ({ ...built, takesAnyRegistry: true })),
    ...compose.flatMap(({ image, dockerfile, source }) =>
      image && dockerfile ? { image, dockerfile, source, takesAnyRegistry: false } : [],
    ),
  ];
}

/** Finds the builders of an image's names, the surest alone. Many workloads share their names. */
function builderFinder(builders: Builder[]): (images: string[]) => Builder[] {
  const found = new Map<string, Builder[]>();
  const find = (images: string[]) => {
    const matching = (likeness: ImageLikeness) =>
      builders.filter((builder) => images.some((image) => compareImages(image, builder.image) === likeness));
    const same = matching('same');
    return same.length > 0 ? same : matching('alike').filter(({ takesAnyRegistry }) => takesAnyRegistry);
  };
  return (images) => {
    const key = images.map(withoutTag).join(' ');
    const result = found.get(key) ?? find(images);
    found.set(key, result);
    return result;
  };
}

/** A workload depends on those behind the Services that its variables and arguments name. */
export function kubernetesServices(
  declared: readonly Declared[],
  compose: readonly Service[],
  kustomized: Kustomized,
): Map<Workload, Service> {
  const workloads = withRole(declared, 'workload');
  const servicesNamed = indexBy(withRole(declared, 'service'), ({ name }) => [name]);
  const configsNamed = indexBy(withRole(declared, 'config'), ({ name }) => [name]);
  const labelled = indexBy(workloads, ({ labels }) => labels.map(String));
  const building = builderFinder(buildersOf(declared, compose));

  const configuredHosts = (workload: Workload) =>
    workload.settings.flatMap(({ name, key }) =>
      nearest(inNamespace(configsNamed(name), workload.namespace), workload)
        .flatMap(({ hostsByKey }) => hostsByKey)
        .flatMap(([each, hosts]) => (key === null || key === each ? hosts : [])),
    );
  const behind = (host: string, caller: Workload) => {
    const [, fullName, fullNamespace, name = fullName ?? '', namespace = fullNamespace] = CLUSTER_HOST.exec(host) ?? [];
    // `redis.io` has the shape of service.namespace, so that form needs the namespace to be declared.
    const isMeant = (each: { namespace: string | null }) =>
      fullName !== undefined || namespace === undefined || each.namespace === namespace;
    return nearest(inNamespace(servicesNamed(name), namespace ?? caller.namespace).filter(isMeant), caller).flatMap(
      (service) => {
        const [first = '', ...others] = service.selector.map(String);
        const selected = labelled(first).filter(({ labels }) =>
          others.every((label) => labels.map(String).includes(label)),
        );
        const found = nearest(inNamespace(selected, service.namespace), service);
        return found.length > 0 ? found.map((each) => each.name) : service.name;
      },
    );
  };

  const serviceOf = (workload: Workload): Service => {
    const { name, type, source, line, image, ports, hosts } = workload;
    const targets = [...hosts, ...configuredHosts(workload)].flatMap((host) => behind(host, workload));
    const dockerfile = nearest(building(kustomized.namesOf(workload, image)), workload)[0]?.dockerfile ?? null;
    return {
      name,
      kind: 'kubernetes',
      type,
      source,
      line,
      image,
      dockerfile,
      depends_on: distinct(targets, name),
      ports,
      owner: null,
    };
  };
  return new Map(workloads.map((workload) => [workload, serviceOf(workload)]));
}

/** An entity also depends on whoever provides an API that it consumes; failing that, on the API by name. */
export function backstageServices(declared: readonly Declared[]): Service[] {
  const entities = withRole(declared, 'entity');
  const lowerCase = (names: string[]) => names.map((name) => name.toLowerCase());
  const providing = indexBy(entities, ({ providesApis }) => lowerCase(providesApis));
  const serving = indexBy(entities, ({ dependencyOf }) => lowerCase(dependencyOf));
  const providersOf = (api: string) => {
    const providers = providing(api.toLowerCase());
    return providers.length > 0 ? providers.map(({ name }) => name) : [api];
  };
  return entities.map(({ name, type, source, line, owner, dependsOn, consumesApis }) => {
    const targets = [
      ...dependsOn,
      ...consumesApis.flatMap(providersOf),
      ...serving(name.toLowerCase()).map((each) => each.name),
    ];
    return {
      name,
      kind: 'backstage',
      type,
      source,
      line,
      image: null,
      dockerfile: null,
      depends_on: distinct(targets, name),
      ports: [],
      owner,
    };
  });
}
