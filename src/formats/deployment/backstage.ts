import { textAt, textsAt, valueAt } from '../text/loose-values';
import { isPlainName, type Manifest, type ManifestProblem } from './manifests';

export interface CatalogEntity {
  role: 'entity';
  /** With its namespace in front, unless that is the default one. So are the names that it refers to. */
  name: string;
  type: string | null;
  owner: string | null;
  dependsOn: string[];
  dependencyOf: string[];
  providesApis: string[];
  consumesApis: string[];
}

const RELATIONS = ['dependsOn', 'dependencyOf', 'providesApis', 'consumesApis'];

/** A Component or Resource of Backstage's catalog; undefined for anything else. */
export function readCatalogEntity({ value, spanOf }: Manifest, problems: ManifestProblem[]): CatalogEntity | undefined {
  const isEntity = textAt(value, 'apiVersion')?.startsWith('backstage.io/') === true;
  if (!isEntity || !/^(component|resource)$/i.test(textAt(value, 'kind') ?? '')) return undefined;
  const name = textAt(value, 'metadata', 'name');
  if (!name) problems.push({ message: 'This entity has no name. Add metadata.name.', span: spanOf('kind') });
  if (!isPlainName(name)) return undefined;
  for (const key of RELATIONS.filter((each) => !Array.isArray(valueAt(value, 'spec', each) ?? [])))
    problems.push({ message: `"${key}" must be a list of entity references.`, span: spanOf('spec', key) });
  const namespace = textAt(value, 'metadata', 'namespace') ?? 'default';
  // A reference is [kind:][namespace/]name.
  const qualified = (reference: string) => {
    const rest = reference.slice(reference.indexOf(':') + 1);
    return (rest.includes('/') ? rest : `${namespace}/${rest}`).replace(/^default\//i, '');
  };
  const references = (key: string) => textsAt(value, 'spec', key).map(qualified);
  return {
    role: 'entity',
    name: qualified(name),
    type: textAt(value, 'spec', 'type') ?? null,
    owner: textAt(value, 'spec', 'owner') ?? null,
    dependsOn: references('dependsOn'),
    dependencyOf: references('dependencyOf'),
    providesApis: references('providesApis'),
    consumesApis: references('consumesApis'),
  };
}
