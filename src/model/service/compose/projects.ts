import { mergeServices } from '../../../formats/deployment/compose/merge';
import { listedFiles } from '../../../formats/deployment/compose/mentions';
import type { ComposeService } from '../../../formats/deployment/compose/service';
import { folderOf, foldersUpFrom, joinPath, nameOf, resolveWithin } from '../../../formats/text/slash-path';
import { textOf, type Texts } from '../texts';
import { DEFAULT_NAMES, mayBeCompose, OVERRIDE_NAMES } from './files';
import { asPartial, projectIn, type ComposeLoader, type Project } from './loader';
import { canRun, completes, isOverlay, mayLeanOn } from './variants';

/** One way to run Compose: a list of files, and the services that result. */
export interface ComposeRun {
  name: string;
  services: ComposeService[];
  /** The run whose files it adds to. */
  base?: ComposeRun;
  /** Its services are listed as those of a later run, which adds the override. */
  isOverridden?: boolean;
}

interface Standing {
  path: string;
  project: Project;
  run: ComposeRun;
}

const LISTS_SERVICES = /^["']?services["']? *:[ \t]*(#.*)?\n(?! *-)/m;
const LISTS_INCLUDES = /^include *:/m;

/** A workflow or another tool's settings can be named after Compose too. */
function readsAsCompose(path: string, text: string): boolean {
  const name = nameOf(path);
  if (/^(docker-)?compose\./i.test(name) || LISTS_SERVICES.test(text)) return true;
  return /^(docker-)?compose-/i.test(name) && LISTS_INCLUDES.test(text);
}

const depthOf = (folder: string) => (folder === '.' ? 0 : folder.split('/').length);

class Runs {
  readonly all: ComposeRun[] = [];
  private readonly taken = new Set<string | null>();
  private readonly mains = new Map<string, Standing>();
  private readonly standalone: Standing[] = [];

  constructor(
    private readonly texts: Texts,
    private readonly loader: ComposeLoader,
  ) {}

  /** The files that COMPOSE_FILE lists in a folder's .env. Paths start from the first one's folder. */
  addListed(folder: string): void {
    const paths = listedFiles(this.loader.variablesOf(projectIn(folder))).map((path) => resolveWithin(folder, path));
    const [first, ...overrides] = paths;
    if (!first || this.texts.read(first) === undefined) return;
    const envFiles = new Set([folder, folderOf(first)].map((each) => joinPath(each, '.env')));
    this.addMain(first, overrides, { folder: folderOf(first), envFiles: [...envFiles] });
  }

  /** An override is for development, so the main file by itself counts too. */
  addMain(path: string, overrides: (string | null)[], project: Project): void {
    if (this.isTaken(path)) return;
    for (const each of [path, ...overrides]) this.taken.add(each);
    const run = this.add([path], project, { isOverridden: overrides.length > 0 });
    if (overrides.length > 0) this.add([path, ...overrides], project, { base: run });
    if (!this.mains.has(project.folder)) this.mains.set(project.folder, { path, project, run });
  }

  /** Those that stand alone come first, since an overlay may be meant for one of them. */
  addVariants(paths: string[]): void {
    const overlays: string[] = [];
    for (const path of paths) {
      if (this.isTaken(path)) continue;
      const project = projectIn(folderOf(path));
      const main = this.mains.get(project.folder)?.run.services ?? [];
      const own = this.loader.load([path], project);
      if (isOverlay(own, main)) {
        overlays.push(path);
        continue;
      }
      const services = own.map((service) => (mayLeanOn(service, own, main) ? asPartial(service) : service));
      const run = { name: this.nameOf([path], project), services };
      this.all.push(run);
      this.standalone.push({ path, project, run });
    }
    for (const path of overlays) if (!this.isTaken(path)) this.addOverlay(path);
  }

  private addOverlay(path: string): void {
    const folder = folderOf(path);
    const alone = this.loader.load([path], projectIn(folder));
    const candidates = foldersUpFrom(folder).flatMap((each) => [
      ...[this.mains.get(each) ?? []].flat(),
      ...this.standalone.filter(({ project }) => project.folder === each),
    ]);
    const [found, rival] = candidates.filter(({ run }) => completes(run.services, alone));
    const isGuess = !found || (rival !== undefined && this.standalone.includes(found));
    const base = found ?? this.mains.get(folder);
    const project = base?.project ?? projectIn(folder);
    const services = this.loader.load([path], project).map((service) => {
      const under = base?.run.services.find(({ name }) => name === service.name);
      const merged = under ? { ...mergeServices(under, service), source: service.source, line: service.line } : service;
      // The file that it is really laid over may have other settings.
      return isGuess ? asPartial(merged) : merged;
    });
    this.all.push({ name: this.nameOf(base ? [base.path, path] : [path], project), services, base: base?.run });
  }

  private isTaken(path: string): boolean {
    return this.taken.has(path) || this.loader.included.has(path);
  }

  private add(paths: (string | null)[], project: Project, rest: Partial<ComposeRun>): ComposeRun {
    const run = { name: this.nameOf(paths, project), services: this.loader.load(paths, project), ...rest };
    this.all.push(run);
    return run;
  }

  private nameOf(paths: (string | null)[], project: Project): string {
    const declared = paths.map((path) => path && this.loader.file(path, project).name).findLast(Boolean);
    const folderName = project.folder === '.' ? this.texts.rootName : nameOf(project.folder);
    const name = this.loader.variablesOf(project).get('COMPOSE_PROJECT_NAME') ?? declared ?? folderName;
    if (name.includes('${')) return '*';
    return name
      .toLowerCase()
      .replace(/[^a-z\d_-]/g, '')
      .replace(/^[_-]+/, '');
  }
}

/** Every way in which the repository's Compose files are meant to be run, main files first. */
export function findRuns(texts: Texts, loader: ComposeLoader): ComposeRun[] {
  const runs = new Runs(texts, loader);
  const paths = new Set(texts.paths);
  const candidates = texts.paths.filter(mayBeCompose);
  const firstOf = (folder: string, names: string[]) =>
    names.map((name) => joinPath(folder, name)).find((path) => paths.has(path));
  const envFiles = texts.paths.filter((path) => nameOf(path) === '.env');
  const folders = [...new Set([...candidates, ...envFiles].map(folderOf))].sort((a, b) => depthOf(a) - depthOf(b));
  const variants = candidates.filter((path) => readsAsCompose(path, textOf(texts, path) ?? ''));
  for (const folder of folders) {
    runs.addListed(folder);
    const main = firstOf(folder, DEFAULT_NAMES);
    const override = firstOf(folder, OVERRIDE_NAMES);
    if (main !== undefined) runs.addMain(main, override === undefined ? [] : [override], projectIn(folder));
  }
  // A file that another one includes is read as that one says, and not by itself.
  const including = variants.filter((path) => LISTS_INCLUDES.test(textOf(texts, path) ?? ''));
  runs.addVariants([...new Set([...including, ...variants])]);
  // A service that others extend is often only a part of them.
  const isFragment = (service: ComposeService) =>
    loader.isExtended(service) &&
    !DEFAULT_NAMES.includes(nameOf(service.at.path)) &&
    service.at.path === service.source;
  for (const run of runs.all)
    run.services = run.services.filter(canRun).map((service) => (isFragment(service) ? asPartial(service) : service));
  return runs.all;
}
