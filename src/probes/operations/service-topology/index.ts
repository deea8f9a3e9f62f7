import { digestOfValue } from '../../../engine/digest';
import { defineProbe } from '../../../engine/probe';
import type { RepoFile } from '../../../engine/repository/file';
import type { Repository } from '../../../engine/repository/inventory';
import { folderOf, joinPath } from '../../../formats/slash-path';
import { compareText } from '../../../formats/text';
import { FileProblems } from '../../file-problems';
import { isOwnDeclaration } from '../reporting';
import { mayBeCompose, readComposeProjects } from './compose';
import { topologySlice } from './slice';

export * from './slice';

const NAME = 'service_topology';

/** Every YAML file, and the .env beside each Compose file even when git ignores it. */
function inputs(repository: Repository): RepoFile[] {
  const yaml = repository.files.filter(({ path }) => /\.ya?ml$/i.test(path));
  const envPaths = new Set(yaml.flatMap(({ path }) => (mayBeCompose(path) ? joinPath(folderOf(path), '.env') : [])));
  return [...yaml, ...[...envPaths].flatMap((path) => repository.get(path) ?? repository.open(path) ?? [])];
}

export const serviceTopology = defineProbe({
  name: NAME,
  version: '1',
  layer: 'E',
  description: 'Services, their ports and what they depend on, from Compose, Kubernetes and Backstage files.',
  heaviness: 'light',
  runsLast: false,
  requires: [],
  languages: 'any',
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: topologySlice,
  inputs,
  emptySlice: () => ({ services: [], builds: [], per_file_errors: [] }),
  async run({ files, remember }) {
    const compose = await remember(`compose ${digestOfValue(files.map(({ path, digest }) => [path, digest]))}`, () => {
      const problems = new FileProblems(NAME);
      const { services, builds } = readComposeProjects(files, problems);
      return Promise.resolve({ services, builds, codes: problems.codes, ...problems.result(services.length) });
    });
    const services = compose.services
      .filter(({ source }) => isOwnDeclaration(source))
      .sort((a, b) => compareText(a.source, b.source) || a.line - b.line);
    return {
      slice: { services, builds: compose.builds, per_file_errors: compose.codes },
      confidence: compose.confidence,
      findings: compose.findings,
    };
  },
});
