import type { Span } from '../../../contract/positions';
import { entriesAt, isMapping, listAt, textAt, textsAt, valueAt } from '../../text/loose-values';
import { LineIndex } from '../../text/positions';
import { resolveWithin } from '../../text/slash-path';
import { readYaml, type YamlDocument } from '../../text/yaml';
import { interpolate, type Variables } from './variables';

export interface ComposeBuild {
  /** From the top of the repository; null when it is not a folder of the repository. */
  context?: string | null;
  /** From the context; null when the Dockerfile is written inline. */
  dockerfile?: string | null;
  target?: string;
  args: [string, string][];
}

/** What one file says about one service. */
export interface ComposeService {
  name: string;
  source: string;
  line: number;
  image?: string;
  build?: ComposeBuild;
  dependsOn: string[];
  ports: string[];
  extends?: { service: string; file?: string; span: Span };
  /** Keys tagged `!reset` or `!override`, which do not merge with what came before. */
  replaces: string[];
}

export interface ComposeProblem {
  message: string;
  span: Span;
}

export interface ComposeFile {
  services: ComposeService[];
  /** Each entry is a file and the overrides that go with it, as written. */
  includes: string[][];
  problems: ComposeProblem[];
}

export interface ComposePlace {
  path: string;
  /** What its relative paths start from. */
  folder: string;
  variables: Variables;
}

type Fill = (text: string) => string;

const MERGED_KEYS = ['image', 'build', 'build.target', 'build.args', 'depends_on', 'ports'];

function buildArgs(build: unknown, fill: Fill, variables: Variables): [string, string][] {
  const listed = textsAt(build, 'args').map((item) => fill(item).split(/=(.*)/s));
  const mapped = entriesAt(build, 'args').map(([name, value]) => {
    const text = textAt(value);
    return text === undefined ? [name] : [name, fill(text)];
  });
  return [...listed, ...mapped].flatMap(([name = '', value = variables.get(name)]): [string, string][] =>
    value === undefined ? [] : [[name, value]],
  );
}

function readBuild(build: unknown, fill: Fill, { folder, variables }: ComposePlace): ComposeBuild | undefined {
  if (typeof build !== 'string' && !isMapping(build)) return undefined;
  const context = textAt(build) ?? textAt(build, 'context');
  const [dockerfile, target] = [textAt(build, 'dockerfile'), textAt(build, 'target')];
  return {
    context: context === undefined ? undefined : resolveWithin(folder, fill(context)),
    dockerfile: textAt(build, 'dockerfile_inline') === undefined ? dockerfile && fill(dockerfile) : null,
    target: target && fill(target),
    args: buildArgs(build, fill, variables),
  };
}

/** Either form of a port, in the short one. */
function portText(port: unknown): string {
  if (!isMapping(port)) return textAt(port) ?? '';
  const [address, published, target] = ['host_ip', 'published', 'target'].map((key) => textAt(port, key));
  const host = address ? `${address}:${published ?? ''}:` : published ? `${published}:` : '';
  return target === undefined ? '' : `${host}${target}/${textAt(port, 'protocol') ?? 'tcp'}`;
}

/** Compose also starts first the services whose links, volumes or namespaces this one uses. */
function dependencies(service: unknown, fill: Fill): string[] {
  const borrowed = [...textsAt(service, 'links'), ...textsAt(service, 'volumes_from')].map(fill);
  const shared = ['network_mode', 'ipc', 'pid'].map((key) => fill(textAt(service, key) ?? ''));
  return [
    ...textsAt(service, 'depends_on').map(fill),
    ...entriesAt(service, 'depends_on').map(([name]) => name),
    ...borrowed.filter((item) => !item.startsWith('container:')).map((item) => item.replace(/:.*/s, '')),
    ...shared.flatMap((mode) => /^service:(.+)/.exec(mode)?.[1] ?? []),
  ];
}

