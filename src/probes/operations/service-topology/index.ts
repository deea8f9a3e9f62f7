import { defineProbe } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import { digestOfValue } from '../../../engine/platform/digest';
import { fileByFile } from '../../../engine/running/file-scan';
import { compareText } from '../../../formats/text';
import { folderOf, joinPath } from '../../../formats/text/slash-path';
import { FileProblems } from '../../file-problems';
import { isOwnDeclaration, isReadableYaml, verdictOn } from '../declarations';
import { mayBeCompose, readComposeProjects } from './compose';
import { backstageServices, kubernetesServices } from './links';
import { examineManifests } from './manifests';
import { NAME, topologySlice } from './slice';

export type { DeclaredBuild, Service, TopologySlice } from './slice';

/** Every YAML file, and the .env beside each Compose file even when git ignores it. */
function inputs(repository: Repository): RepoFile[] {
  const yaml = repository.files.filter((file) => isReadableYaml(file) || mayBeCompose(file.path));
  const envPaths = new Set(yaml.flatMap(({ path }) => (mayBeCompose(path) ? joinPath(folderOf(path), '.env') : [])));
  return [...yaml, ...[...envPaths].flatMap((path) => repository.get(path) ?? repository.open(path) ?? [])];
}

export const serviceTopology = defineProbe({
  name: NAME,
  layer: 'E',
  description: 'Services, their ports and what they depend on, from Compose, Kubernetes and Backstage files.',
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: topologySlice,
  inputs,
  emptySlice: () => ({ services: [], builds: [], per_file_errors: [] }),
  async run({ files, remember, scanFiles }) {
    // Compose files refer to one another, so they are read together.
    const compose = await remember(`compose ${digestOfValue(files.map(({ path, digest }) => [path, digest]))}`, () => {
      const problems = new FileProblems(NAME);
      return Promise.resolve({ ...readComposeProjects(files, problems), findings: problems.result(0).findings });
    });
    const scanned = await scanFiles(fileByFile(examineManifests), {
      batchSize: 50,
      files: files.filter(isReadableYaml),
    });
    const services = [
      ...compose.services.filter(({ source }) => isOwnDeclaration(source)),
      ...kubernetesServices(scanned.details, compose.services),
      ...backstageServices(scanned.details),
    ].sort((a, b) => compareText(a.source, b.source) || a.line - b.line);
    const findings = [...compose.findings, ...scanned.findings];
    const { warnings } = scanned;
    const { confidence, codes } = verdictOn(services.length, findings, warnings);
    return { slice: { services, builds: compose.builds, per_file_errors: codes }, confidence, findings, warnings };
  },
});
