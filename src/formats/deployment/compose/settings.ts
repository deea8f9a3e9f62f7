import type { Span } from '../../../contract/positions';
import { entriesAt, isMapping, listAt, textAt, textsAt, valueAt } from '../../text/loose-values';
import { cleanPath, resolveWithin } from '../../text/slash-path';
import type { YamlPath } from '../../text/yaml';
import { withoutPasswords } from '../credentials';
import { commandSpan, type Place, type WrittenCommand } from '../written';
import type { ComposeBuild, ComposeMount } from './service';
import { interpolate, isFullyKnown, withoutSecrets, type Variables } from './variables';
import { splitCommand } from './words';

const HEALTH_TEST_KINDS = ['CMD', 'CMD-SHELL', 'NONE'];
const SHORT_VOLUME = /^(?:(?<source>(?:[a-z]:(?=[\\/].*:[/$]))?[^:]*):)?(?<target>[^:]*)/i;

export interface ServiceSyntax {
  /** What its relative paths start from. */
  folder: string;
  variables: Variables;
  valueSpan: (path: YamlPath) => Span;
  keySpan: (path: YamlPath) => Span;
  placeOf: (span: Span) => Place;
}

/** Either form of a port, in the short one. */
function portText(port: unknown): string {
  if (!isMapping(port)) return textAt(port) ?? '';
  const [address, published, target] = ['host_ip', 'published', 'target'].map((key) => textAt(port, key));
  const host = address ? [address, published ?? ''] : [published ?? []].flat();
  return target === undefined ? '' : `${[...host, target].join(':')}/${textAt(port, 'protocol') ?? 'tcp'}`;
}

/** Reads the settings of one service, each in all of its forms, with variables filled in. */
export class Settings {
  /** Set once a setting turns out to be one that Compose refuses, or whose effect is not known. */
  isPartial = false;

  constructor(
    private readonly service: unknown,
    private readonly syntax: ServiceSyntax,
  ) {}

  readonly fill = (text: string): string => interpolate(text, this.syntax.variables);

  text(...keys: string[]): string | undefined {
    const text = textAt(this.service, ...keys);
    return text && this.fill(text);
  }

  /** A list, or one item that stands for a list. */
  texts(...keys: string[]): string[] {
    const single = this.text(...keys);
    return single === undefined ? textsAt(this.service, ...keys).map(this.fill) : [single];
  }

  /** A mapping, or a list of NAME=value. A name by itself has no value. */
  assignments(...keys: string[]): { name: string; value?: string }[] {
    const listed = this.texts(...keys).map((item) => {
      const [name = '', value] = item.split(/=(.*)/s);
      return { name, value };
    });
    const mapped = entriesAt(this.service, ...keys).map(([name]) => ({ name, value: this.text(...keys, name) }));
    return [...listed, ...mapped];
  }

  place(...path: YamlPath): Place {
    return this.syntax.placeOf(this.syntax.valueSpan(path));
  }

  build(): ComposeBuild | undefined {
    const { folder, variables, keySpan, placeOf } = this.syntax;
    const build = valueAt(this.service, 'build');
    if (typeof build !== 'string' && !isMapping(build)) return undefined;
    const context = this.text('build') ?? this.text('build', 'context');
    const args = this.assignments('build', 'args').map(({ name, value = variables.get(name) }) => {
      const isKnown = value !== undefined && !value.includes('${');
      return [name, isKnown ? value : null] as const;
    });
    const contexts = this.assignments('build', 'additional_contexts');
    return {
      context: context === undefined ? undefined : resolveWithin(folder, context),
      dockerfile: textAt(build, 'dockerfile_inline') === undefined ? this.text('build', 'dockerfile') : null,
      target: this.text('build', 'target'),
      args: new Map(args),
      namedContexts: new Map(contexts.map(({ name, value = '' }) => [name, value])),
      tags: this.texts('build', 'tags'),
      at: placeOf(keySpan(['build'])),
    };
  }

  command(key: string): WrittenCommand | null | undefined {
    return this.readCommand(valueAt(this.service, key), [key], splitCommand);
  }

  hooks(key: string): WrittenCommand[] {
    return listAt(this.service, key).flatMap(
      (hook, index) => this.readCommand(valueAt(hook, 'command'), [key, index, 'command'], splitCommand) ?? [],
    );
  }

