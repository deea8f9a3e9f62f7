import { ComposeText, type ComposeFile, type ComposeInclude } from '../../../formats/deployment/compose/file';
import { layered, mergeServices } from '../../../formats/deployment/compose/merge';
import type { ComposeService } from '../../../formats/deployment/compose/service';
import { readEnvFile } from '../../../formats/deployment/compose/variables';
import { maySetSecret } from '../../../formats/secrets/values';
import { folderOf, joinPath, resolveWithin } from '../../../formats/text/slash-path';
import { textOf, type ServiceProblem, type Texts } from '../texts';

const MOST_NESTING = 32;
const MOST_INCLUDES = 2000;
const UNREAD: ComposeFile = { services: [], includes: [], problems: [], isBroken: true };

/** What the files of a project are read in. */
export interface Project {
  /** What relative paths start from. */
  folder: string;
  /** The files that supply its variables. An earlier one wins. */
  envFiles: string[];
}

export const projectIn = (folder: string): Project => ({ folder, envFiles: [joinPath(folder, '.env')] });

export const asPartial = (service: ComposeService): ComposeService => ({ ...service, isPartial: true });

/** Reads Compose files as parts of a project, following `include` and `extends`. Each text is parsed once. */
export class ComposeLoader {
  /** The files that an `include` has brought in. */
  readonly included = new Set<string>();
  private readonly problemsByPlace = new Map<string, ServiceProblem>();
  private readonly extendedElsewhere = new Set<string>();
  private readonly parsed = new Map<string, ComposeText>();
  private readonly files = new Map<string, ComposeFile>();
  private readonly variables = new Map<string, Map<string, string>>();
  private includeCount = 0;

  constructor(private readonly texts: Texts) {}

  get problems(): ServiceProblem[] {
    return [...this.problemsByPlace.values()];
  }

  /** Once a value stands apart from its name, nothing else could tell that it is a secret. */
  readonly screened = (name: string, value: string): string =>
    maySetSecret(name, value) ? this.texts.hide(value) : value;

  /** Whether a service of another file extends this one. */
  isExtended({ source, name }: ComposeService): boolean {
    return this.extendedElsewhere.has(`${source}\0${name}`);
  }

  variablesOf({ envFiles }: Pick<Project, 'envFiles'>): Map<string, string> {
    const key = envFiles.join('\0');
    let variables = this.variables.get(key);
    if (variables) return variables;
    variables = new Map();
    for (const path of envFiles) {
      // An encrypted .env is binary; its variables then stay as written.
      const own = readEnvFile(textOf(this.texts, path) ?? '', this.screened, variables);
      variables = new Map([...own, ...variables]);
    }
    this.variables.set(key, variables);
    return variables;
  }

  /** The services of a file and its overrides, with what they include and extend. Null is a file outside the repository. */
  load(paths: (string | null)[], project: Project, including: string[] = []): ComposeService[] {
    const layers = paths.map((path) => (path === null ? undefined : this.servicesOf(path, project, including)));
    const services = layered(...layers.map((layer) => layer?.services ?? []));
    return layers.every((layer) => layer?.isWhole) ? services : services.map(asPartial);
  }

  file(path: string, project: Project): ComposeFile {
    const key = JSON.stringify([path, project]);
    const file = this.files.get(key) ?? this.read(path, project);
    this.files.set(key, file);
    return file;
  }

  private read(path: string, project: Project): ComposeFile {
    const text = this.texts.read(path);
    if (typeof text !== 'string') {
      if (text) this.report({ path, code: 'compose_read_failed', message: `This file was not read: ${text.cause}.` });
      return UNREAD;
    }
    const parsed = this.parsed.get(path) ?? new ComposeText(text);
    this.parsed.set(path, parsed);
    const file = parsed.read({ path, folder: project.folder, variables: this.variablesOf(project) });
    for (const problem of file.problems) this.report({ path, code: 'compose_malformed', ...problem });
    return file;
  }

  private report(problem: ServiceProblem): void {
    const place = `${problem.path}:${problem.span?.start ?? ''}`;
    if (!this.problemsByPlace.has(place)) this.problemsByPlace.set(place, problem);
  }

  private servicesOf(path: string, project: Project, including: string[]) {
    const file = this.file(path, project);
    const includes = file.includes.map((include) => this.include(include, project, [...including, path]));
    const included = includes.flatMap((services) => services ?? []);
    const own = file.services.map((service) => this.extended(service, project, [...file.services, ...included], []));
    const ownNames = new Set(own.map(({ name }) => name));
    const isOwn = ({ name }: ComposeService) => Number(ownNames.has(name));
    const services = layered(included, own).sort((a, b) => isOwn(b) - isOwn(a));
    return { services, isWhole: !file.isBroken && !includes.includes(undefined) };
  }

  /** Undefined when the file is not there, or leads in a circle. */
  private include(include: ComposeInclude, outer: Project, including: string[]): ComposeService[] | undefined {
    const resolve = (written: string) => resolveWithin(outer.folder, written);
    const paths = include.paths.map(resolve);
    const [first] = paths;
    if (!first || this.texts.read(first) === undefined) return undefined;
    const isEndless = including.length > MOST_NESTING || ++this.includeCount > MOST_INCLUDES;
    if (isEndless || paths.some((path) => path !== null && including.includes(path))) return undefined;
    const folder = include.projectDirectory ? resolve(include.projectDirectory) : folderOf(first);
    for (const path of paths) if (path !== null) this.included.add(path);
    if (folder === null) return undefined;
    const named = include.envFiles.flatMap((written) => resolve(written) ?? []).reverse();
    const own = include.envFiles.length > 0 ? named : projectIn(folder).envFiles;
    return this.load(paths, { folder, envFiles: [...new Set([...outer.envFiles, ...own])] }, including);
  }

  private extended(
    service: ComposeService,
    project: Project,
    neighbours: ComposeService[],
    chain: ComposeService[],
  ): ComposeService {
    if (!service.extends) return service;
    const { file, service: name, span } = service.extends;
    const path = file === undefined ? service.source : resolveWithin(project.folder, file);
    // The file may be generated, or lie above the folder that was opened.
    if (path === null || this.texts.read(path) === undefined) return asPartial(service);
    const baseProject = file === undefined ? project : { ...project, folder: folderOf(path) };
    const services = file === undefined ? neighbours : this.file(path, baseProject).services;
    const base = services.find((each) => each.name === name);
    if (!base || chain.includes(base) || chain.length > MOST_NESTING) {
      const cause = base ? 'it leads in a circle' : `${path} has no service "${name}"`;
      const message = `This "extends" cannot be followed: ${cause}.`;
      if (services.length > 0) this.report({ path: service.source, code: 'compose_malformed', message, span });
      return asPartial(service);
    }
    if (base.source !== service.source) this.extendedElsewhere.add(`${base.source}\0${name}`);
    const inherited = this.extended(base, baseProject, services, [...chain, service]);
    const { source, line, folder, replaces } = service;
    // `extends` stays only while something that it leads to is missing.
    const merged = mergeServices(inherited, { ...service, extends: undefined });
    return { ...merged, name: service.name, source, line, folder, replaces };
  }
}
