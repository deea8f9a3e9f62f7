import { findStage, readBuild, stageReferences, type Build, type Stage } from './stages';
import { parseDockerfile } from './parse';
import { expand } from './words';

export interface GraphNode {
  id: string;
  kind: 'stage' | 'image';
  label: string;
  line: number;
  isFinal: boolean;
  /** Whether the final stage needs it. */
  isUsed: boolean;
}

export interface GraphEdge {
  from: string;
  to: string;
  kind: 'FROM' | 'COPY' | 'mount';
  line: number;
}

export interface StageGraph {
  nodes: GraphNode[];
  edges: GraphEdge[];
}

const idOf = ({ index }: Stage) => `stage ${index}`;

function sourcesOf(build: Build, stage: Stage) {
  const base = stage.parent ?? stage.resolvedBase ?? stage.base.text;
  return [
    { source: base, kind: 'FROM' as const, line: stage.from.line },
    ...stage.body.flatMap((instruction) =>
      stageReferences(instruction).map(({ name }) => {
        const resolved = expand(name, build.dockerfile.escape, build.lookup) ?? name;
        const kind = instruction.keyword === 'RUN' ? ('mount' as const) : ('COPY' as const);
        return { source: findStage(build, resolved) ?? resolved, kind, line: instruction.line };
      }),
    ),
  ];
}

/** The stages of a Dockerfile, the outside images that they draw on, and what flows into what. */
export function stageGraph(text: string): StageGraph {
  const build = readBuild(parseDockerfile(text));
  const nodes = new Map<string, Omit<GraphNode, 'isUsed'>>();
  const edges = new Map<string, GraphEdge>();
  for (const stage of build.stages) {
    const to = idOf(stage);
    for (const { source, kind, line } of sourcesOf(build, stage)) {
      const from = typeof source === 'string' ? `image ${source}` : idOf(source);
      if (typeof source === 'string' && !nodes.has(from))
        nodes.set(from, { id: from, kind: 'image', label: source, line, isFinal: false });
      const key = `${from}\n${to}\n${kind}`;
      if (from !== to && !edges.has(key)) edges.set(key, { from, to, kind, line });
    }
    const isFinal = stage === build.stages.at(-1);
    nodes.set(to, { id: to, kind: 'stage', label: stage.name ?? to, line: stage.from.line, isFinal });
  }
  const used = new Set(build.stages.slice(-1).map(idOf));
  for (const { from, to } of [...edges.values()].reverse()) if (used.has(to)) used.add(from);
  return {
    nodes: [...nodes.values()].map((node) => ({ ...node, isUsed: used.has(node.id) })),
    edges: [...edges.values()],
  };
}
