import { ignoreMatcher } from '../../formats/container/dockerfile/ignore';
import { parseDockerfile } from '../../formats/container/dockerfile/parse';
import { readBuild, targetStage, type Build } from '../../formats/container/dockerfile/stages';
import type { Base } from '../base/base';
import type { Files } from '../files';
import { buildsNamed } from './names';
import type { ImageBuild } from './shipping/rules';
import { evaluateStages, type BuiltStage } from './stage/evaluate';

/** What a builder is told. */
export type Order = Pick<
  ImageBuild,
  'dockerfile' | 'context' | 'target' | 'args' | 'ignore_patterns' | 'names' | 'named_contexts'
>;

/** Evaluates the repository's Dockerfiles, and follows one that is built on the image of another. */
export class Workshop {
  private readonly parsed = new Map<string, { text: string; build: Build }>();
  private readonly evaluated = new Map<string, BuiltStage[]>();
  private readonly underWay = new Set<string>();

  constructor(
    readonly files: Files,
    private readonly describe: (reference: string) => Base | undefined,
    /** The builds whose images another Dockerfile could name. */
    private readonly known: readonly Order[],
  ) {}

  read(path: string): { text: string; build: Build } {
    const text = this.files.text(path) ?? '';
    const parsed = this.parsed.get(path) ?? { text, build: readBuild(parseDockerfile(text)) };
    this.parsed.set(path, parsed);
    return parsed;
  }

  /** Undefined when the Dockerfile has no such stage. */
  build(order: Order): BuiltStage | undefined {
    const stage = targetStage(this.read(order.dockerfile).build, order.target);
    return stage && this.stagesOf(order)[stage.index];
  }

  stagesOf(order: Order): BuiltStage[] {
    const { dockerfile: path, context, args, ignore_patterns, named_contexts = {} } = order;
    const key = JSON.stringify([path, context, args, ignore_patterns, named_contexts]);
    const remembered = this.evaluated.get(key);
    if (remembered) return remembered;
    this.underWay.add(path);
    const stages = evaluateStages({
      path,
      ...this.read(path),
      args: new Map(Object.entries(args)),
      context: { folder: context, isIgnored: ignoreMatcher(ignore_patterns) },
      namedContexts: new Map(Object.entries(named_contexts)),
      files: this.files,
      resolveImage: (reference) => this.resolve(reference),
    });
    this.underWay.delete(path);
    this.evaluated.set(key, stages);
    return stages;
  }

  private resolve(reference: string): { base: Base | undefined; builtBy?: BuiltStage } {
    const base = this.describe(reference);
    if (base) return { base };
    const [order, ...others] = buildsNamed(reference, this.known, 'same');
    const isClear = others.every(
      ({ dockerfile, target }) => dockerfile === order?.dockerfile && target === order.target,
    );
    const builtBy = order && isClear && !this.underWay.has(order.dockerfile) ? this.build(order) : undefined;
    return { base: builtBy?.snapshot.base, builtBy };
  }
}
