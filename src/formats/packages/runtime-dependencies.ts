// The direct dependencies that a production install takes, from a manifest of any format.
import { nameOf } from '../text/slash-path';
import { readDeclarations } from './declarations';
import { readGemfile } from './gemfile';
import { manifestKind, namesDevelopment } from './kinds';
import { readPomDependencies } from './pom';

export interface RuntimeDependency {
  name: string;
  /** As written; empty when there is none. */
  range: string;
  /** Cargo's features, with `default` unless it is turned off, or Python's extras. */
  features: string[];
  /** Its offset, which in TOML takes a search. */
  locate: () => number;
}

const REQUIREMENT = /^(?<name>[A-Za-z\d][\w.-]*)(?<range>.*)/gm;
const GO_REQUIRE = /^(?:require)?[ \t]+(?<name>[\w./~-]+) (?<range>v\S+)(?<rest>.*)/gm;
const GRADLE =
  /^[ \t]*(?:implementation|api|compile|runtimeOnly)[ \t(]+["'](?<name>[\w.-]+:[\w.-]+)(?::(?<range>[\w.-]+))?/gm;
const PACKAGE_REFERENCE = /<PackageReference\s+Include="(?<name>[\w.-]+)"(?:\s+Version="(?<range>[^"]{0,80})")?/g;
const MIX = /^[ \t[]*\{:(?<name>\w+), ?(?:"(?<range>[^"\n]{0,80})")?(?<rest>[^{}]{0,300})\}/gm;
const XML_COMMENT = /<!--[^]*?(?:-->|$)/g;
const FOR_ANOTHER_SYSTEM = /(?:sys_platform|platform_system|os_name) ?== ?["'](?:win32|windows|darwin|nt)["']/i;

function matching(
  text: string,
  pattern: RegExp,
  isLeftOut: (rest: string) => boolean = () => false,
): RuntimeDependency[] {
  return [...text.matchAll(pattern)]
    .filter(({ groups }) => !isLeftOut(groups?.rest ?? ''))
    .map(({ index, groups = {} }) => ({
      name: groups.name ?? '',
      range: groups.range ?? '',
      features: [],
      locate: () => index,
    }));
}

/** Takes the extras and the marker out of a range such as `[binary]>=3 ; sys_platform == "linux"`. */
function asRequirement(dependency: RuntimeDependency): RuntimeDependency[] {
  const { extras, range = '' } = /^ ?(?:\[(?<extras>[^\]]*)\])?(?<range>[^;#\\]*)/.exec(dependency.range)?.groups ?? {};
  if (FOR_ANOTHER_SYSTEM.test(dependency.range) && !dependency.range.includes(' or ')) return [];
  const features = extras?.split(',').map((extra) => extra.trim()) ?? dependency.features;
  return [{ ...dependency, range: range.replace(/[()]/g, ''), features }];
}

const declaredIn = (format: string, text: string): RuntimeDependency[] =>
  readDeclarations(format, text)
    .dependencies.filter(({ isDevelopment }) => !isDevelopment)
    .map((declared) => ({
      name: declared.name,
      range: declared.range,
      features: declared.features ?? [],
      locate: () => declared.span.start,
    }));

const fromPom = (text: string): RuntimeDependency[] =>
  readPomDependencies(text)
    .filter(({ isManaged, scope }) => !isManaged && scope !== 'test')
    .map(({ group, artifact, span }) => ({
      name: `${group}:${artifact}`,
      range: '',
      features: [],
      locate: () => span.start,
    }));

export const isMixFile = (path: string): boolean => nameOf(path) === 'mix.exs';

export function declaresRuntimeDependencies(path: string): boolean {
  const kind = manifestKind(path);
  if (!kind) return isMixFile(path);
  if (kind.format === 'requirements.txt') return !namesDevelopment(nameOf(path));
  return kind.role !== 'locks' && kind.format !== 'setup.py';
}

export function readRuntimeDependencies(path: string, text: string): RuntimeDependency[] {
  if (!declaresRuntimeDependencies(path)) return [];
  const format = manifestKind(path)?.format ?? 'mix.exs';
  switch (format) {
    case 'requirements.txt':
      return matching(text, REQUIREMENT).flatMap(asRequirement);
    case 'pyproject.toml':
    case 'Pipfile':
      return declaredIn(format, text).flatMap(asRequirement);
    case 'Cargo.toml':
      // A member takes its version and features from the workspace's manifest, where they are read.
      // Nothing here tells whether a build turns an optional one on.
      return declaredIn(format, text).filter(
        ({ features }) => !features.includes('workspace') && !features.includes('optional'),
      );
    case 'Gemfile':
      return readGemfile(text).map(({ name, range, offset }) => ({ name, range, features: [], locate: () => offset }));
    case 'go.mod':
      return matching(text, GO_REQUIRE, (rest) => /\/\/ indirect|=>/.test(rest));
    case 'pom.xml':
      return fromPom(text);
    case 'build.gradle':
      return matching(text, GRADLE);
    case 'project.csproj':
      return matching(
        text.replace(XML_COMMENT, (comment) => ' '.repeat(comment.length)),
        PACKAGE_REFERENCE,
      );
    case 'mix.exs':
      return matching(
        text,
        MIX,
        (rest) => (rest.includes('only:') && !rest.includes(':prod')) || rest.includes('runtime: false'),
      );
    default:
      return declaredIn(format, text);
  }
}