  healthTest(): WrittenCommand | null | undefined {
    const path = ['healthcheck', 'test'];
    const test = this.readCommand(valueAt(this.service, ...path), path, (line) => ['CMD-SHELL', line], 1);
    const [kind] = test?.argv ?? [];
    if (kind === undefined || HEALTH_TEST_KINDS.includes(kind)) return test;
    this.isPartial = true;
    return null;
  }

  mounts(): ComposeMount[] {
    const files = (key: string, folder: string) =>
      listAt(this.service, key).map((item) => {
        const name = this.fill(textAt(item) ?? textAt(item, 'target') ?? textAt(item, 'source') ?? '');
        return { key, target: name.startsWith('/') ? name : `${folder}/${name}` };
      });
    const mounts = [
      ...listAt(this.service, 'volumes').map((volume) => this.volume(volume)),
      ...this.texts('tmpfs').map((item) => ({ key: 'tmpfs', target: item.replace(/:.*/s, '') })),
      ...files('configs', ''),
      ...files('secrets', '/run/secrets'),
    ];
    const isPlaced = ({ target }: ComposeMount) => target.startsWith('/') && !target.includes('${');
    if (!mounts.every(isPlaced) || this.texts('volumes_from').length > 0) this.isPartial = true;
    return mounts.filter(isPlaced).map((mount) => ({ ...mount, target: cleanPath(mount.target) }));
  }

  envFiles(): (string | null)[] {
    const long = listAt(this.service, 'env_file').flatMap((item) => textAt(item, 'path') ?? []);
    return [...this.texts('env_file'), ...long.map(this.fill)].map((path) => resolveWithin(this.syntax.folder, path));
  }

  ports(): string[] {
    return listAt(this.service, 'ports').flatMap((port) => this.fill(portText(port)).replace(/\/tcp$/, '') || []);
  }

  /** Compose also starts first the services whose links, volumes or namespaces this one uses. */
  dependencies(): string[] {
    const borrowed = [...this.texts('links'), ...this.texts('volumes_from')];
    const shared = ['network_mode', 'ipc', 'pid'].map((key) => this.text(key) ?? '');
    return [
      ...textsAt(this.service, 'depends_on').map(this.fill),
      ...entriesAt(this.service, 'depends_on').map(([name]) => name),
      ...borrowed.filter((item) => !item.startsWith('container:')).map((item) => item.replace(/:.*/s, '')),
      ...shared.flatMap((mode) => /^service:(.+)/.exec(mode)?.[1] ?? []),
    ];
  }

  awaited(): string[] {
    const names = entriesAt(this.service, 'depends_on').map(([name]) => name);
    return names.filter((name) => this.text('depends_on', name, 'condition') === 'service_completed_successfully');
  }

  private volume(volume: unknown): ComposeMount {
    const short = textAt(volume);
    const parts = short === undefined ? undefined : SHORT_VOLUME.exec(this.fill(short))?.groups;
    const target = parts?.target ?? this.fill(textAt(volume, 'target') ?? '');
    const written = (parts?.source ?? this.fill(textAt(volume, 'source') ?? '')).replace(/^\$\{PWD\}/, '.');
    const isBound = parts ? written.startsWith('.') : textAt(volume, 'type') === 'bind';
    const source = isBound ? resolveWithin(this.syntax.folder, written) : null;
    return { key: 'volumes', target, source: source ?? undefined };
  }

  private readCommand(
    written: unknown,
    path: YamlPath,
    split: (line: string) => string[] | undefined,
    programIndex = 0,
  ): WrittenCommand | null | undefined {
    if (written === undefined || written === null) return written;
    const { valueSpan, placeOf } = this.syntax;
    const variables = withoutSecrets(this.syntax.variables);
    const isList = Array.isArray(written);
    const texts = isList ? textsAt(written) : [textAt(written) ?? ''];
    const filled = texts.map((text) => interpolate(text, variables));
    const argv = isList ? filled : split(filled.join(''));
    if (!argv || isMapping(written) || (isList && texts.length < written.length)) {
      this.isPartial = true;
      return null;
    }
    const itemSpan = (index: number) => valueSpan([...path, index]);
    const whole = valueSpan(path);
    const span = isList ? commandSpan(whole, itemSpan(programIndex), itemSpan(texts.length - 1)) : whole;
    const hasUnknownParts = !texts.every((text) => isFullyKnown(text, variables));
    return withoutPasswords({ argv, hasUnknownParts, at: placeOf(span) });
  }
}
