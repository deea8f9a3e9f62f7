import type { ImageRename, PatchTarget } from '../../formats/deployment/kustomize';
import { groupBy } from '../../formats/text/lists';
import { folderOf } from '../../formats/text/slash-path';
import { withRole, type Declared, type DeclaredWorkload } from './declared';
import { withoutTag } from './image-names';

type Kustomization = Extract<Declared, { role: 'kustomization' }>;

/** One image of a workload, as a kustomization hands it on. */
interface Use {
  workload: DeclaredWorkload;
  written: string;
  image: string;
  /** The workload's name has gained a prefix or a suffix. */
  isRenamed: boolean;
}

const MOST_DEPTH = 32;
const MOST_STEPS = 20_000;
const MOST_NAMES = 32;

function renamed(image: string, { name, newName = name, newTag, digest }: ImageRename): string {
  const bare = withoutTag(image);
  if (bare !== name && image !== name) return image;
  if (newTag === undefined && digest === undefined) return withoutTag(newName) + image.slice(bare.length);
  return withoutTag(newName) + (newTag ? `:${newTag}` : '') + (digest ? `@${digest}` : '');
}

function isTarget({ workload, isRenamed }: Use, { kind, name }: PatchTarget): boolean {
  if (kind !== undefined && kind !== workload.type) return false;
  return name === undefined || name === workload.name || (isRenamed && name.includes(workload.name));
}

/** What the repository's kustomizations do to the workloads that they reach. */
export class Kustomized {
  private readonly names = new Map<DeclaredWorkload, Map<string, Set<string>>>();
  private readonly patched = new Set<DeclaredWorkload>();
  private readonly patchFiles = new Set<string>();
  private readonly results = new Map<Kustomization, Use[]>();
  private readonly inFolder: Map<string, Kustomization>;
  private readonly inFile: Map<string, Declared[]>;
  private steps = 0;

  constructor(
    declared: readonly Declared[],
    /** Whether the objects of this file are among `declared`. */
    private readonly wasRead: (path: string) => boolean,
  ) {
    const kustomizations = withRole(declared, 'kustomization');
    this.inFolder = new Map(kustomizations.map((each) => [folderOf(each.source), each]));
    this.inFile = groupBy(declared, ({ source }) => source);
    for (const kustomization of kustomizations) this.resultOf(kustomization, 0);
    for (const path of kustomizations.flatMap(({ patchFiles }) => patchFiles)) this.patchFiles.add(path);
  }

  /** An image as it is written, and as each kustomization renames it. */
  namesOf(workload: DeclaredWorkload, written: string): string[] {
    return [...new Set([written, ...(this.names.get(workload)?.get(written) ?? [])])];
  }

  isPatched(workload: DeclaredWorkload): boolean {
    return this.patched.has(workload) || this.steps > MOST_STEPS;
  }

  isResource(workload: DeclaredWorkload): boolean {
    return this.names.has(workload);
  }

  /** A patch can be so full that it looks like a workload. */
  isPatch(workload: DeclaredWorkload): boolean {
    return this.patchFiles.has(workload.source) && !this.isResource(workload);
  }

  private resultOf(kustomization: Kustomization, depth: number): Use[] {
    const known = this.results.get(kustomization);
    if (known) return known;
    // A circle ends here.
    this.results.set(kustomization, []);
    const result = this.apply(kustomization, [], depth);
    this.results.set(kustomization, result);
    return result;
  }

  /** A component is applied to what its parent has gathered so far. */
  private apply(kustomization: Kustomization, gathered: Use[], depth: number): Use[] {
    if (depth > MOST_DEPTH || ++this.steps > MOST_STEPS) return gathered;
    let uses = [...gathered, ...kustomization.resources.flatMap((path) => this.resource(path, depth))];
    for (const path of kustomization.components) {
      const component = this.inFolder.get(path);
      if (component) uses = this.apply(component, uses, depth + 1);
      else for (const { workload } of uses) this.patched.add(workload);
    }
    const targets = [...kustomization.targets, ...kustomization.patchFiles.flatMap((path) => this.targetsIn(path))];
    const distinct = new Map<string, Use>();
    for (const use of uses) {
      const { workload, written } = use;
      if (targets.some((target) => isTarget(use, target))) this.patched.add(workload);
      const image = this.noted(workload, written, kustomization.images.reduce(renamed, use.image));
      const isRenamed = use.isRenamed || kustomization.changesNames;
      const key = JSON.stringify([workload.source, workload.line, written, image, isRenamed]);
      distinct.set(key, { workload, written, image, isRenamed });
    }
    return [...distinct.values()];
  }

  /** Records a name and hands it back. An image that has too many goes on under the name that is written. */
  private noted(workload: DeclaredWorkload, written: string, image: string): string {
    const ofWorkload = this.names.get(workload) ?? new Map<string, Set<string>>();
    const names = ofWorkload.get(written) ?? new Set<string>();
    this.names.set(workload, ofWorkload.set(written, names));
    if (names.size < MOST_NAMES) names.add(image);
    return names.has(image) ? image : written;
  }

  private resource(path: string, depth: number): Use[] {
    const nested = this.inFolder.get(path);
    if (nested) return this.resultOf(nested, depth + 1);
    return withRole(this.inFile.get(path) ?? [], 'workload').flatMap((workload) =>
      workload.containers.map(({ image }) => ({ workload, written: image, image, isRenamed: false })),
    );
  }

  private targetsIn(path: string): PatchTarget[] {
    if (!this.wasRead(path)) return [{}];
    const objects = this.inFile.get(path) ?? [];
    const patches = [...withRole(objects, 'workload'), ...withRole(objects, 'patch')];
    return patches.map(({ type, name }) => ({ kind: type, name }));
  }
}
