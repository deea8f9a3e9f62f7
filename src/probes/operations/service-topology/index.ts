import type { Sighting } from '../../../contract/finding';
import { defineProbe } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import { digestOfValue } from '../../../engine/platform/digest';
import { fileByFile, SourceText } from '../../../engine/running/file-scan';
import { compareText } from '../../../formats/text';
import { joinPath } from '../../../formats/text/slash-path';
import { composeInputs, markSourceMounts, readComposeProjects } from '../../../model/service/compose';
import { declarationsIn, mayDeclare, skaffoldImagesIn, type Declared } from '../../../model/service/declared';
import { filesOf, findCharts, pathsOf, readChart } from '../../../model/service/helm';
import { textOf, type ServiceProblem, type Texts } from '../../../model/service/texts';
import { linkDeclarations } from '../../../model/service/workloads';
import { FileProblems } from '../../file-problems';
import { deservesFindings, isOwnDeclaration, isReadableYaml, scanManifests, verdictOn } from '../declarations';
import { NAME, topologySlice } from './slice';
import { textOrCause, textsOf } from './texts';

export type { ComposeBuildRecord as DeclaredBuild, Service } from '../../../model/service/service';
export type { TopologySlice } from './slice';

/** A .env or an `env_file` counts even when git ignores it. */
function composeFiles(repository: Repository): RepoFile[] {
  const open = (path: string) =>
    repository.get(path) ?? (repository.isExcluded(path) ? undefined : repository.open(path));
  const texts = { paths: repository.files.map(({ path }) => path), read: (path: string) => textOrCause(open(path)) };
  const paths = composeInputs(texts, (path) => open(path) !== undefined);
  return paths.sort(compareText).flatMap((path) => open(path) ?? []);
}

function chartsIn(repository: Repository) {
  const charts = findCharts(repository.files.map(({ path }) => path));
  const own = [...charts.keys()].filter((folder) => isOwnDeclaration(joinPath(folder, 'Chart.yaml')));
  return own.map((folder) => {
    const description = textOrCause(repository.get(joinPath(folder, 'Chart.yaml')));
    const chart = filesOf(folder, charts, typeof description === 'string' ? description : '');
    return { chart, files: pathsOf(chart).flatMap((path) => repository.get(path) ?? []) };
  });
}

function inputs(repository: Repository): RepoFile[] {
  const chartFiles = chartsIn(repository).flatMap(({ files }) => files);
  const files = [...repository.files.filter(isReadableYaml), ...composeFiles(repository), ...chartFiles];
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

function findingsFor(problems: ServiceProblem[], texts: Texts): Sighting[] {
  const reported = new FileProblems(NAME);
  const sources = new Map<string, IndexedText>();
  for (const { path, code, message, span } of problems) {
    const source = sources.get(path) ?? new SourceText(path, textOf(texts, path) ?? '');
    sources.set(path, source);
    if (deservesFindings(path, source.text)) reported.add(source, code, message, span);
  }
  return reported.result(0).findings;
}

function examine(source: IndexedText): FileScan<Declared> {
  const { path, text } = source;
  if (!mayDeclare(path, text)) return {};
  const scan = scanManifests(source, { probe: NAME, code: 'manifest_malformed' }, declarationsIn(path, text));
  return scan.details ? { ...scan, details: [...scan.details, ...skaffoldImagesIn(path, text)] } : scan;
}

export const serviceTopology = defineProbe({
  name: NAME,
  version: '2',
  layer: 'E',
  description: 'Services and the containers that run them, from Compose, Kubernetes, Helm and Backstage files.',
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: topologySlice,
  inputs,
  emptySlice: () => ({ services: [], builds: [], containers: [], per_file_errors: [] }),
  async run({ repository, files, remember, scanFiles, signal }) {
    /** For files that refer to one another, and so are read together. */
    const together = <T>(name: string, group: readonly RepoFile[], read: (texts: Texts) => T) =>
      remember(
        `${name} ${digestOfValue(
          repository.name,
          group.map(({ mark }) => mark),
        )}`,
        () => Promise.resolve(read(textsOf(group, repository))),
        () => !group.some((file) => file.changedSinceListed()),
      );
    const compose = await together('compose', composeFiles(repository), (texts) => {
      const { problems, ...projects } = readComposeProjects(texts);
      return { ...projects, findings: findingsFor(problems, texts) };
    });
    const yaml = files.filter(isReadableYaml);
    const scanned = await scanFiles(fileByFile(examine), { batchSize: 50, files: yaml });
    const read = new Set(yaml.map(({ path }) => path).filter(isOwnDeclaration));
    for (const { path } of scanned.findings) read.delete(path);
    const linked = linkDeclarations(scanned.details, compose.services, (path) => read.has(path));

    const services = [...compose.services.filter(({ source }) => isOwnDeclaration(source)), ...linked.services];
    services.sort((a, b) => compareText(a.source, b.source) || a.line - b.line);
    const paths = repository.files.map(({ path }) => path);
    const charts = chartsIn(repository);
    // A template with no placeholder reads as a plain manifest too.
    const templates = new Set(charts.flatMap(({ chart }) => chart.templates));
    const plain = linked.containers.filter(({ at }) => !templates.has(at.path));
    const containers = [...markSourceMounts(compose.containers, paths), ...plain];
    for (const { chart, files: group } of charts) {
      signal.throwIfAborted();
      containers.push(...(await together(`chart ${chart.folder}`, group, (texts) => readChart(chart, texts))));
    }
    const findings = [...compose.findings, ...scanned.findings];
    const { warnings } = scanned;
    const { confidence, codes } = verdictOn(services.length, findings, warnings);
    const slice = { services, builds: compose.builds, containers, per_file_errors: codes };
    return { slice, confidence, findings, warnings };
  },
});
