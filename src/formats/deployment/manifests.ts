import type { Span } from '../../contract/positions';
import { listAt, valueAt } from '../text/loose-values';
import { readYaml, type YamlPath, type YamlProblem } from '../text/yaml';
import { WrittenYaml } from './written';

/** One object of a YAML file in Kubernetes' style, which Backstage, OpenSLO and Sloth share. */
export interface Manifest {
  value: unknown;
  /** Where a key, or an item of a list, is written. */
  spanOf: (...path: YamlPath) => Span;
  /** The first line of a value, where it is written: for an alias, at its anchor. */
  valueSpanOf: (...path: YamlPath) => Span;
}

export interface ManifestProblem {
  message: string;
  span: Span;
}

/** Every document, with lists of objects taken apart. */
export function readManifests(text: string): { manifests: Manifest[]; problems: ManifestProblem[] } {
  const { documents, problems } = readYaml(text);
  const manifests = documents.flatMap((document) => {
    const { value, keySpanOf } = document;
    const written = new WrittenYaml(document, text);
    const at = (member: unknown, ...prefix: YamlPath): Manifest => ({
      value: member,
      spanOf: (...path) => keySpanOf([...prefix, ...path]),
      valueSpanOf: (...path) => written.valueSpan([...prefix, ...path]),
    });
    if (Array.isArray(value)) return value.map((member, index) => at(member, index));
    if (valueAt(value, 'kind') !== 'List') return at(value);
    return listAt(value, 'items').map((member, index) => at(member, 'items', index));
  });
  const explain = ({ cause, span }: YamlProblem) => ({ message: `This is not valid YAML: ${cause}.`, span });
  return { manifests, problems: problems.map(explain) };
}

/** Helm, Jinja and the like put a placeholder where a line or a value starts. Only what they produce has to be valid. */
export const isTemplate = (text: string): boolean => /(^|[:-] )[ \t]*["']?(\$?\{\{|\{%|<%)/m.test(text);

/** A name that a template has yet to fill in names nothing. */
export const isPlainName = (name: string | undefined): name is string =>
  Boolean(name) && !/\{\{|\{%|<%/.test(name ?? '');
