import type { RepoFile } from '../../../contract/repository';
import type { ComposeService } from '../../../formats/deployment/compose/file';
import { mergeServices } from '../../../formats/deployment/compose/merge';
import { compareText } from '../../../formats/text';
import { folderOf, joinPath, nameOf, resolveWithin } from '../../../formats/text/slash-path';
import type { FileProblems } from '../../file-problems';
import { ComposeLoader, screened } from './compose-loader';
import type { DeclaredBuild, Service } from './slice';

/** In the order in which Compose looks for them. */
const DEFAULT_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];
const OVERRIDE_NAMES = [
  'compose.override.yml',
  'compose.override.yaml',
  'docker-compose.override.yml',
  'docker-compose.override.yaml',
];

/** A YAML file with "compose" as a word of its name, or below a folder of that name. */
export const mayBeCompose = (path: string): boolean =>
  /(^|[/._-])compose([._-][^/]*|\/.*)$/i.test(path) && /\.ya?ml$/i.test(path);

function layered(...layers: ComposeService[][]): ComposeService[] {
  const byName = new Map<string, ComposeService>();
  for (const service of layers.flat()) {
    const base = byName.get(service.name);
    byName.set(service.name, base ? mergeServices(base, service) : service);
  }
  return [...byName.values()];
}

const canRun = ({ image, build, extends: base }: ComposeService) => Boolean(image ?? build ?? base);

/** A file such as compose.prod.yaml either stands alone or is meant to be laid over the folder's main file. */
function isOverlay(services: ComposeService[], main: ComposeService[]): boolean {
  const isOnlyInMain = (name: string) =>
    main.some((each) => each.name === name) && !services.some((each) => each.name === name);
  const leansOnMain = ({ name, build }: ComposeService) =>
    build !== undefined && build.context === undefined && main.some((each) => each.name === name && each.build);
  return services.some((service) => !canRun(service) || leansOnMain(service) || service.dependsOn.some(isOnlyInMain));
}

function buildOf({ build, name, source, line }: ComposeService, project: string): DeclaredBuild | undefined {
  if (!build) return undefined;
  const { context = project, dockerfile: written = 'Dockerfile', target, args } = build;
  const dockerfile = context === null || written === null ? null : resolveWithin(context, written);
  if (context === null || dockerfile === null) return undefined;
  const known = args.filter(([, value]) => !value.includes('${')).sort(([a], [b]) => compareText(a, b));
  return {
    dockerfile,
    context,
    target: target && !target.includes('${') ? target : null,
    args: Object.fromEntries(known.map(([arg, value]) => [arg, screened(arg, value)])),
    service: name,
    source,
    line,
  };
}

class Projects {
  readonly services: Service[] = [];
  readonly builds: DeclaredBuild[] = [];
  private readonly taken = new Set<string>();
  private readonly mainOf = new Map<string, ComposeService[]>();

  constructor(private readonly loader: ComposeLoader) {}

  /** A main file and the overrides that always go with it. */
  addGroup(paths: string[]): ComposeService[] {
    const [main] = paths;
    if (main === undefined || this.taken.has(main)) return [];
    const project = folderOf(main);
    for (const path of paths) this.taken.add(path);
    const layers = paths.map((path) => this.loader.services(path, project));
    const alone = layered(layers[0] ?? []);
    // An override is for development, so the image that the main file builds by itself counts too.
    this.addBuilds(alone, project);
    this.add(layered(...layers), project);
    for (const group of paths.flatMap((path) => this.loader.includes(path))) this.addGroup(group);
    return alone;
  }

  addMain(main: string, override: string | undefined): void {
    this.mainOf.set(folderOf(main), this.addGroup(override === undefined ? [main] : [main, override]));
  }

  addVariant(path: string): void {
    if (this.taken.has(path)) return;
    const project = folderOf(path);
    const main = this.mainOf.get(project) ?? [];
    const own = layered(this.loader.services(path, project));
    if (!isOverlay(own, main)) {
      this.addGroup([path]);
      return;
    }
    const merged = own.map((service) => {
      const base = main.find(({ name }) => name === service.name);
      return base ? { ...mergeServices(base, service), source: path, line: service.line } : service;
    });
    this.add(merged, project);
  }

  private addBuilds(services: ComposeService[], project: string): void {
    this.builds.push(...services.flatMap((service) => buildOf(service, project) ?? []));
  }

  private add(services: ComposeService[], project: string): void {
    this.addBuilds(services, project);
    for (const service of services.filter(canRun)) {
      this.services.push({
        name: service.name,
        kind: 'compose',
        type: null,
        source: service.source,
        line: service.line,
        image: service.image ?? null,
        dockerfile: buildOf(service, project)?.dockerfile ?? null,
        depends_on: [...new Set(service.dependsOn)].sort(compareText),
        ports: [...new Set(service.ports)],
        owner: null,
      });
    }
  }
}

/** The services and builds of every Compose project. Builds come main files first, each different one once. */
export function readComposeProjects(files: readonly RepoFile[], problems: FileProblems) {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const loader = new ComposeLoader(byPath, problems);
  const projects = new Projects(loader);
  const candidates = [...byPath.keys()].filter(mayBeCompose);
  const firstOf = (folder: string, names: string[]) =>
    names.map((name) => joinPath(folder, name)).find((path) => byPath.has(path));
  const depthOf = (folder: string) => (folder === '.' ? 0 : folder.split('/').length);
  const folders = [...new Set(candidates.map(folderOf))].sort((a, b) => depthOf(a) - depthOf(b));
  for (const folder of folders) {
    const main = firstOf(folder, DEFAULT_NAMES);
    if (main !== undefined) projects.addMain(main, firstOf(folder, OVERRIDE_NAMES));
  }
  // A workflow or another tool's settings can be named after Compose too.
  const readsAsCompose = (path: string) => /^(docker-)?compose\./i.test(nameOf(path)) || loader.listsServices(path);
  for (const path of candidates.filter(readsAsCompose)) projects.addVariant(path);
  const builds = new Map<string, DeclaredBuild>();
  for (const build of projects.builds) {
    const key = JSON.stringify([build.dockerfile, build.context, build.target, build.args]);
    if (!builds.has(key)) builds.set(key, build);
  }
  return { services: projects.services, builds: [...builds.values()] };
}
