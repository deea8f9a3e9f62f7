import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { GraphEdge, GraphNode, StageGraph } from '../formats/container/dockerfile/graph';
import { plainLine } from '../formats/text';

const MOST_NODES = 150;
const MOST_EDGES = 400;
const LONGEST_LABEL = 34;
const CHARACTER_WIDTH = 7.6;

export interface PlacedNode extends GraphNode, Point {
  shortLabel: string;
  width: number;
  height: number;
}

export interface PlacedEdge extends GraphEdge {
  points: Point[];
  label: Point | null;
}

export interface StagePicture {
  nodes: PlacedNode[];
  edges: PlacedEdge[];
  width: number;
  height: number;
  /** Why there is nothing to draw. */
  refusal?: string;
}

/** An image's own name and tag say more than its registry or digest. */
function shortened(label: string): string {
  const plain = plainLine(label).replace(/@sha256:\w+$/, '@…');
  if (plain.length <= LONGEST_LABEL) return plain;
  const name = plain.replace(/^.*\//, '…/');
  return name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
}

const rounded = ({ x = 0, y = 0 }: Partial<Point>): Point => ({ x: Math.round(x), y: Math.round(y) });

/** Lays the stages out from top to bottom, in the direction of the build. */
export function stagePicture({ nodes, edges }: StageGraph): StagePicture {
  const refused = (refusal: string) => ({ nodes: [], edges: [], width: 0, height: 0, refusal });
  if (nodes.length === 0) return refused('There is no FROM, so there are no stages to draw.');
  if (nodes.length > MOST_NODES || edges.length > MOST_EDGES)
    return refused(`A picture holds at most ${MOST_NODES} stages and images, and ${MOST_EDGES} arrows.`);
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: 24, ranksep: 44, edgesep: 16, marginx: 8, marginy: 8 });
  for (const { id, label, caption, isUsed } of nodes) {
    const width = Math.max(
      isUsed && caption === null ? 130 : 180,
      Math.round(shortened(label).length * CHARACTER_WIDTH) + 36,
    );
    graph.setNode(id, { width, height: 44 });
  }
  for (const { from, to, kind } of edges)
    graph.setEdge(from, to, kind === 'FROM' ? { weight: 3 } : { width: 92, height: 14, labelpos: 'c' }, kind);
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return {
    nodes: nodes.map((node) => {
      const placed = graph.node(node.id);
      return {
        ...node,
        ...rounded(placed),
        width: placed.width,
        height: placed.height,
        shortLabel: shortened(node.label),
      };
    }),
    edges: edges.map((edge) => {
      const placed = graph.edge(edge.from, edge.to, edge.kind);
      return {
        ...edge,
        points: (placed.points ?? []).map(rounded),
        label: edge.kind === 'FROM' ? null : rounded(placed),
      };
    }),
    width: Math.ceil(width),
    height: Math.ceil(height),
  };
}
