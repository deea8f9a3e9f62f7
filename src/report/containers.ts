import { sliceOf, type Envelope } from '../contract/envelope';
import { commandText, dockerfile, stageLineage, startCommands, type DockerfileFacts, type StageFacts } from '../probes/container/dockerfile';

/** A value, and the line that sets it. */
export interface Fact {
  text: string;
  line: number;
}

export interface StageSummary {
  name: string;
  line: number;
  isFinal: boolean;
  base: string;
  user: Fact | null;
  entrypoint: Fact | null;
  cmd: Fact | null;
  ports: Fact | null;
}

export interface ContainerSummary {
  path: string;
  /** The outside image that the final stage rests on. */
  base: string | null;
  stages: StageSummary[];
}

const baseOf = (stage: StageFacts) => stage.resolved_base_image ?? stage.base_image;

function summariseStage(facts: DockerfileFacts, stage: StageFacts): StageSummary {
  const lineage = stageLineage(facts, stage);
  const isInLineage = (line: number) =>
    lineage.some((each) => line >= each.line && line < (facts.stages[each.index + 1]?.line ?? Infinity));
  const fact = (keyword: string, text: string | null): Fact | null => {
    if (!text) return null;
    return {
      text,
      line:
        facts.instructions.findLast((each) => each.keyword === keyword && isInLineage(each.line))?.line ?? stage.line,
    };
  };
  const { entrypoint, cmd } = startCommands(lineage);
  return {
    name: stage.name ?? `stage ${stage.index}`,
    line: stage.line,
    isFinal: stage === facts.stages.at(-1),
    base: baseOf(stage),
    user: fact('USER', stage.effective_user),
    entrypoint: fact('ENTRYPOINT', commandText(entrypoint)),
    cmd: fact('CMD', commandText(cmd)),
    ports: fact('EXPOSE', [...new Set(lineage.flatMap(({ expose }) => expose))].join(', ')),
  };
}

/** What each Dockerfile ships, with what its stages inherit filled in. */
export function summariseContainers(envelope: Envelope): ContainerSummary[] {
  return (sliceOf(envelope, dockerfile)?.dockerfiles ?? []).map((facts) => {
    const [root] = stageLineage(facts);
    return {
      path: facts.path,
      base: root ? baseOf(root) : null,
      stages: facts.stages.map((stage) => summariseStage(facts, stage)),
    };
  });
}

/** What the image starts, as one command line; null when only its base image can tell. */
export function startedBy({ stages }: ContainerSummary): string | null {
  const { entrypoint, cmd } = stages.at(-1) ?? {};
  return [entrypoint, cmd].flatMap((fact) => fact?.text ?? []).join(' ') || null;
}
