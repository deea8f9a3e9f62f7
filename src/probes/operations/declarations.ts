import type { Sighting } from '../../contract/finding';
import { confidenceOf } from '../../contract/measures';
import type { RepoFile } from '../../contract/repository';
import type { FileScan, IndexedText } from '../../contract/scanning';
import { describeLimit } from '../../engine/repository/file';
import { isTemplate, readManifests, type Manifest, type ManifestProblem } from '../../formats/deployment/manifests';
import { YAML_MAX_BYTES } from '../../formats/text/yaml';
import { fileRole } from '../../model/file-role';
import { FileProblems } from '../file-problems';

const MOST_PROBLEMS = 100;

/** A file that is too large or not text is someone's data, unless its name says otherwise. */
export const isReadableYaml = ({ path, kind }: RepoFile): boolean =>
  /\.ya?ml$/i.test(path) && (kind === 'text' || kind === 'minified');

/** Test data and third-party files describe nothing that the project runs. */
export const isOwnDeclaration = (path: string): boolean => !['test', 'vendored'].includes(fileRole(path));

/** Samples are often cut short on purpose, and a template is not meant to be valid as it stands. */
export const deservesFindings = (path: string, text: string): boolean =>
  ['shipped', 'tooling'].includes(fileRole(path)) && !isTemplate(text);

/** Reads each object of a YAML file that is known to hold some of a probe's. Its mistakes become findings under `code`. */
export function scanManifests<Detail>(
  source: IndexedText,
  { probe, code }: { probe: string; code: string },
  read: (manifest: Manifest, problems: ManifestProblem[]) => Detail[],
): FileScan<Detail> {
  const { path, text } = source;
  const isChartTemplate = /(^|\/)templates\//.test(path) && isTemplate(text);
  if (isChartTemplate || !isOwnDeclaration(path)) return {};
  if (text.length > YAML_MAX_BYTES) return { warnings: [`not read, it is ${describeLimit(YAML_MAX_BYTES)}`] };
  const { manifests, problems } = readManifests(text);
  const details = manifests.flatMap((manifest) => read(manifest, problems));
  if (problems.length === 0 || !deservesFindings(path, text)) return { details };
  const reported = new FileProblems(probe);
  for (const { message, span } of problems.slice(0, MOST_PROBLEMS)) reported.add(source, code, message, span);
  return { details, findings: reported.result(0).findings };
}

/** Nothing declared is a sure answer too. */
export function verdictOn(itemCount: number, findings: Sighting[], warnings: string[]) {
  const isClean = findings.length + warnings.length === 0;
  const confidence = confidenceOf(isClean ? 0 : 1, itemCount);
  return { confidence, codes: [...new Set(findings.map(({ rule }) => rule))].sort() };
}
