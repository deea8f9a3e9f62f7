import type { FileScan } from '../../../contract/scanning';
import type { SourceText } from '../../../engine/running/file-scan';
import { readCatalogEntity, type CatalogEntity } from '../../../formats/deployment/backstage';
import {
  KUBERNETES_KINDS,
  readKubernetesObject,
  readSkaffoldImages,
  type KubernetesObject,
} from '../../../formats/deployment/kubernetes';
import { folderOf, resolveWithin } from '../../../formats/text/slash-path';
import { scanManifests } from '../declarations';
import { NAME } from './slice';

interface BuiltImage {
  role: 'image';
  image: string;
  dockerfile: string;
}

/** What one object says by itself. Objects are linked once every file has been read. */
export type Declared = (KubernetesObject | CatalogEntity | BuiltImage) & { source: string; line: number };

export const withRole = <Role extends Declared['role']>(all: readonly Declared[], role: Role) =>
  all.filter((each): each is Extract<Declared, { role: Role }> => each.role === role);

const OTHER_TOOLS = /^apiVersion: *["']?(backstage\.io|skaffold)\//m;
const KUBERNETES = new RegExp(`^kind: *["']?(List|${KUBERNETES_KINDS.join('|')})\\b`, 'm');

export function examineManifests(source: SourceText): FileScan<Declared> {
  const { path, text } = source;
  if (!/^apiVersion:/m.test(text) || !(KUBERNETES.test(text) || OTHER_TOOLS.test(text))) return {};
  return scanManifests(source, { probe: NAME, code: 'manifest_malformed' }, (manifest, problems) => {
    const images = readSkaffoldImages(manifest).flatMap(({ image, dockerfile: written }): BuiltImage[] => {
      const dockerfile = resolveWithin(folderOf(path), written);
      return dockerfile === null ? [] : [{ role: 'image', image, dockerfile }];
    });
    const object = readKubernetesObject(manifest) ?? readCatalogEntity(manifest, problems);
    const { line } = source.lines.positionAt(manifest.spanOf('metadata', 'name').start);
    return (object ? [object] : images).map((each) => ({ ...each, source: path, line }));
  });
}
