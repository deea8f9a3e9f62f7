import { parse as parseToml } from 'smol-toml';
import type { Span } from '../../contract/positions';
import { visitJsonKeys } from './keys';
import { namesDevelopment } from './kinds';
import { findMention } from './mentions';

export interface Declared {
  name: string;
  /** As written; empty when there is none. */
  range: string;
  isDevelopment: boolean;
  /** From a TOML table: its features or extras, `default` unless that is off, and `workspace` or `optional` where set. */
  features?: string[];
  span: Span;
}

export interface Declarations {
  /** The project's own name. */
  name: string | undefined;
  dependencies: Declared[];
}

const NOTHING: Declarations = { name: undefined, dependencies: [] };

function fromJson(text: string, runtime: readonly string[], development: string): Declarations {
  const found: Declarations = { name: undefined, dependencies: [] };
  visitJsonKeys(text, ([section = '', name, deeper], span, value) => {
    if (section === 'name' && name === undefined) found.name = value;
    const isDevelopment = section === development;
    if (name !== undefined && deeper === undefined && value !== undefined)
      if (isDevelopment || runtime.includes(section))
        found.dependencies.push({ name, range: value, isDevelopment, span });
  });
  return found;
}

const entriesOf = (table: unknown): [string, unknown][] =>
  typeof table === 'object' && table !== null ? Object.entries(table) : [];
const at = (table: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => entriesOf(inner).find(([name]) => name === key)?.[1], table);
const textAt = (table: unknown, ...keys: string[]) => {
  const value = at(table, ...keys);
  return typeof value === 'string' ? value : undefined;
};

function featuresOf(table: unknown): string[] {
  const features = entriesOf(at(table, 'features') ?? at(table, 'extras')).map(([, name]) => String(name));
  if ((at(table, 'default-features') ?? at(table, 'default_features')) !== false) features.push('default');
  return [...features, ...['workspace', 'optional'].filter((flag) => at(table, flag) === true)];
}

/** The TOML parser gives no positions, so each name is looked for in the text, when its place is asked for. */
class TomlManifest {
  readonly root: unknown;

  constructor(private readonly text: string) {
    try {
      this.root = parseToml(text);
    } catch {
      this.root = {};
    }
  }

  /** A list such as `["flask>=3", "celery[redis]"]`. */
  requirements(list: unknown, isDevelopment: boolean): Declared[] {
    return entriesOf(list).flatMap(([, item]) => {
      const name = typeof item === 'string' ? /^[A-Za-z\d][\w.-]*/.exec(item)?.[0] : undefined;
      if (typeof item !== 'string' || name === undefined) return [];
      return [this.declared(name, item.slice(name.length), isDevelopment, [`"${item}"`, `'${item}'`])];
    });
  }

  /** A table such as `flask = "^3"`. Cargo's `package` names the crate behind an alias. */
  table(table: unknown, isDevelopment: boolean): Declared[] {
    return entriesOf(table).map(([key, value]) => {
      const range = typeof value === 'string' ? value : (textAt(value, 'version') ?? '');
      const name = textAt(value, 'package') ?? key;
      const declared = this.declared(name, range, isDevelopment, [`\n${name} `, `\n${name}=`, `.${name}]`]);
      return Object.assign(declared, { features: featuresOf(value) });
    });
  }

  /** `writings` are ways to write it, each with one character before the name. */
  private declared(name: string, range: string, isDevelopment: boolean, writings: string[]): Declared {
    const { text } = this;
    return {
      name,
      range,
      isDevelopment,
      get span() {
        const before = writings.map((writing) => text.indexOf(writing)).find((index) => index !== -1);
        if (before === undefined) return findMention(text, name) ?? { start: 0, end: 0 };
        return { start: before + 1, end: before + 1 + name.length };
      },
    };
  }
}

function fromPyproject(text: string): Declarations {
  const toml = new TomlManifest(text);
  const project = at(toml.root, 'project');
  const tool = at(toml.root, 'tool');
  const poetry = at(tool, 'poetry');
  // Groups often hold what a deployment adds, such as a database driver, so only their names can tell.
  const groups = [at(project, 'optional-dependencies'), at(toml.root, 'dependency-groups')].flatMap(entriesOf);
  const dependencies = [
    ...toml.requirements(at(project, 'dependencies'), false),
    ...toml.table(at(poetry, 'dependencies'), false).filter(({ name }) => name !== 'python'),
    ...groups.flatMap(([group, list]) => toml.requirements(list, namesDevelopment(group))),
    ...entriesOf(at(poetry, 'group')).flatMap(([group, table]) =>
      toml.table(at(table, 'dependencies'), namesDevelopment(group)),
    ),
    ...toml.table(at(poetry, 'dev-dependencies'), true),
    ...toml.requirements(at(tool, 'uv', 'dev-dependencies'), true),
    ...entriesOf(at(tool, 'pdm', 'dev-dependencies')).flatMap(([, list]) => toml.requirements(list, true)),
  ];
  return { name: textAt(project, 'name') ?? textAt(poetry, 'name'), dependencies };
}

function fromPipfile(text: string): Declarations {
  const toml = new TomlManifest(text);
  const dependencies = [
    ...toml.table(at(toml.root, 'packages'), false),
    ...toml.table(at(toml.root, 'dev-packages'), true),
  ];
  return { name: undefined, dependencies };
}

function fromCargo(text: string): Declarations {
  const toml = new TomlManifest(text);
  const targets = entriesOf(at(toml.root, 'target')).map(([, target]) => target);
  const dependencies = [toml.root, at(toml.root, 'workspace'), ...targets].flatMap((table) => [
    ...toml.table(at(table, 'dependencies'), false),
    ...toml.table(at(table, 'dev-dependencies'), true),
  ]);
  return { name: textAt(toml.root, 'package', 'name'), dependencies };
}

/** For manifests that are programs or XML. Each match ends with the name. */
function fromPattern(text: string, pattern: RegExp): Declarations {
  const dependencies = [...text.matchAll(pattern)].map(({ 0: whole, 1: name = '', index }) => {
    const end = index + whole.length;
    return { name, range: '', isDevelopment: false, span: { start: end - name.length, end } };
  });
  return { name: undefined, dependencies };
}

/** The direct dependencies in a manifest of a format that `declares`. Text that cannot be read declares none. */
export function readDeclarations(format: string, text: string): Declarations {
  switch (format) {
    case 'package.json':
      return fromJson(text, ['dependencies', 'optionalDependencies'], 'devDependencies');
    case 'composer.json':
      return fromJson(text, ['require'], 'require-dev');
    case 'pyproject.toml':
      return fromPyproject(text);
    case 'Pipfile':
      return fromPipfile(text);
    case 'Cargo.toml':
      return fromCargo(text);
    case 'Gemfile':
      return fromPattern(text, /^[ \t]*gem[ \t(]+["']([\w.-]+)/gm);
    case 'build.gradle':
      return fromPattern(text, /^[ \t]*(?:implementation|api|compile|runtimeOnly)[ \t(]+["'][\w.-]+:([\w.-]+)/gm);
    case 'project.csproj':
      return fromPattern(text, /<PackageReference\s+Include="([\w.-]+)/g);
    default:
      return NOTHING;
  }
}
