import { listAt, textAt, textsAt, valueAt } from '../text/loose-values';
import { resolveWithin } from '../text/slash-path';
import { readManifests } from './manifests';

/** The objects that a patch may change. What is absent could be anything. */
export interface PatchTarget {
  kind?: string;
  name?: string;
}

export interface ImageRename {
  name: string;
  newName?: string;
  newTag?: string;
  digest?: string;
}

/** Paths are from the top of the repository. */
export interface Kustomization {
  role: 'kustomization';
  resources: string[];
  components: string[];
  images: ImageRename[];
  targets: PatchTarget[];
  /** Patches that name their own targets. */
  patchFiles: string[];
  /** It adds a prefix or a suffix to names. */
  changesNames: boolean;
}

export const isKustomization = (path: string): boolean => /(^|\/)(kustomization\.ya?ml|Kustomization)$/.test(path);

const ANYTHING: PatchTarget = {};

/** A selector's kind and name are regular expressions, so only a plain one narrows it. */
function selected(selector: unknown): PatchTarget {
  const plain = (key: string) => /^[\w-]+$/.exec(textAt(selector, key) ?? '')?.[0];
  return { kind: plain('kind'), name: plain('name') };
}

function inlineTargets(patch: string): PatchTarget[] {
  const { manifests, problems } = readManifests(patch);
  if (problems.length > 0) return [ANYTHING];
  return manifests.map(({ value }) => ({ kind: textAt(value, 'kind'), name: textAt(value, 'metadata', 'name') }));
}

export function readKustomization(value: unknown, folder: string): Kustomization {
  const pathsAt = (key: string) => textsAt(value, key).flatMap((path) => resolveWithin(folder, path) ?? []);
  const targets: PatchTarget[] = [];
  const patchFiles: string[] = [];
  for (const patch of ['patches', 'patchesStrategicMerge', 'patchesJson6902'].flatMap((key) => listAt(value, key))) {
    const selector = valueAt(patch, 'target');
    const written = textAt(patch) ?? textAt(patch, 'patch') ?? textAt(patch, 'path') ?? '';
    const file = resolveWithin(folder, written);
    if (selector) targets.push(selected(selector));
    else if (/:\s/.test(written)) targets.push(...inlineTargets(written));
    else if (file === null) targets.push(ANYTHING);
    else patchFiles.push(file);
  }
  for (const replacement of listAt(value, 'replacements')) {
    const selectors = listAt(replacement, 'targets').map((target) => valueAt(target, 'select'));
    targets.push(...(selectors.length > 0 ? selectors.map(selected) : [ANYTHING]));
  }
  const components = pathsAt('components');
  const hasRemoteComponent = components.length < listAt(value, 'components').length;
  if (hasRemoteComponent || listAt(value, 'transformers').length > 0) targets.push(ANYTHING);
  return {
    role: 'kustomization',
    resources: [...pathsAt('resources'), ...pathsAt('bases')],
    components,
    images: listAt(value, 'images').map((image) => ({
      name: textAt(image, 'name') ?? '',
      newName: textAt(image, 'newName'),
      newTag: textAt(image, 'newTag'),
      digest: textAt(image, 'digest'),
    })),
    targets,
    patchFiles,
    changesNames: Boolean(textAt(value, 'namePrefix') ?? textAt(value, 'nameSuffix')),
  };
}