/** The first Compose format had its services at the top. */
function isFirstFormat(value: unknown): boolean {
  const entries = entriesAt(value);
  const isService = ([key, service]: [string, unknown]) =>
    key !== 'services' && !key.startsWith('x-') && ['image', 'build', 'extends'].some((each) => valueAt(service, each));
  return entries.length > 0 && entries.every(isService);
}

class Reader {
  readonly file: ComposeFile = { services: [], includes: [], problems: [] };
  private readonly lines: LineIndex;
  private readonly hasTags: boolean;
  private readonly fill: Fill = (text) => interpolate(text, this.place.variables);

  constructor(
    private readonly text: string,
    private readonly place: ComposePlace,
  ) {
    this.lines = new LineIndex(text);
    this.hasTags = /!(reset|override)/.test(text);
  }

  read(document: YamlDocument): void {
    const top = isFirstFormat(document.value) ? [] : ['services'];
    const services = valueAt(document.value, ...top) ?? {};
    if (!isMapping(services))
      this.report('"services" must map each service\'s name to its settings.', document.keySpanOf(['services']));
    for (const [name, service] of entriesAt(services)) this.readService(document, top, name, service);
    for (const entry of listAt(document.value, 'include')) {
      const single = textAt(entry) ?? textAt(entry, 'path');
      this.file.includes.push((single === undefined ? textsAt(entry, 'path') : [single]).map(this.fill));
    }
  }

  report(message: string, span: Span): void {
    this.file.problems.push({ message, span });
  }

  private tagOf(document: YamlDocument, keys: string[]): string | undefined {
    if (!this.hasTags || valueAt(document.value, ...keys) === undefined) return undefined;
    const { end } = document.keySpanOf(keys);
    return /^ *:\s*!(reset|override)\b/.exec(this.text.slice(end, end + 200))?.[1];
  }

  private readService(document: YamlDocument, top: string[], name: string, written: unknown): void {
    const { fill, place } = this;
    const span = document.keySpanOf([...top, name]);
    const tagOf = (...keys: string[]) => this.tagOf(document, [...top, name, ...keys]);
    const tag = tagOf();
    if (written !== null && !isMapping(written) && tag !== 'reset') {
      this.report('A service must be a mapping of settings such as "image" or "build".', span);
      return;
    }
    const service = Object.fromEntries(entriesAt(written).filter(([key]) => tagOf(key) !== 'reset'));
    for (const key of ['depends_on', 'ports'].filter((each) => textAt(service, each) !== undefined))
      this.report(
        `"${key}" must be a list. Put "- " before its value, on a line of its own.`,
        document.keySpanOf([...top, name, key]),
      );
    const build = readBuild(service.build, fill, place);
    if (build && tagOf('build', 'target') === 'reset') build.target = undefined;
    const image = textAt(service, 'image');
    const base = textAt(service, 'extends') ?? textAt(service, 'extends', 'service');
    const baseFile = textAt(service, 'extends', 'file');
    this.file.services.push({
      name,
      source: place.path,
      line: this.lines.positionAt(span.start).line,
      image: image && fill(image),
      build,
      dependsOn: dependencies(service, fill),
      ports: listAt(service, 'ports').flatMap((port) => fill(portText(port)).replace(/\/tcp$/, '') || []),
      extends: base
        ? {
            service: fill(base),
            file: baseFile && fill(baseFile),
            span: document.keySpanOf([...top, name, 'extends']),
          }
        : undefined,
      replaces: MERGED_KEYS.filter((key) => tag ?? tagOf(...key.split('.'))),
    });
  }
}

/** The services of one Compose file, with variables filled in. A broken service is a problem; the others survive. */
export function readComposeFile(text: string, place: ComposePlace): ComposeFile {
  const reader = new Reader(text, place);
  const { documents, problems } = readYaml(text);
  for (const { cause, span } of problems) reader.report(`This is not valid YAML: ${cause}.`, span);
  for (const document of documents) reader.read(document);
  return reader.file;
}
