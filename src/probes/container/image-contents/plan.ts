import { Scope } from '../../../formats/container/dockerfile/scope';
import { findStage, type Build } from '../../../formats/container/dockerfile/stages';
import type { StageRules } from './slice';
import { StageReader } from './stage-reader';

export interface Plan {
  stages: StageRules[];
  /** What could not be followed, in words. */
  gaps: string[];
}

/** The steps by which files reach the target stage, or the last one. */
export function planImage(build: Build, target: string | null, args: Record<string, string>): Plan {
  const last = target === null ? build.stages.at(-1) : findStage(build, target);
  if (!last) return { stages: [], gaps: target === null ? [] : [`it has no stage "${target}", which Compose builds`] };
  const { escape } = build.dockerfile;
  const given = new Map(Object.entries(args));
  const globals = new Scope(escape, given);
  for (const arg of build.globalArgs) globals.declare(arg);

  const read: { index: number; name: string | null; baseIndex: number | null; reader: StageReader }[] = [];
  const named = (reference: string) => read.findLast(({ name }) => name === reference.toLowerCase());
  const findEarlier = (reference: string) => (/^\d+$/.test(reference) ? read[Number(reference)] : named(reference));
  for (const { index, name, base, body } of build.stages.slice(0, last.index + 1)) {
    const baseName = globals.fill(base.text);
    const parent = named(baseName);
    const scope = new Scope(escape, given, globals, parent?.reader.scope);
    const reader = new StageReader(scope, parent?.reader ?? baseName, findEarlier);
    for (const { trigger, line } of (parent && build.stages[parent.index]?.body) ?? [])
      if (trigger) reader.read(trigger, line);
    for (const instruction of body) reader.read(instruction);
    read.push({ index, name, baseIndex: parent?.index ?? null, reader });
  }

  const needed = new Set<number | null>([last.index]);
  for (const { index, baseIndex, reader } of read.toReversed()) {
    if (!needed.has(index)) continue;
    needed.add(baseIndex);
    for (const step of reader.steps) if (step.kind === 'copy') needed.add(step.from_stage);
  }
  const used = read.filter(({ index }) => needed.has(index));
  return {
    stages: used.map(({ index, baseIndex, reader }) => ({ index, base_stage: baseIndex, steps: reader.steps })),
    gaps: used
      .flatMap(({ reader }) => reader.unresolved)
      .map(({ line, source }) => `line ${line} copies ${source}, which only a build argument can tell`),
  };
}
