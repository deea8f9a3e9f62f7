import type { RepoFile, Repository } from '../../contract/repository';
import { describeBase, observedBase, readOwnBases, type Base, type BaseView } from '../../model/base';
import { FileProblems } from '../file-problems';

const NAME = 'bases.yaml';

/** The repository's own comes first, and so wins. */
export const basesFiles = (repository: Repository): RepoFile[] =>
  [repository.open(`.codegenie/${NAME}`), repository.outside.inUserFolder(NAME)].filter((file) => file !== undefined);

/** The catalogue, with the bases that the user's and the repository's bases.yaml describe, and the one that a trace saw. */
export function readBases(probe: string, repository: Repository, seen?: BaseView) {
  const problems = new FileProblems(probe);
  const own = basesFiles(repository).flatMap((file) => {
    const source = problems.read(file, 'bases_malformed');
    if (!source) return [];
    const read = readOwnBases(source.text);
    for (const { message, span } of read.problems) problems.add(source, 'bases_malformed', message, span);
    return read.bases;
  });
  const described = new Map<string, Base | undefined>();
  if (seen) described.set(seen.reference, observedBase(seen, describeBase(seen.reference, own)));
  function describe(reference: string): Base | undefined {
    if (!described.has(reference)) described.set(reference, describeBase(reference, own));
    return described.get(reference);
  }
  const { findings, warnings } = problems.result(own.length);
  return { describe, findings, warnings };
}
