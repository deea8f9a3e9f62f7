import type { ComposeService } from '../../../formats/deployment/compose/service';
import { compareText } from '../../../formats/text';
import type { Container } from '../container';
import type { ComposeBuildRecord, Service } from '../service';
import type { ServiceProblem, Texts } from '../texts';
import { buildOf, composeContainer } from './containers';
import { ComposeLoader } from './loader';
import { findRuns, type ComposeRun } from './projects';

export { markSourceMounts } from './containers';
export { composeInputs, mayBeCompose } from './files';

export interface ComposeProjects {
  services: Service[];
  /** Main files first, each different one once. */
  builds: ComposeBuildRecord[];
  containers: Container[];
  problems: ServiceProblem[];
}

function distinct<T>(items: T[], identity: (item: T) => unknown = (item) => item): T[] {
  const firsts = new Map<string, T>();
  for (const item of items) {
    const key = JSON.stringify(identity(item));
    if (!firsts.has(key)) firsts.set(key, item);
  }
  return [...firsts.values()];
}

function serviceRecord(service: ComposeService, loader: ComposeLoader): Service {
  return {
    name: service.name,
    kind: 'compose',
    type: null,
    source: service.source,
    line: service.line,
    image: service.image ?? null,
    dockerfile: buildOf(service, loader.screened)?.dockerfile ?? null,
    depends_on: [...new Set(service.dependsOn)].sort(compareText),
    ports: [...new Set(service.ports)],
    owner: null,
  };
}

function buildRecords(service: ComposeService, loader: ComposeLoader): ComposeBuildRecord[] {
  const build = buildOf(service, loader.screened);
  if (!build) return [];
  const { dockerfile, context, target } = build;
  const known = Object.entries(build.args).filter((entry): entry is [string, string] => entry[1] !== null);
  const { name, source, line } = service;
  return [{ dockerfile, context, target, args: Object.fromEntries(known), service: name, source, line }];
}

/** Naming a service again, with nothing that changes how it runs, makes no new container. */
const apartFromName = (container: Container) => JSON.stringify({ ...container, at: null });

export function readComposeProjects(texts: Texts): ComposeProjects {
  const loader = new ComposeLoader(texts);
  const runs = findRuns(texts, loader);
  const containersOf = (run: ComposeRun) =>
    run.services.map((service) => composeContainer(service, run, texts, loader.screened));
  const byRun = new Map(runs.map((run) => [run, containersOf(run)]));
  const containers = [...byRun].flatMap(([{ base }, own]) => {
    const inherited = new Set(base && byRun.get(base)?.map(apartFromName));
    return own.filter((container) => !inherited.has(apartFromName(container)));
  });
  const listed = runs.filter(({ isOverridden }) => !isOverridden).flatMap(({ services }) => services);
  const builds = runs.flatMap(({ services }) => services.flatMap((service) => buildRecords(service, loader)));
  return {
    services: distinct(listed.map((service) => serviceRecord(service, loader))),
    builds: distinct(builds, ({ dockerfile, context, target, args }) => [dockerfile, context, target, args]),
    containers: distinct(containers),
    problems: loader.problems,
  };
}
