import type { Span } from '../../../contract/positions';
import type { RepoFile } from '../../../contract/repository';
import { markerFor } from '../../../engine/redaction';
import { describeLimit } from '../../../engine/repository/file';
import { SourceText } from '../../../engine/running/file-scan';
import { readComposeFile, type ComposeFile, type ComposeService } from '../../../formats/deployment/compose/file';
import { mergeServices } from '../../../formats/deployment/compose/merge';
import { readEnvFile, type Variables } from '../../../formats/deployment/compose/variables';
import { isSecretAssignment } from '../../../formats/secrets/values';
import { folderOf, joinPath, resolveWithin } from '../../../formats/text/slash-path';
import { YAML_MAX_BYTES } from '../../../formats/text/yaml';
import type { FileProblems } from '../../file-problems';
import { deservesFindings } from '../declarations';

const MOST_EXTENSIONS = 32;
const NOTHING: ComposeFile = { services: [], includes: [], problems: [] };

/** Once a value stands apart from its name, nothing else could tell that it is a secret. */
export const screened = (name: string, value: string): string =>
  isSecretAssignment(name, value) ? markerFor(value) : value;

/** Reads Compose files as parts of a project, whose folder supplies the variables. */
export class ComposeLoader {
  private readonly sources = new Map<string, SourceText | undefined>();
  private readonly parsed = new Map<string, ComposeFile>();
  private readonly variables = new Map<string, Variables>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly files: ReadonlyMap<string, RepoFile>,
    private readonly problems: FileProblems,
  ) {}

  /** Tells a Compose file by its text, and reports nothing about one that is not. */
  listsServices(path: string): boolean {
    return /^["']?services["']? *:[ \t]*(#.*)?\n(?! *-)/m.test(this.textOf(path));
  }

  private source(path: string): SourceText | undefined {
    if (!this.sources.has(path)) this.sources.set(path, this.read(path));
    return this.sources.get(path);
  }

  /** The services of a file, each with what it extends merged in. */
  services(path: string, project: string): ComposeService[] {
    return this.parse(path, project, project).services.map((service) => this.extended(service, project, project, []));
  }

  includes(path: string): string[][] {
    const folder = folderOf(path);
    return this.parse(path, folder, folder).includes.map((group) =>
      group.flatMap((written) => resolveWithin(folder, written) ?? []).filter((each) => this.files.has(each)),
    );
  }

  private read(path: string): SourceText | undefined {
    const file = this.files.get(path);
    if (!file || (file.kind !== 'text' && !deservesFindings(path, ''))) return undefined;
    if (file.size <= YAML_MAX_BYTES) return this.problems.read(file, 'compose_read_failed');
    const message = `This file was not read: it is ${describeLimit(YAML_MAX_BYTES)}.`;
    if (deservesFindings(path, '')) this.problems.add(new SourceText(path, ''), 'compose_read_failed', message);
    return undefined;
  }

  private variablesOf(project: string): Variables {
    const variables = this.variables.get(project) ?? readEnvFile(this.textOf(joinPath(project, '.env')), screened);
    this.variables.set(project, variables);
    return variables;
  }

  private textOf(path: string): string {
    try {
      return this.files.get(path)?.text() ?? '';
    } catch {
      // An encrypted .env is binary; its variables then stay as written.
      return '';
    }
  }

  private parse(path: string, folder: string, project: string): ComposeFile {
    const key = JSON.stringify([path, folder, project]);
    const source = this.source(path);
    const file =
      this.parsed.get(key) ??
      (source ? readComposeFile(source.text, { path, folder, variables: this.variablesOf(project) }) : NOTHING);
    if (!this.parsed.has(key)) for (const { message, span } of file.problems) this.report(path, message, span);
    this.parsed.set(key, file);
    return file;
  }

  private report(path: string, message: string, span: Span): void {
    const [source, key] = [this.source(path), `${path}:${span.start}`];
    if (!source || this.reported.has(key) || !deservesFindings(path, source.text)) return;
    this.reported.add(key);
    this.problems.add(source, 'compose_malformed', message, span);
  }

  private extended(service: ComposeService, folder: string, project: string, chain: ComposeService[]): ComposeService {
    if (!service.extends) return service;
    const { file, service: name, span } = service.extends;
    const path = file === undefined ? service.source : resolveWithin(folder, file);
    // The file may be generated, or lie above the folder that was opened.
    if (path === null || !this.files.has(path)) return service;
    const baseFolder = file === undefined ? folder : folderOf(path);
    const { services } = this.parse(path, baseFolder, project);
    const base = services.find((each) => each.name === name);
    if (!base || chain.includes(base) || chain.length > MOST_EXTENSIONS) {
      const cause = base ? 'it leads in a circle' : `${path} has no service "${name}"`;
      if (services.length > 0) this.report(service.source, `This "extends" cannot be followed: ${cause}.`, span);
      return service;
    }
    const inherited = this.extended(base, baseFolder, project, [...chain, service]);
    const { image, build, dependsOn, ports } = mergeServices(inherited, service);
    return { ...service, image, build, dependsOn, ports };
  }
}
