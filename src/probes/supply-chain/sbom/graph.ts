import type { Locked, NpmLock } from '../../../formats/packages/npm-locks';
import { compareText } from '../../../formats/text';
import type { Artifact, SyftReport } from './syft';

/** What each package depends on, by `nodeOf`. */
export type Graph = ReadonlyMap<string, readonly string[]>;

export const nodeOf = ({ name, version }: Locked): string => `${name}@${version}`;

function graphOf(links: readonly (readonly [Locked, Locked])[]): Graph {
  const graph = new Map<string, string[]>();
  for (const [from, to] of links) if (!graph.get(nodeOf(from))?.push(nodeOf(to))) graph.set(nodeOf(from), [nodeOf(to)]);
  for (const needed of graph.values()) needed.sort(compareText);
  return graph;
}

/** syft links JavaScript packages by name alone and leaves out optional ones, so their lock files are asked instead. */
export function graphAmong(artifacts: readonly Artifact[], report: SyftReport, npmLock: NpmLock | undefined): Graph {
  if (npmLock) return graphOf(npmLock.links());
  const byId = new Map(artifacts.map((artifact) => [artifact.id, artifact]));
  return graphOf(
    report.artifactRelationships.flatMap(({ parent, child, type }) => {
      const dependent = byId.get(child);
      const dependency = byId.get(parent);
      return type === 'dependency-of' && dependent && dependency ? [[dependent, dependency] as const] : [];
    }),
  );
}

/** Every package that the starts lead to, with the name of the nearest start. */
export function reachedFrom(starts: readonly Locked[], graph: Graph): Map<string, string> {
  const reached = new Map(starts.map((start) => [nodeOf(start), start.name]));
  // A map's iterator also visits what is added on the way.
  for (const [node, start] of reached)
    for (const next of graph.get(node) ?? []) if (!reached.has(next)) reached.set(next, start);
  return reached;
}
