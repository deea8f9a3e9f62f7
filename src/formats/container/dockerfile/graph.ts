import { groupBy } from '../../text/lists';
import { findStage, readBuild, stageReferences, targetStage, type Build, type Stage } from './stages';
import { parseDockerfile } from './parse';
import { expand } from './words';

/** One way in which the Dockerfile is built. */
export interface GraphTarget {
  target: string | null;
  args: Record<string, string>;
  /** What to call the image that it makes. */
  caption: string;
}

export interface GraphNode {
  id: string;
  kind: 'stage' | 'image';
  label: string;
  line: number;
  /** Of the image that this stage is; null for one that is no image. */
  caption: string | null;
  /** Whether an image needs it. True for all while no image is known. */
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

const edgeKey = ({ from, to, kind }: GraphEdge) => `${from}\n${to}\n${kind}`;

function flowsOf(build: Build) {
  return build.stages.flatMap((stage) =>
    sourcesOf(build, stage).map(({ source, kind, line }) => {
      const outside = typeof source === 'string' ? source : undefined;
      const from = typeof source === 'string' ? `image ${source}` : idOf(source);
      return { edge: { from, to: idOf(stage), kind, line }, outside };
    }),
  );
}

function drawnOn(target: Stage, edges: GraphEdge[]): Set<string> {
  const inputs = groupBy(edges, ({ to }) => to);
  const used = new Set([idOf(target)]);
  // A set's iterator also visits what is added on the way.
  for (const id of used) for (const { from } of inputs.get(id) ?? []) used.add(from);
  return used;
}

/** The stages of a Dockerfile, the outside images that they draw on, and what flows into what in any of its builds. */
export function stageGraph(text: string, targets: readonly GraphTarget[] = []): StageGraph {
  const dockerfile = parseDockerfile(text);
  const plain = readBuild(dockerfile);
  const images = targets.flatMap(({ target, args, caption }) => {
    const build = readBuild(dockerfile, new Map(Object.entries(args)));
    const stage = targetStage(build, target);
    return stage ? { stage, caption, flows: flowsOf(build) } : [];
  });
  const used = new Set<string>();
  for (const { stage, flows } of images) {
    const edges = flows.map(({ edge }) => edge);
    for (const id of drawnOn(stage, edges)) used.add(id);
  }
  const isUsed = (id: string) => images.length === 0 || used.has(id);
  const flows = images.length > 0 ? images.flatMap((image) => image.flows) : flowsOf(plain);
  const flowsInto = groupBy(flows, ({ edge }) => edge.to);
  const nodes = new Map<string, GraphNode>();
  const edges = new Map<string, GraphEdge>();
  for (const stage of plain.stages) {
    const id = idOf(stage);
    for (const { edge, outside } of flowsInto.get(id) ?? []) {
      const { from, line } = edge;
      if (outside !== undefined && !nodes.has(from))
        nodes.set(from, { id: from, kind: 'image', label: outside, line, caption: null, isUsed: isUsed(from) });
      if (from !== id && !edges.has(edgeKey(edge))) edges.set(edgeKey(edge), edge);
    }
    const caption = images.find((image) => image.stage.index === stage.index)?.caption ?? null;
    nodes.set(id, { id, kind: 'stage', label: stage.name ?? id, line: stage.from.line, caption, isUsed: isUsed(id) });
  }
  return { nodes: [...nodes.values()], edges: [...edges.values()] };
}
