import { fileContext } from '../context/file-context';
import { UserError } from '../engine/errors';
import { redact } from '../engine/redaction';
import type { FileFacts } from '../engine/repository/file';
import { resolveRoot } from '../engine/repository/inventory';
import { currentContext, type AskOptions, type Listing } from './current';
import { pathInside } from './paths';

/** So that a file which nobody looked at does not read as clean. */
function whyUnscanned(file: FileFacts | undefined): string | null {
  if (!file) return 'git ignores it, or it is excluded';
  if (file.kind === 'refused') return file.digest;
  return { text: null, binary: 'it is binary', minified: 'it is minified, so only secrets are looked for' }[file.kind];
}

const scannersOf = ({ scanned }: Listing, file: FileFacts | undefined) =>
  scanned.flatMap(([scanner, files]) => (file && file.kind !== 'refused' && files.includes(file) ? scanner : []));

/** Everything known about one file, as the files are now. A relative path starts at `from`, or else the root. */
export async function explainFile(given: string, options: AskOptions, from?: string) {
  const { path, linkPath, kind } = pathInside(resolveRoot(options.directory), given, from);
  if (kind === 'absent') throw new UserError(`${given}: there is no such file in the repository.`);
  if (kind === 'folder') throw new UserError(`${given}: it is a folder. Name one file.`);
  const context = await currentContext(options);
  const { envelope, statuses, listing } = context;
  // Scanners report a link's target, but a Dockerfile is known by the name of its link.
  const known = envelope.findings.some((finding) => finding.path === linkPath) ? linkPath : path;
  const file = listing?.files.get(known);
  const facts = {
    ...fileContext(envelope, statuses, known, file?.digest),
    not_scanned: listing ? whyUnscanned(file) : null,
    scanned_by: listing && scannersOf(listing, file),
  };
  return { context, file: redact(facts) };
}

export type ExplainedFile = Awaited<ReturnType<typeof explainFile>>['file'];
