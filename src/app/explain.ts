import type { Envelope } from '../contract/envelope';
import { UserError } from '../contract/errors';
import type { RepoFile } from '../contract/repository';
import { redact } from '../engine/redaction';
import { resolveRoot } from '../engine/repository/inventory';
import type { Workspace } from '../engine/running/workspace';
import { breaksElsewhere } from '../report/breaks-elsewhere';
import { fileContext } from '../report/file-context';
import { orAbsent } from '../report/finding-list';
import { imagesOf, minimalImageOf } from '../report/images';
import { currentContext, type AskOptions } from './current';
import { pathInside } from './paths';

const SCANNERS = ['dockerfile', 'ast_grep', 'secrets', 'semgrep', 'gitleaks'];

/** So that a file which nobody looked at does not read as clean. */
function whyUnscanned(file: RepoFile | undefined): string | null {
  if (!file) return 'git ignores it, or it is excluded';
  if (file.kind === 'refused') return file.digest;
  return { text: null, binary: 'it is binary', minified: 'it is minified, so only secrets are looked for' }[file.kind];
}

async function scannersOf(file: RepoFile | undefined, workspace: Workspace, { probes }: Envelope): Promise<string[]> {
  if (!file || file.kind === 'refused') return [];
  const ran = workspace.options.probes.filter(({ name }) => SCANNERS.includes(name) && probes[name]?.state === 'ran');
  const inputs = await Promise.all(ran.map((probe) => workspace.inputsOf(probe)));
  return ran.flatMap(({ name }, index) => (inputs[index]?.files.includes(file) ? name : []));
}

/** Everything known about one file, as the files are now. A relative path starts at `from`, or else the root. */
export async function explainFile(given: string, options: AskOptions, from?: string) {
  const { path, linkPath, kind } = pathInside(resolveRoot(options.directory), given, from);
  if (kind === 'absent') throw new UserError(`${given}: there is no such file in the repository.`);
  if (kind === 'folder') throw new UserError(`${given}: it is a folder. Name one file.`);
  const context = await currentContext(options);
  const { envelope, statuses, workspace } = context;
  // Scanners report a link's target, but a Dockerfile is known by the name of its link.
  const all = imagesOf(envelope);
  const known = all.some(({ dockerfile }) => dockerfile === linkPath) ? linkPath : path;
  const images = all.filter(({ dockerfile }) => dockerfile === known);
  const file = workspace?.repository.get(known);
  const facts = {
    ...fileContext(envelope, statuses, known, file?.digest),
    minimal_image: images[0] && minimalImageOf(images[0]),
    images: orAbsent(images),
    breaks_elsewhere: orAbsent([...new Set(images.flatMap((image) => breaksElsewhere(envelope, image)))]),
    not_scanned: workspace ? whyUnscanned(file) : null,
    scanned_by: workspace && (await scannersOf(file, workspace, envelope)),
  };
  return { context, file: redact(facts) };
}

export type ExplainedFile = Awaited<ReturnType<typeof explainFile>>['file'];
