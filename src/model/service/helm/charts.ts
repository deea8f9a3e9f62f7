import { groupBy } from '../../../formats/text/lists';
import { folderOf, joinPath, nameOf } from '../../../formats/text/slash-path';

/** The files of one chart, by its folder. */
export type Charts = Map<string, string[]>;

/** Each chart's Chart.yaml, default values and templates. */
export function findCharts(paths: readonly string[]): Charts {
  const folders = new Set(paths.filter((path) => nameOf(path) === 'Chart.yaml').map(folderOf));
  if (folders.size === 0) return new Map();
  const chartOf = (path: string) => {
    if (['Chart.yaml', 'values.yaml'].includes(nameOf(path)) && folders.has(folderOf(path))) return folderOf(path);
    if (!/\.(ya?ml|tpl)$/.test(path)) return undefined;
    const names = path.split('/');
    const above = names.flatMap((name, index) => (name === 'templates' ? joinPath('.', ...names.slice(0, index)) : []));
    return above.findLast((folder) => folders.has(folder));
  };
  const groups = [...groupBy(paths, chartOf)];
  return new Map(groups.flatMap(([folder, files]) => (folder === undefined ? [] : [[folder, files] as const])));
}

/** The chart whose `charts` folder holds this one. */
function parentOf(folder: string, charts: Charts): string | undefined {
  const parent = folderOf(folderOf(folder));
  return nameOf(folderOf(folder)) === 'charts' && charts.has(parent) ? parent : undefined;
}

/** The charts that share their helpers with this one: its parent, and its dependencies within the repository. */
function relativesOf(folder: string, charts: Charts, chartYaml: string): string[] {
  const local = [...chartYaml.matchAll(/repository: *["']?file:\/\/([^\s"']+)/g)].map(([, path = '']) =>
    joinPath(folder, path),
  );
  const parent = parentOf(folder, charts);
  const holders = parent === undefined ? [folder] : [folder, parent];
  const held = [...charts.keys()].filter((each) => holders.some((holder) => parentOf(each, charts) === holder));
  return [...new Set([...held, ...local, ...holders])].filter((each) => each !== folder && charts.has(each));
}

export const isHelperFile = (path: string): boolean => nameOf(path).startsWith('_') || path.endsWith('.tpl');

export interface ChartFiles {
  folder: string;
  templates: string[];
  /** The helper files of its relatives, which its own templates override. */
  sharedHelpers: string[];
  /** The default values of its parent, which override its own. */
  parentValues?: string;
}

export function filesOf(folder: string, charts: Charts, chartYaml: string): ChartFiles {
  const parent = parentOf(folder, charts);
  const relatives = relativesOf(folder, charts, chartYaml);
  return {
    folder,
    templates: (charts.get(folder) ?? []).filter((path) => folderOf(path) !== folder),
    sharedHelpers: relatives.flatMap((relative) => charts.get(relative) ?? []).filter(isHelperFile),
    parentValues: parent === undefined ? undefined : joinPath(parent, 'values.yaml'),
  };
}

export const pathsOf = ({ folder, templates, sharedHelpers, parentValues }: ChartFiles): string[] => [
  joinPath(folder, 'Chart.yaml'),
  joinPath(folder, 'values.yaml'),
  ...templates,
  ...sharedHelpers,
  ...(parentValues === undefined ? [] : [parentValues]),
];
