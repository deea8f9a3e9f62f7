import type { Span } from '../../../contract/positions';
import { entriesAt, isMapping, listAt, textAt, valueAt } from '../../text/loose-values';
import { LineIndex } from '../../text/positions';
import { readYaml, type YamlDocument, type YamlPath } from '../../text/yaml';
import { WrittenYaml } from '../written';
import type { ComposeService } from './service';
import { Settings, type ServiceSyntax } from './settings';
import type { Variables } from './variables';

export interface ComposeProblem {
  message: string;
  span: Span;
}

/** Paths are as written. */
export interface ComposeInclude {
  /** A file and the overrides that go with it. */
  paths: string[];
  projectDirectory?: string;
  envFiles: string[];
}

export interface ComposeFile {
  /** The project's name. */
  name?: string;
  services: ComposeService[];
  includes: ComposeInclude[];
  problems: ComposeProblem[];
  /** Some of it is not valid YAML. */
  isBroken: boolean;
}

export interface ComposePlace {
  path: string;
  /** What its relative paths start from. */
  folder: string;
  variables: Variables;
}

/** Deep enough for `build.args.NAME`. */
const DEEPEST_TAG = 3;

/** The first Compose format had its services at the top. */
function isFirstFormat(value: unknown): boolean {
  const entries = entriesAt(value);
  const isService = ([key, service]: [string, unknown]) =>
    key !== 'services' && !key.startsWith('x-') && ['image', 'build', 'extends'].some((each) => valueAt(service, each));
  return entries.length > 0 && entries.every(isService);
}

/** A service without what is tagged `!reset`, and the keys that have either tag. The service's own key is ''. */
function applyTags(service: unknown, tagOf: (keys: string[]) => string | undefined) {
  const replaces: string[] = [];
  const kept = (value: unknown, keys: string[]): unknown => {
    const tag = tagOf(keys);
    if (tag === '!reset' || tag === '!override') replaces.push(keys.join('.'));
    if (tag === '!reset') return undefined;
    if (!isMapping(value) || keys.length === DEEPEST_TAG) return value;
    const members = entriesAt(value).map(([key, member]) => [key, kept(member, [...keys, key])]);
    return Object.fromEntries(members.filter(([, member]) => member !== undefined));
  };
  return { value: kept(service, []), replaces };
}

class Reader {
  readonly file: ComposeFile = { services: [], includes: [], problems: [], isBroken: false };

  constructor(
    private readonly lines: LineIndex,
    private readonly hasTags: boolean,
    private readonly place: ComposePlace,
  ) {}

  read(document: YamlDocument): void {
    const written = new WrittenYaml(document, this.lines.text);
    const top = isFirstFormat(document.value) ? [] : ['services'];
    const services = valueAt(document.value, ...top) ?? {};
    if (!isMapping(services))
      this.report('"services" must map each service\'s name to its settings.', written.keySpan(['services']));
    for (const [name, service] of entriesAt(services)) {
      const tagOf = (keys: string[]) => written.tag([...top, name, ...keys]);
      const { value, replaces } = this.hasTags ? applyTags(service, tagOf) : { value: service, replaces: [] };
      this.readService(name, value, replaces, this.syntaxAt(written, [...top, name]));
    }
    const settingsOf = (value: unknown) => new Settings(value, this.syntaxAt(written, []));
    this.file.name = settingsOf(document.value).text('name') ?? this.file.name;
    for (const entry of listAt(document.value, 'include')) {
      const include = settingsOf(isMapping(entry) ? entry : { path: entry });
      this.file.includes.push({
        paths: include.texts('path'),
        projectDirectory: include.text('project_directory'),
        envFiles: include.texts('env_file'),
      });
    }
  }

  report(message: string, span: Span): void {
    this.file.problems.push({ message, span });
  }

  private syntaxAt(written: WrittenYaml, prefix: YamlPath): ServiceSyntax {
    const { path, folder, variables } = this.place;
    return {
      folder,
      variables,
      valueSpan: (keys) => written.valueSpan([...prefix, ...keys]),
      keySpan: (keys) => written.keySpan([...prefix, ...keys]),
      placeOf: (span) => ({ path, range: this.lines.rangeOf(span) }),
    };
  }

  private readService(name: string, value: unknown, replaces: string[], syntax: ServiceSyntax): void {
    if (value !== null && value !== undefined && !isMapping(value)) {
      this.report('A service must be a mapping of settings such as "image" or "build".', syntax.keySpan([]));
      return;
    }
    for (const key of ['depends_on', 'ports'].filter((each) => textAt(value, each) !== undefined))
      this.report(`"${key}" must be a list. Put "- " before its value, on a line of its own.`, syntax.keySpan([key]));
    const settings = new Settings(value, syntax);
    const at = syntax.placeOf(syntax.keySpan([]));
    const user = settings.text('user');
    const disable = settings.text('healthcheck', 'disable');
    const base = settings.text('extends') ?? settings.text('extends', 'service');
    const service = {
      name,
      source: at.path,
      line: at.range.start.line,
      at,
      folder: syntax.folder,
      image: settings.text('image'),
      build: settings.build(),
      entrypoint: settings.command('entrypoint'),
      command: settings.command('command'),
      healthTest: settings.healthTest(),
      // A value that is not known may well switch the check off.
      isHealthcheckDisabled: disable === undefined ? undefined : !/^(false|no?|off)$/i.test(disable),
      postStart: settings.hooks('post_start'),
      preStop: settings.hooks('pre_stop'),
      user: user === undefined ? undefined : { value: user, at: settings.place('user') },
      workdir: settings.text('working_dir'),
      mounts: settings.mounts(),
      variables: settings.assignments('environment').map((each) => each.name),
      envFiles: settings.envFiles(),
      profiles: settings.texts('profiles'),
      dependsOn: settings.dependencies(),
      awaits: settings.awaited(),
      ports: settings.ports(),
      exposed: settings.texts('expose'),
      extends: base
        ? { service: base, file: settings.text('extends', 'file'), span: syntax.keySpan(['extends']) }
        : undefined,
      replaces,
    };
    this.file.services.push({ ...service, isPartial: settings.isPartial });
  }
}

/** A Compose file's text, parsed once. What it means depends on the project that it is read in. */
export class ComposeText {
  private readonly yaml: ReturnType<typeof readYaml>;
  private readonly lines: LineIndex;

  constructor(text: string) {
    this.yaml = readYaml(text);
    this.lines = new LineIndex(text);
  }

  /** Its services, with variables filled in. A broken service is a problem; the others survive. */
  read(place: ComposePlace): ComposeFile {
    const { documents, problems } = this.yaml;
    const reader = new Reader(this.lines, /!(reset|override)/.test(this.lines.text), place);
    for (const { cause, span } of problems) reader.report(`This is not valid YAML: ${cause}.`, span);
    for (const document of documents) reader.read(document);
    return { ...reader.file, isBroken: problems.length > 0 };
  }
}
