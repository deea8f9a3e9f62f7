// The service model run on files that are only in memory.
import { readManifests } from '../../src/formats/deployment/manifests';
import { markSourceMounts, composeInputs, readComposeProjects } from '../../src/model/service/compose';
import { container } from '../../src/model/service/container';
import { declarationsIn, mayDeclare } from '../../src/model/service/declared';
import { filesOf, findCharts, pathsOf, readChart } from '../../src/model/service/helm';
import { linkDeclarations } from '../../src/model/service/workloads';

const textsOf = (files, paths) => ({
  paths,
  read: (path) => (paths.includes(path) ? files[path] : undefined),
  rootName: 'My.Shop',
  hide: () => '<REDACTED:fingerprint=00000000>',
});

/** Each place becomes `path:line text`, so that a test shows what a finding would mark. */
function readable(files, containers) {
  const show = (_key, value) => {
    if (!value?.range) return value;
    const { start, end } = value.range;
    if (start.line !== end.line) throw new Error(`A place in ${value.path} spans lines.`);
    const line = files[value.path].split('\n')[start.line - 1];
    return `${value.path}:${start.line} ${line.slice(start.column - 1, end.column - 1)}`;
  };
  return containers.map((each) => JSON.parse(JSON.stringify(container.parse(each), show)));
}

export function composeContainers(files) {
  const paths = Object.keys(files).sort();
  const inputs = composeInputs(textsOf(files, paths), (path) => paths.includes(path));
  return readable(files, markSourceMounts(readComposeProjects(textsOf(files, inputs.sort())).containers, paths));
}

export function kubernetesContainers(files) {
  const declared = Object.entries(files)
    .filter(([path, text]) => mayDeclare(path, text))
    .flatMap(([path, text]) => readManifests(text).manifests.flatMap((each) => declarationsIn(path, text)(each, [])));
  return readable(files, linkDeclarations(declared, [], (path) => path in files).containers);
}

export function helmContainers(files) {
  const charts = findCharts(Object.keys(files));
  return [...charts.keys()].flatMap((folder) => {
    const chart = filesOf(folder, charts, files[`${folder}/Chart.yaml`] ?? '');
    return readable(files, readChart(chart, textsOf(files, pathsOf(chart))));
  });
}
