import type { Span } from '../../contract/positions';
import { readCatalogEntity, type CatalogEntity } from '../../formats/deployment/backstage';
import { readSkaffoldBuilds } from '../../formats/deployment/builds/skaffold';
import { KUBERNETES_KINDS, readKubernetesObject, type KubernetesObject } from '../../formats/deployment/kubernetes';
import { isKustomization, readKustomization, type Kustomization } from '../../formats/deployment/kustomize';
import { isTemplate, type Manifest, type ManifestProblem } from '../../formats/deployment/manifests';
import { LineIndex } from '../../formats/text/positions';
import { folderOf, resolveWithin } from '../../formats/text/slash-path';

interface BuiltImage {
  role: 'image';
  image: string;
  dockerfile: string;
}

interface Origin {
  source: string;
  line: number;
  /** Its file has placeholders that some tool fills in. */
  isTemplated: boolean;
}

/** What one object says by itself. Objects are linked once every file has been read. */
export type Declared = (KubernetesObject | CatalogEntity | BuiltImage | Kustomization) & Origin;
export type DeclaredWorkload = Extract<Declared, { role: 'workload' }>;

export const withRole = <Role extends Declared['role']>(all: readonly Declared[], role: Role) =>
  all.filter((each): each is Extract<Declared, { role: Role }> => each.role === role);

const OTHER_TOOLS = /^apiVersion: *["']?(backstage\.io|skaffold)\//m;
const KUBERNETES = new RegExp(`^kind: *["']?(List|${KUBERNETES_KINDS.join('|')})\\b`, 'm');

/** A quick test that spares most YAML files the parser. */
export const mayDeclare = (path: string, text: string): boolean =>
  isKustomization(path) || (/^apiVersion:/m.test(text) && (KUBERNETES.test(text) || OTHER_TOOLS.test(text)));

/** The reader of each object in one file. */
export function declarationsIn(path: string, text: string) {
  const lines = new LineIndex(text);
  const folder = folderOf(path);
  const isTemplated = isTemplate(text);
  const placeOf = (span: Span) => ({ path, range: lines.rangeOf(span) });
  return (manifest: Manifest, problems: ManifestProblem[]): Declared[] => {
    const { line } = lines.positionAt(manifest.spanOf('metadata', 'name').start);
    const origin = { source: path, line, isTemplated };
    if (isKustomization(path)) return [{ ...readKustomization(manifest.value, folder), ...origin }];
    const object = readKubernetesObject(manifest, placeOf) ?? readCatalogEntity(manifest, problems);
    return object ? [{ ...object, ...origin }] : [];
  };
}

/** The images that a Skaffold file builds when no profile is chosen. */
export function skaffoldImagesIn(path: string, text: string): Declared[] {
  if (!text.includes('skaffold/')) return [];
  const isTemplated = isTemplate(text);
  return readSkaffoldBuilds(path, text).flatMap(({ label, context, file, names, line }) => {
    const dockerfile = resolveWithin(folderOf(path), `${context}/${file}`);
    if (label !== null || dockerfile === null) return [];
    return names.map((image) => ({ role: 'image' as const, image, dockerfile, source: path, line, isTemplated }));
  });
}
