// The names under which source code imports a package. They are worked out from its name, as nothing is installed.
import { canonicalName } from '../../../formats/packages/kinds';
import type { ImportLanguage } from '../../../formats/source/imports';
import known from './modules.json';

const PYTHON = new Map<string, string[]>(Object.entries(known.python));
const JAVA = new Map<string, string[]>(Object.entries(known.java));

function pythonModules(distribution: string): string[] {
  const name = canonicalName('python', distribution);
  const bare = name.replace(/^python3?-|-(python3?|binary|headless)$/g, '');
  return PYTHON.get(name) ?? [name, bare].flatMap((each) => [each.replaceAll('-', '_'), each.replaceAll('-', '.')]);
}

/**
 * The group, then the words of the artifact that the group lacks: `org.apache.commons:commons-text` is
 * `org.apache.commons.text`. The group alone would claim the imports of all its other artifacts.
 */
function javaPackages(purl: string, artifact: string): string[] {
  const group = /^pkg:maven\/([^/]+)\//.exec(purl)?.[1] ?? '';
  const listed = JAVA.get(`${group}:${artifact}`);
  if (listed) return listed;
  if (group.startsWith('commons-')) return [`org.apache.${group.replace('-', '.')}`];
  const segments = group.split('.');
  const allWords = artifact.replace(/_[\d.]+$/, '').split('-');
  const words = allWords.filter((word) => word !== 'java' && !segments.some((segment) => segment.startsWith(word)));
  const isMainArtifact = words.every((word) => /^(core|api|all)$/.test(word));
  if (isMainArtifact && segments.some((segment) => allWords.includes(segment))) return [group];
  return words.length === 0 ? [] : [group, group.replace(/\.core$/, '')].map((base) => [base, ...words].join('.'));
}

const LANGUAGES = new Map<string, ImportLanguage>([
  ['npm', 'javascript'],
  ['pypi', 'python'],
  ['golang', 'go'],
  ['maven', 'java'],
]);

/** Undefined when its language's imports are not read. */
export const languageOfPackage = (purl: string): ImportLanguage | undefined =>
  LANGUAGES.get(/^pkg:(\w+)/.exec(purl)?.[1] ?? '');

/** In lower case, as `modulesAbove` gives them. */
export function modulesOf(purl: string, name: string): string[] {
  const language = languageOfPackage(purl);
  let modules = [name];
  if (language === 'python') modules = pythonModules(name);
  if (language === 'java') modules = javaPackages(purl, name);
  return [...new Set(modules.map((module) => module.toLowerCase()))];
}

/** An imported module and those that hold it, innermost first. */
export function modulesAbove(language: ImportLanguage, module: string): string[] {
  const separator = language === 'python' || language === 'java' ? '.' : '/';
  const parts = module.toLowerCase().split(separator).slice(0, 20);
  return parts.map((_, index) => parts.slice(0, parts.length - index).join(separator));
}
